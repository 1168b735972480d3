import { countOf, didYouMean, KindlingError, listNames } from "../../core/errors.ts";
import type { CellBlock } from "../cells/cell-block.ts";
import type { CellFile } from "../cells/cell-file.ts";
import { cellReader } from "../cells/cell-reader.ts";
import { emptyFile, headOf, startsWith, type Input } from "../input.ts";
import { zipMembers } from "../packing/zip.ts";
import type { ExcelOptions } from "../read-options.ts";
import type { Detected } from "../reading.ts";
import type { DataAccess } from "../source.ts";
import { MergedCells, type Merges } from "./merged-cells.ts";
import { odsSheets } from "./ods-sheets.ts";
import { SheetRows, type Sheet } from "./sheet.ts";
import { xlsxSheets } from "./xlsx-sheets.ts";

interface Workbook {
  kind: Detected["workbook"];
  sheets: Sheet[];
}

async function workbookIn(input: Input, yieldToEvents: () => Promise<void>): Promise<Workbook> {
  if (!startsWith(await headOf(input, 2), "PK")) {
    const { xlsSheets } = await import("./xls-sheets.ts");
    return { kind: "xls", sheets: await xlsSheets(input) };
  }
  const members = await zipMembers(input);
  return members.some(({ name }) => name === "mimetype")
    ? { kind: "ods", sheets: await odsSheets(input, members, yieldToEvents) }
    : { kind: undefined, sheets: await xlsxSheets(input, members, yieldToEvents) };
}

/** One sheet of a workbook. */
class SheetFile implements CellFile {
  readonly unit = "row";
  private readonly choiceNotices: string[] = [];
  private uncomputed = 0;
  private merges: Merges = new Map();
  private merged = new MergedCells(this.merges);

  private constructor(
    readonly path: string,
    private readonly workbook: Workbook,
    private readonly sheet: Sheet,
  ) {}

  static async open(
    input: Input,
    { sheet }: ExcelOptions,
    { yieldToEvents }: DataAccess,
  ): Promise<SheetFile> {
    const file = await SheetFile.choose(input.path, await workbookIn(input, yieldToEvents), sheet);
    file.merges = await file.sheet.findMerges(yieldToEvents);
    return file;
  }

  private static async choose(path: string, workbook: Workbook, name?: string): Promise<SheetFile> {
    const files = workbook.sheets.map((sheet) => new SheetFile(path, workbook, sheet));
    const names = workbook.sheets.map((sheet) => sheet.name);
    if (name !== undefined) {
      const named = files.find(({ sheet }) => sheet.name.toLowerCase() === name.toLowerCase());
      if (named) return named;
      throw new KindlingError(
        `"${path}" has no sheet "${name}".${didYouMean(name, names)} Its sheets are ${listNames(names)}.`,
      );
    }
    if (files.length === 1) return files[0];

    const filled: { file: SheetFile; rank: number }[] = [];
    for (const file of files) {
      const fills = file.sheet.firstFills ?? (await firstFills(file));
      // A cover sheet has notes in one column, or only a few rows.
      const isTable = fills.filter((fill) => fill > 1).length > 1;
      if (fills.length > 0) filled.push({ file, rank: (file.sheet.isHidden ? 2 : 0) + (isTable ? 0 : 1) });
    }
    const [chosen, ...others] = filled.toSorted((a, b) => a.rank - b.rank).map(({ file }) => file);
    if (!chosen) throw emptyFile(path);
    const otherNames = others.map(({ sheet }) => sheet.name);
    if (others.length > 0) {
      chosen.choiceNotices.push(
        `Read the sheet "${chosen.sheet.name}" of "${path}". It also has ${listNames(otherNames, 8)}. To choose, set the "sheet" option.`,
      );
    }
    return chosen;
  }

  async *blocks(onProgress?: (fraction: number) => void): AsyncGenerator<CellBlock> {
    const rows = new SheetRows(this.path, this.merges);
    for await (const _ of this.sheet.read(rows, onProgress)) yield rows.take();
    yield rows.take();
    this.uncomputed = rows.uncomputed;
    this.merged = rows.merged;
  }

  findings() {
    const uncomputed = `"${this.path}" has ${countOf(this.uncomputed, "formula")} with no stored result, read as missing. Open it in a spreadsheet and save it again.`;
    const { labels, amounts } = this.merged;
    const notices = [
      this.uncomputed > 0 && uncomputed,
      labels.length > 0 &&
        `"${this.path}" has labels that are merged over several rows. Each of those rows was given the label.`,
      amounts > 0 &&
        `"${this.path}" has ${countOf(amounts, "number")} merged over several rows. Only the first row has the number, so that sums stay right.`,
    ];
    return {
      detected: {
        sheet: this.sheet.name,
        sheets: this.workbook.sheets.map(({ name }) => name),
        ...(this.workbook.kind && { workbook: this.workbook.kind }),
        ...(labels.length > 0 && { mergedLabels: labels }),
      },
      notices: [...this.choiceNotices, ...notices.filter((notice) => notice !== false)],
    };
  }
}

export const openXlsx = cellReader(SheetFile.open);

/** How many cells each of the first rows fills. */
async function firstFills(file: CellFile): Promise<number[]> {
  for await (const block of file.blocks()) {
    const fills = block.lines.map((_, row) => block.texts(row).filter(Boolean).length).filter(Boolean);
    if (fills.length > 0) return fills;
  }
  return [];
}
