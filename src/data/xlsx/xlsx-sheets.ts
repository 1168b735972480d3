import { ERROR, NUMBER, PLAIN } from "../cells/cell-block.ts";
import type { Input } from "../input.ts";
import type { ZipMember } from "../packing/zip.ts";
import { findMerges, placeOf, type SheetCell } from "./merged-cells.ts";
import { numberText, serialText } from "./number-formats.ts";
import { addsUpOwnColumn, type Sheet, type SheetRows } from "./sheet.ts";
import { openWorkbook, type Workbook } from "./workbook.ts";
import { RichText, walkXml, type Attributes, type XmlListener } from "./xml.ts";

export async function xlsxSheets(
  input: Input,
  members: ZipMember[],
  yieldToEvents: () => Promise<void>,
): Promise<Sheet[]> {
  const workbook = await openWorkbook(input, members, yieldToEvents);
  return workbook.sheets.map(({ name, isHidden, part }) => ({
    name,
    isHidden,
    findMerges: async (pause) => findMerges(await part.open(), pause),
    async *read(rows, onProgress) {
      yield* walkXml(await part.open(), new RowListener(workbook, rows), onProgress);
    },
  }));
}

class RowListener implements XmlListener {
  /** The cells of the row so far. A piece of XML may end in the middle of one. */
  private readonly row: SheetCell[] = [];
  private readonly content = new RichText();
  private cell: ReturnType<Attributes> = {};
  private hasFormula = false;
  private formula?: string;
  private addsUp = false;
  private line = 0;
  private place = -1;

  constructor(
    private readonly workbook: Workbook,
    private readonly rows: SheetRows,
  ) {}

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
    this.rows.add(this.line, this.row.splice(0), this.addsUp);
    this.addsUp = false;
  }

  private endCell(written: string): void {
    const { t: type = "n", s: style } = this.cell;
    if (written === "" && this.hasFormula && type === "n") this.rows.uncomputed++;
    let [text, kind] = [written, type === "e" ? ERROR : PLAIN];
    if (type === "s") text = this.workbook.strings[Number(written || NaN)] ?? "";
    else if (type === "b" && written) text = String(written === "1" || written === "true");
    else if (type === "n" && written.trim() && !Number.isNaN(Number(written))) {
      const { meanings, isFrom1904 } = this.workbook;
      const meant = serialText(Number(written), meanings[Number(style ?? 0)] ?? "number", isFrom1904);
      [text, kind] = meant === undefined ? [numberText(written), NUMBER] : [meant, PLAIN];
    }
    if (text !== "") this.row.push([this.place, text, kind]);
  }
}
