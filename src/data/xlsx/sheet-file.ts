import { countOf, didYouMean, KindlingError, listNames } from "../../core/errors.ts";
import { CellBlock, ERROR, NUMBER, PLAIN } from "../cells/cell-block.ts";
import type { CellFile } from "../cells/cell-file.ts";
import { cellReader } from "../cells/cell-reader.ts";
import { emptyFile, type Input } from "../input.ts";
import { requireFewColumns } from "../limits.ts";
import type { ExcelOptions } from "../read-options.ts";
import type { DataAccess } from "../source.ts";
import { findMerges, MergedCells, placeOf, type Merges, type SheetCell } from "./merged-cells.ts";
import { serialText } from "./number-formats.ts";
import { openWorkbook, type Sheet, type Workbook } from "./workbook.ts";
import { RichText, walkXml, type Attributes, type XmlListener } from "./xml.ts";

/** One sheet of an .xlsx workbook. */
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
    const file = await SheetFile.choose(input.path, await openWorkbook(input, yieldToEvents), sheet);
    file.merges = await findMerges(await file.sheet.part.open(), yieldToEvents);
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
      const fills = await firstFills(file);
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
    const merged = new MergedCells(this.merges);
    const rows = new SheetRows(this.workbook, this.path, merged);
    for await (const _ of walkXml(await this.sheet.part.open(), rows, onProgress)) yield rows.take();
    yield rows.take();
    this.uncomputed = rows.uncomputed;
    this.merged = merged;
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

class SheetRows implements XmlListener {
  uncomputed = 0;
  private block = new CellBlock();
  /** The cells of the row so far. A piece of XML may end in the middle of one. */
  private readonly row: SheetCell[] = [];
  private readonly content = new RichText();
  private cell: ReturnType<Attributes> = {};
  private hasFormula = false;
  private formula?: string;
  private addsUp = false;
  private line = 0;
  private place = -1;
  private width = 0;

  constructor(
    private readonly workbook: Workbook,
    private readonly path: string,
    private readonly merged: MergedCells,
  ) {}

  take(): CellBlock {
    const { block } = this;
    this.block = new CellBlock();
    return block.finish();
  }

  open(name: string, attributes: Attributes): void {
    if (name === "c") {
      this.cell = attributes();
      this.hasFormula = false;
      this.place = this.cell.r ? placeOf(this.cell.r) : this.place + 1;
      this.content.take();
    } else if (name === "row") [this.line, this.place] = [Number(attributes().r ?? this.line + 1), -1];
    else if (name === "f") [this.hasFormula, this.formula] = [true, ""];
    this.content.open(name);
  }

  text(text: string): void {
    if (this.formula !== undefined) this.formula += text;
    this.content.add(text);
  }

  close(name: string): void {
    this.content.close(name);
    if (name === "c") this.endCell(this.content.take());
    if (name === "f") {
      this.addsUp ||= addsUpOwnColumn(this.formula ?? "", this.place);
      this.formula = undefined;
    }
    if (name !== "row") return;
    if (this.row.length > 0) {
      for (const cell of this.merged.fill(this.line, this.row.splice(0))) this.block.add(...cell);
      if (this.addsUp) this.block.addingRows.add(this.block.rows);
      this.block.endRow(this.line, this.width);
    }
    this.addsUp = false;
  }

  private endCell(written: string): void {
    const { t: type = "n", s: style } = this.cell;
    if (written === "" && this.hasFormula && type === "n") this.uncomputed++;
    let [text, kind] = [written, type === "e" ? ERROR : PLAIN];
    if (type === "s") text = this.workbook.strings[Number(written || NaN)] ?? "";
    else if (type === "b" && written) text = String(written === "1" || written === "true");
    else if (type === "n" && written.trim() && !Number.isNaN(Number(written))) {
      const { meanings, isFrom1904 } = this.workbook;
      const meant = serialText(Number(written), meanings[Number(style ?? 0)] ?? "number", isFrom1904);
      // Excel writes 0.1 as 0.10000000000000001. Only whole numbers from other programs have real digits past a double's.
      const digits = /^-?[1-9]\d{15,18}$/.test(written) ? written : String(Number(written));
      [text, kind] = meant === undefined ? [digits, NUMBER] : [meant, PLAIN];
    }
    if (text === "") return;
    requireFewColumns((this.width = Math.max(this.width, this.place + 1)), this.path);
    this.row.push([this.place, text, kind]);
  }
}

/** Such as SUM(B2:B9) in column B. A file spells its functions in English, whatever the user saw. */
function addsUpOwnColumn(formula: string, place: number): boolean {
  const range = /^(?:SUM\(|SUBTOTAL\(\d+,)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)$/.exec(formula);
  return range ? placeOf(range[1]) === place : /^SUBTOTAL\(\d+,[^,()]*\[[^()]*\)$/.test(formula);
}
