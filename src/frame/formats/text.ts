import { lazy, type FormatWith } from "./format.ts";

export const text: FormatWith<"text", "scan"> = {
  name: "text",
  label: "text",
  method: "text",
  options: ["encoding", "basePath"],
  scan: lazy("scanText", () => import("./line-files.ts")),
};

export const libsvm: FormatWith<"libsvm", "scan"> = {
  name: "libsvm",
  label: "LIBSVM",
  method: "load",
  options: ["numFeatures"],
  scan: lazy("scanLibsvm", () => import("./line-files.ts")),
};
