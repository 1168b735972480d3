import { lazy, type FormatWith } from "./format.ts";

export const arrow: FormatWith<"arrow", "open"> = {
  name: "arrow",
  label: "Arrow",
  method: "load",
  options: [],
  endings: /\.(arrows?|feather|ipc)$/i,
  magic: ["ARROW1\0", "\xff\xff\xff\xff"],
  storesTypes: true,
  pandasReader: "read_feather",
  open: lazy("openArrow", () => import("../../data/arrow/arrow-source.ts")),
};
