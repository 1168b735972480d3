import { lazy, type FormatWith } from "./format.ts";

export const json: FormatWith<"json", "open" | "write" | "download"> = {
  name: "json",
  label: "JSON",
  method: "json",
  options: ["encoding", "multiLine", "mode", "dayFirst", "dateFormat", "timestampFormat"],
  endings: /\.(json|jsonl|ndjson|geojson)$/i,
  looksLike(head) {
    // Dropping zeros and the byte order mark makes the start of UTF-16 read as well.
    const text = String.fromCharCode(...head.subarray(0, 1000).filter((byte) => byte > 0 && byte < 0xbb));
    return /^(\s*(\/\/|```).*)*\s*(\[\s*)*(\{\s*("([^"\\]|\\.)*"\s*:|\})|\[\s*\[)/.test(text);
  },
  open: lazy("openJson", () => import("../../data/json/json-file.ts")),
  write: { ending: ".json", maxValues: 40e6, parts: lazy("writeJson", () => import("./writers/json.ts")) },
  download: { file: lazy("downloadJson", () => import("./writers/json.ts")) },
};
