// OpenDocument spreadsheets, which are streamed as .xlsx is. All their sheets are in one part.
import { unescapeXml } from "../../workspace/unescape-xml.ts";
import { ERROR, NUMBER, PLAIN } from "../cells/cell-block.ts";
import type { Input } from "../input.ts";
import { requireFewColumns, requireNoBomb } from "../limits.ts";
import type { ZipMember } from "../packing/zip.ts";
import { addMerge, type Merges, type SheetCell } from "./merged-cells.ts";
import { numberText, serialText } from "./number-formats.ts";
import { addsUpOwnColumn, type Sheet } from "./sheet.ts";
import { needsPassword, noSheets } from "./workbook.ts";
import { walkXml, type Attributes, type XmlListener } from "./xml.ts";

const FIRST_ROWS = 200;
/** What a cell counts for besides its text, when repeats are held to the limit on unpacked size. */
const CELL_BYTES = 16;
/** Comments and drawings have paragraphs and tables of their own. */
const ASIDES = new Set([
  "annotation",
  "note",
  "frame",
  "shapes",
  "custom-shape",
  "g",
  "dde-links",
  "tracked-changes",
]);
const SPAN = /^(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$/;

/** A row that is written once, for itself and `times - 1` below it. */
interface Run {
  line: number;
  times: number;
  cells: SheetCell[];
  addsUp: boolean;
  uncomputed: number;
}

interface Found extends Pick<Sheet, "name" | "isHidden"> {
  firstFills: number[];
  merges: Merges;
}

export async function odsSheets(
  input: Input,
  members: ZipMember[],
  yieldToEvents: () => Promise<void>,
): Promise<Sheet[]> {
  const [content, manifest] = ["content.xml", "META-INF/manifest.xml"].map((part) =>
    members.find(({ name }) => name === part),
  );
  const refuseLock = (name: string) => {
    if (name === "encryption-data") throw needsPassword(input.path);
  };
  if (manifest)
    for await (const _ of walkXml(await manifest.open(), { open: refuseLock })) await yieldToEvents();
  if (!content) throw noSheets(input.path);

  const all = new ContentListener(input, ({ cells, times }, at) => {
    const { firstFills } = all.sheets[at];
    if (cells.length > 0 && firstFills.length < FIRST_ROWS)
      firstFills.push(...Array<number>(Math.min(times, 2)).fill(cells.length));
  });
  for await (const _ of walkXml(await content.open(), all)) await yieldToEvents();
  if (all.sheets.length === 0) throw noSheets(input.path);

  return all.sheets.map(({ merges, ...sheet }, wanted) => ({
    ...sheet,
    findMerges: async () => merges,
    async *read(rows, onProgress) {
      const runs: Run[] = [];
      const listener = new ContentListener(input, (run, at) => void (at === wanted && runs.push(run)));
      for await (const _ of walkXml(await content.open(), listener, onProgress)) {
        for (const { line, times, cells, addsUp, uncomputed } of runs.splice(0)) {
          rows.uncomputed += uncomputed * times;
          for (let more = 0; more < times && cells.length > 0; more++) {
            rows.add(line + more, cells, addsUp);
            if (rows.isFull) yield;
          }
        }
        if (listener.sheets.length > wanted + 1) return;
        yield;
      }
    },
  }));
}

const countIn = (written: string | undefined) => Math.max(1, Math.floor(Number(written)) || 1);

class ContentListener implements XmlListener {
  readonly sheets: Found[] = [];
  private readonly hiddenStyles = new Set<string | undefined>();
  private style?: string;
  private isSpreadsheet = false;
  /** How deep it is within something that holds no cell's text. */
  private skipped = 0;
  private run: Run = { line: 1, times: 0, cells: [], addsUp: false, uncomputed: 0 };
  private place = 0;
  private cell?: ReturnType<Attributes>;
  private paragraphs: string[] = [];
  private isInParagraph = false;
  private unpackedBytes = 0;

  constructor(
    private readonly input: Input,
    private readonly onRun: (run: Run, sheet: number) => void,
  ) {}

  open(name: string, attributes: Attributes): void {
    if (this.skipped > 0 || ASIDES.has(name) || (this.cell && name === "table")) return void this.skipped++;
    if (this.cell) return this.openInCell(name, attributes);
    if (name === "style") this.style = attributes()["style:name"];
    else if (name === "table-properties" && attributes()["table:display"] === "false")
      this.hiddenStyles.add(this.style);
    else if (name === "spreadsheet") this.isSpreadsheet = true;
    else if (name === "table" && this.isSpreadsheet) {
      const { "table:name": title = `Sheet${this.sheets.length + 1}`, "table:style-name": style } =
        attributes();
      this.sheets.push({
        name: unescapeXml(title),
        isHidden: this.hiddenStyles.has(style),
        firstFills: [],
        merges: new Map(),
      });
      this.run = { ...this.run, line: 1, times: 0 };
    } else if (name === "table-row") {
      const times = countIn(attributes()["table:number-rows-repeated"]);
      this.run = { line: this.run.line + this.run.times, times, cells: [], addsUp: false, uncomputed: 0 };
      this.place = 0;
    } else if (name === "covered-table-cell") {
      this.place += countIn(attributes()["table:number-columns-repeated"]);
      this.skipped++;
    } else if (name === "table-cell" && this.sheets.length > 0)
      [this.cell, this.paragraphs] = [attributes(), []];
  }

  text(text: string): void {
    if (this.isInParagraph && this.skipped === 0) this.paragraphs[this.paragraphs.length - 1] += text;
  }

  close(name: string): void {
    if (this.skipped > 0) this.skipped--;
    else if (name === "p" || name === "h") this.isInParagraph = false;
    else if (name === "table-cell" && this.cell) this.endCell(this.cell);
    else if (name === "table-row" && this.sheets.length > 0) this.onRun(this.run, this.sheets.length - 1);
  }

  private openInCell(name: string, attributes: Attributes): void {
    if (name === "p" || name === "h") {
      this.paragraphs.push("");
      this.isInParagraph = true;
    } else if (name === "s") {
      const spaces = countIn(attributes()["text:c"]);
      this.count(spaces);
      this.text(" ".repeat(spaces));
    } else if (name === "tab" || name === "line-break") this.text(name === "tab" ? "\t" : "\n");
  }

  private endCell(cell: ReturnType<Attributes>): void {
    const { run, place } = this;
    const times = countIn(cell["table:number-columns-repeated"]);
    const formula = cell["table:formula"];
    const [text, kind] = valueOf(cell, this.paragraphs.join("\n"));
    this.cell = undefined;
    this.place += times;
    if (formula && !cell["office:value-type"] && this.paragraphs.length === 0) run.uncomputed += times;
    if (text === "") return;
    requireFewColumns(this.place, this.input.path);
    this.count((text.length + CELL_BYTES) * times * run.times);
    for (let more = 0; more < times; more++) run.cells.push([place + more, text, kind]);
    addMerge(
      this.sheets.at(-1)!.merges,
      place,
      run.line,
      run.line + countIn(cell["table:number-rows-spanned"]) - 1,
    );
    // Such as of:=SUM([.B2:.B9])
    if (formula)
      run.addsUp ||= addsUpOwnColumn(formula.replace(/^\w*:?=|[[\].]/g, "").replace(";", ","), place);
  }

  private count(bytes: number): void {
    requireNoBomb((this.unpackedBytes += bytes), this.input.stored.size, this.input.path);
  }
}

function valueOf(cell: ReturnType<Attributes>, shown: string): [text: string, kind: number] {
  // The standard has no errors, so programs mark them in a namespace of their own.
  for (const key in cell) if (cell[key] === "error" && key.endsWith(":value-type")) return [shown, ERROR];
  const type = cell["office:value-type"];
  const written = cell[`office:${type}-value`];
  const number = cell["office:value"] ?? "";
  if (type === "float" || type === "percentage" || type === "currency") {
    // A format that pads with zeros marks a code, such as a postcode.
    if (/^0\d+$/.test(shown) && Number(shown) === Number(number)) return [shown, PLAIN];
    if (number.trim() !== "" && Number.isFinite(Number(number))) return [numberText(number), NUMBER];
  }
  if (written === undefined) return [shown, PLAIN];
  if (type === "boolean") return [String(/^(true|1)$/i.test(written)), PLAIN];
  if (type === "date")
    return [(/\d:\d/.test(shown) ? written : written.replace(/T00:00:00$/, "")).replace("T", " "), PLAIN];
  const span = type === "time" ? SPAN.exec(written) : null;
  if (!span) return [unescapeXml(written), PLAIN];
  const [days, hours, minutes, seconds] = span.slice(2).map((part) => Number(part ?? 0));
  const serial = days + (hours * 3600 + minutes * 60 + seconds) / 86_400;
  return [serialText(span[1] ? -serial : serial, "duration", false) ?? shown, PLAIN];
}
