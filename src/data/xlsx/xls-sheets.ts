// Excel's binary workbooks, from before 2007. SheetJS reads them whole.
import { read, set_cptable, type CellObject, type WorkBook, type WorkSheet } from "@e965/xlsx";
import * as codePages from "@e965/xlsx/dist/cpexcel.full.mjs";
import { KindlingError, messageOf } from "../../core/errors.ts";
import { ERROR, NUMBER, PLAIN } from "../cells/cell-block.ts";
import { damagedFile, wholeOf, type Input } from "../input.ts";
import { describeBytes } from "../limits.ts";
import { addMerge, type Merges, type SheetCell } from "./merged-cells.ts";
import { meaningOf, serialText, type NumberMeaning } from "./number-formats.ts";
import { addsUpOwnColumn, type Sheet } from "./sheet.ts";
import { needsPassword, noSheets } from "./workbook.ts";

/** Its cells take about ten times as much memory. */
const MOST_BYTES = 2 ** 27;

// Excel 95 and earlier wrote text in the computer's own code page.
set_cptable(codePages);

export async function xlsSheets(input: Input): Promise<Sheet[]> {
  const { path } = input;
  const bytes = await wholeOf(input);
  if (bytes.length > MOST_BYTES)
    throw new KindlingError(
      `"${path}" is over the limit of ${describeBytes(MOST_BYTES)} for .xls. Save it as .xlsx.`,
    );
  const { SheetNames: names, Sheets: sheets, Workbook: book } = parse(bytes, path);
  // SheetJS takes for text whatever it does not recognise.
  if (!book) throw damagedFile(path, "its first bytes are wrong");
  const lost = names.find((name) => !sheets[name]);
  if (lost !== undefined || names.length === 0)
    throw damagedFile(path, lost ? `its sheet "${lost}" is missing` : "it has no sheets");
  const isFrom1904 = Boolean(book.WBProps?.date1904);
  const found = names.flatMap((name, at) =>
    sheets[name]["!type"] ? [] : sheetOf(name, sheets[name], Boolean(book.Sheets?.[at]?.Hidden), isFrom1904),
  );
  if (found.length === 0) throw noSheets(path);
  return found;
}

function parse(bytes: Uint8Array, path: string): WorkBook {
  try {
    return read(bytes, { type: "array", dense: true, cellNF: true, cellHTML: false });
  } catch (error) {
    const cause = messageOf(error);
    if (/password|encrypt/i.test(cause)) throw needsPassword(path);
    throw /Workbook stream/.test(cause) ? noSheets(path) : damagedFile(path, "its sheets do not parse");
  }
}

function sheetOf(name: string, sheet: WorkSheet, isHidden: boolean, isFrom1904: boolean): Sheet {
  const merges: Merges = new Map();
  for (const { s: first, e: last } of sheet["!merges"] ?? [])
    addMerge(merges, first.c, first.r + 1, last.r + 1);
  const meanings = new Map<string, NumberMeaning>();
  const meaningIn = ({ z: code, w: shown = "" }: CellObject): NumberMeaning => {
    // The built-in formats of East Asian editions come with no code, but the cell is shown by one like them.
    if (typeof code !== "string")
      return /^\d+\/\d+\/\d+$/.test(shown) ? "date" : /\d:\d\d/.test(shown) ? "clock" : "number";
    if (!meanings.has(code)) meanings.set(code, meaningOf(0, code));
    return meanings.get(code)!;
  };
  const cellOf = (cell: CellObject, place: number): SheetCell => {
    if (cell.t === "e") return [place, cell.w ?? "#N/A", ERROR];
    if (typeof cell.v !== "number") return [place, String(cell.v ?? ""), PLAIN];
    const meant = serialText(cell.v, meaningIn(cell), isFrom1904);
    return meant === undefined
      ? [place, String(cell.v), Number.isFinite(cell.v) ? NUMBER : ERROR]
      : [place, meant, PLAIN];
  };
  return {
    name,
    isHidden,
    findMerges: async () => merges,
    async *read(rows, onProgress) {
      const data: (CellObject[] | undefined)[] = sheet["!data"] ?? [];
      for (const [at, row = []] of data.entries()) {
        const cells = row.map(cellOf).filter(([, text]) => text !== "");
        rows.add(
          at + 1,
          cells,
          row.some(({ f: formula }, place) => formula && addsUpOwnColumn(formula, place)),
        );
        if (!rows.isFull) continue;
        onProgress?.(at / data.length);
        yield;
      }
    },
  };
}
