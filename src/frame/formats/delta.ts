import { lazy, type FormatWith } from "./format.ts";
import { parquet } from "./parquet.ts";

export const delta: FormatWith<"delta", "scan" | "write"> = {
  name: "delta",
  label: "Delta Lake",
  method: "load",
  options: ["versionAsOf", "timestampAsOf"],
  storesTypes: true,
  scan: lazy("scanDelta", () => import("../delta/delta.ts")),
  write: parquet.write,
};
