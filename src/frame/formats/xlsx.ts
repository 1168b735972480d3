import { countOf, KindlingError } from "../../core/errors.ts";
import { TABLE_OPTIONS } from "../../data/read-options.ts";
import { lazy, type FormatWith } from "./format.ts";

const [MAX_ROWS, MAX_COLUMNS] = [1_048_575, 16_384];

export const xlsx: FormatWith<"xlsx", "open" | "download"> = {
  name: "xlsx",
  label: "Excel",
  method: "excel",
  options: [...TABLE_OPTIONS, "sheet"],
  endings: /\.(xls[xm]?|ods)$/i,
  // A zip, the container of .xls, and the first record of the .xls that had none.
  magic: [
    "PK\x03\x04",
    "\xd0\xcf\x11\xe0",
    "\t\0\x04\0",
    "\t\x02\x06\0",
    "\t\x04\x06\0",
    "\t\b\b\0",
    "\t\b\x10\0",
  ],
  pandasReader: "read_excel",
  open: lazy("openXlsx", () => import("../../data/xlsx/sheet-file.ts")),
  download: {
    requireFits(rows, columns) {
      if (rows <= MAX_ROWS && columns <= MAX_COLUMNS) return;
      throw new KindlingError(
        `An Excel sheet holds ${countOf(MAX_ROWS, "row")} and ${countOf(MAX_COLUMNS, "column")}, and the table has ` +
          `${countOf(rows, "row")} and ${countOf(columns, "column")}. Filter it, or download it as CSV or Parquet.`,
      );
    },
    file: lazy("downloadXlsx", () => import("./writers/xlsx.ts")),
  },
};
