import { TABLE_OPTIONS } from "../../data/read-options.ts";
import { lazy, type FormatWith } from "./format.ts";

export const csv: FormatWith<"csv", "open" | "write" | "download"> = {
  name: "csv",
  label: "CSV",
  method: "csv",
  options: [
    ...TABLE_OPTIONS,
    "encoding",
    "sep",
    "quote",
    "escape",
    "comment",
    "mode",
    "ignoreLeadingWhiteSpace",
    "ignoreTrailingWhiteSpace",
  ],
  endings: /\.(csv|tsv|tab|psv)$/i,
  open: lazy("openCsv", () => import("../../data/csv/csv-file.ts")),
  write: {
    ending: ".csv",
    maxValues: 100e6,
    isFlat: true,
    parts: lazy("writeCsv", () => import("./writers/csv.ts")),
  },
  download: { file: lazy("downloadCsv", () => import("./writers/csv.ts")) },
};
