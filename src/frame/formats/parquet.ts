import { lazy, type FormatWith } from "./format.ts";

export const parquet: FormatWith<"parquet", "open" | "write" | "download"> = {
  name: "parquet",
  label: "Parquet",
  method: "parquet",
  options: [],
  endings: /\.(parquet|parq|pq)$/i,
  trustedEnding: ".parquet",
  magic: ["PAR1\x15", "PARE\x15"],
  storesTypes: true,
  open: lazy("openParquet", () => import("../../data/parquet/parquet-source.ts")),
  write: {
    ending: ".snappy.parquet",
    maxValues: 400e6,
    parts: lazy("writeParquet", () => import("./writers/parquet.ts")),
  },
  download: { file: lazy("downloadParquet", () => import("./writers/parquet.ts")) },
};
