import { countOf, KindlingError } from "../../../core/errors.ts";
import { compressedZip } from "../../../data/packing/write-zip.ts";
import { isFloating, isNumeric, isTime, type SqlType } from "../../../data/types.ts";
import type { Run } from "../../run.ts";
import type { OutputTable } from "../output-table.ts";
import { textRows } from "./text-rows.ts";

const [MAX_CHARACTERS, MAX_DIGITS] = [32_767, 15];
const ROWS_AT_ONCE = 2000;
/** Excel's number for 1970-01-01. Those before March 1900 are off by its false leap day. */
const [UNIX_EPOCH, FIRST_TRUE_DAY] = [25_569, 61];
const STYLE = { heading: 1, date: 2, timestamp: 3 };

const OPENXML = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${OPENXML}/spreadsheetml/2006/main"`;
const RELATIONS = `${OPENXML}/officeDocument/2006/relationships`;
const HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SHEET = "xl/worksheets/sheet1.xml";

const relations = (targets: Record<string, string>) =>
  `<Relationships xmlns="${OPENXML}/package/2006/relationships">${Object.entries(targets)
    .map(([type, target]) => `<Relationship Id="${type}" Type="${RELATIONS}/${type}" Target="${target}"/>`)
    .join("")}</Relationships>`;
const override = (part: string, type: string) =>
  `<Override PartName="/${part}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
const format = (number: number, font: number) =>
  `<xf numFmtId="${number}" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;

const FIXED_PARTS = {
  "[Content_Types].xml":
    `<Types xmlns="${OPENXML}/package/2006/content-types">` +
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
    `${override("xl/workbook.xml", "sheet.main")}${override(SHEET, "worksheet")}${override("xl/styles.xml", "styles")}</Types>`,
  "_rels/.rels": relations({ officeDocument: "xl/workbook.xml" }),
  "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATIONS}"><sheets><sheet name="Data" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
  "xl/_rels/workbook.xml.rels": relations({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
  "xl/styles.xml":
    `<styleSheet ${MAIN}><numFmts><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/>` +
    '<numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>' +
    '<fonts><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>' +
    '<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
    '<borders><border/></borders><cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>' +
    `<cellXfs>${format(0, 0)}${format(0, 1)}${format(164, 0)}${format(165, 0)}</cellXfs>` +
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
};

/** An .xlsx file of one sheet. Text is stored as text, so it is never a formula. */
export async function downloadXlsx(
  table: OutputTable,
  run: Run,
  rows: number,
  notice: (text: string) => void,
) {
  const { columns } = table;
  const letters = columns.map((_, at) => columnLetters(at));
  let [line, asText] = [1, 0];
  const cell = (text: string | null, at: number): string => {
    if (text === null) return "";
    const { name, type } = columns[at];
    if (text.length > MAX_CHARACTERS) {
      throw new KindlingError(
        `Row ${line - 1} of "${name}" is longer than the ${countOf(MAX_CHARACTERS, "character")} that an Excel cell holds. Download as CSV or Parquet.`,
      );
    }
    const typed = typedCell(text, type);
    if (!typed && (isNumeric(type) || isTime(type))) asText++;
    return `<c r="${letters[at]}${line}"${typed ?? textCell(text)}</c>`;
  };
  const widths = columns.map(({ name, type }, at) => {
    const width = Math.min(50, Math.max(name.length + 3, type.kind === "timestamp" ? 20 : 12));
    return `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`;
  });
  const headings = columns.map(
    ({ name }, at) => `<c r="${letters[at]}1" s="${STYLE.heading}"${textCell(name)}</c>`,
  );
  const encode = (xml: string) => new TextEncoder().encode(xml);
  async function* sheet() {
    yield encode(
      `${HEAD}<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/>` +
        `</sheetView></sheetViews><cols>${widths.join("")}</cols><sheetData><row r="1">${headings.join("")}</row>`,
    );
    for await (const batch of textRows(table, run, rows)) {
      for (let at = 0; at < batch.length; at += ROWS_AT_ONCE) {
        const some = batch.slice(at, at + ROWS_AT_ONCE);
        yield encode(some.map((row) => `<row r="${++line}">${row.map(cell).join("")}</row>`).join(""));
      }
    }
    yield encode("</sheetData></worksheet>");
  }
  const fixed = Object.entries(FIXED_PARTS).map(([path, xml]): [string, Uint8Array] => [
    path,
    encode(HEAD + xml),
  ]);
  const zip = await compressedZip([...fixed, [SHEET, sheet()]]);
  if (asText > 0)
    notice(`Excel has no exact number or date for ${countOf(asText, "value")}, so the sheet has text there.`);
  return zip;
}

function columnLetters(index: number): string {
  return (
    (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26))
  );
}

/** The rest of a cell's tag and its value, unless Excel would lose some of it. */
function typedCell(text: string, type: SqlType): string | undefined {
  if (type.kind === "boolean") return ` t="b"><v>${Number(text === "true")}</v>`;
  if (isNumeric(type)) {
    const digits = isFloating(type) ? 0 : text.replace(/\D/g, "").replace(/^0+|0+$/g, "").length;
    return Number.isFinite(Number(text)) && digits <= MAX_DIGITS ? `><v>${text}</v>` : undefined;
  }
  // Excel keeps milliseconds.
  if (!isTime(type) || !/^\d{4}-\d\d-\d\d( [\d:]{8}(\.\d{1,3})?)?$/.test(text)) return undefined;
  const isDate = type.kind === "date";
  const day = Date.parse(isDate ? text : `${text.replace(" ", "T")}Z`) / 86_400_000 + UNIX_EPOCH;
  return day >= FIRST_TRUE_DAY ? ` s="${isDate ? STYLE.date : STYLE.timestamp}"><v>${day}</v>` : undefined;
}

function textCell(text: string): string {
  const escaped = text
    .replace(
      // oxlint-disable-next-line no-control-regex -- XML cannot hold these, so the format spells them as _x0000_
      /_(?=x[\da-fA-F]{4})|[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g,
      (found) => `_x${found.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
    )
    .replace(/[&<>\r]/g, (found) => `&#${found.charCodeAt(0)};`);
  return ` t="inlineStr"><is><t xml:space="preserve">${escaped}</t></is>`;
}
