import { KindlingError } from "../../core/errors.ts";
import { unescapeXml } from "../../workspace/unescape-xml.ts";
import type { Input } from "../input.ts";
import { describeBytes, MAX_HELD_BYTES } from "../limits.ts";
import type { ZipMember } from "../packing/zip.ts";
import { meaningOf, type NumberMeaning } from "./number-formats.ts";
import { RichText, walkXml, type XmlListener } from "./xml.ts";

interface SheetPart {
  name: string;
  isHidden: boolean;
  part: ZipMember;
}

/** What the sheets of an .xlsx workbook share. */
export interface Workbook {
  sheets: SheetPart[];
  strings: string[];
  /** By a cell's style. */
  meanings: NumberMeaning[];
  isFrom1904: boolean;
}

export function noSheets(path: string): KindlingError {
  return new KindlingError(
    `"${path}" is a document with no .xlsx, .xls or .ods sheets in it. Open it in its own program, and save it as .xlsx or CSV.`,
  );
}

export function needsPassword(path: string): KindlingError {
  return new KindlingError(`"${path}" needs a password. Open it in a spreadsheet, and save it with none.`);
}

export async function openWorkbook(
  input: Input,
  members: ZipMember[],
  yieldToEvents: () => Promise<void>,
): Promise<Workbook> {
  const partAt = (path?: string) => members.find(({ name }) => name.toLowerCase() === path?.toLowerCase());
  const walk = async (part: ZipMember | undefined, listener: XmlListener): Promise<void> => {
    if (part && part.size > MAX_HELD_BYTES) {
      throw new KindlingError(
        `The text in "${input.path}" is over the limit of ${describeBytes(MAX_HELD_BYTES)}. Save the sheet as CSV.`,
      );
    }
    if (part) for await (const _ of walkXml(await part.open(), listener)) await yieldToEvents();
  };
  const relationsOf = async (owner: string) => {
    const folder = owner.slice(0, owner.lastIndexOf("/") + 1);
    const relations: { id?: string; type: string; path: string }[] = [];
    await walk(partAt(`${folder}_rels/${owner.slice(folder.length)}.rels`), {
      open(_, attributes) {
        const { Id: id, Type: type = "", Target: target = "" } = attributes();
        const path = unescapeXml(target)
          .replace(/^(?!\/)/, `/${folder}`)
          .slice(1);
        relations.push({ id, type: type.split("/").at(-1)!, path });
      },
    });
    return relations;
  };

  const main =
    (await relationsOf("")).find(({ type }) => type === "officeDocument")?.path ?? "xl/workbook.xml";
  const relations = await relationsOf(main);
  const partOfType = (wanted: string) => partAt(relations.find(({ type }) => type === wanted)?.path);
  const workbook: Workbook = { sheets: [], strings: [], meanings: [], isFrom1904: false };
  await walk(main.endsWith(".xml") ? partAt(main) : undefined, {
    open(name, attributes) {
      if (name === "workbookPr") workbook.isFrom1904 ||= /^(1|true)$/.test(attributes().date1904 ?? "");
      if (name !== "sheet") return;
      const { name: title = "", state = "visible", ...others } = attributes();
      const key = Object.entries(others).find(([attribute]) => attribute.endsWith(":id"))?.[1];
      const part = partAt(relations.find(({ id, type }) => id === key && type === "worksheet")?.path);
      if (part) workbook.sheets.push({ name: unescapeXml(title), isHidden: state !== "visible", part });
    },
  });
  if (workbook.sheets.length === 0) throw noSheets(input.path);
  await walk(partOfType("styles"), styleListener(workbook.meanings));
  const text = new RichText();
  await walk(partOfType("sharedStrings"), {
    open: (name) => text.open(name),
    text: (value) => text.add(value),
    close: (name) => (name === "si" ? void workbook.strings.push(text.take()) : text.close(name)),
  });
  return workbook;
}

function styleListener(meanings: NumberMeaning[]): XmlListener {
  const codes = new Map<number, string>();
  let section = "";
  return {
    open(name, attributes) {
      if (["numFmts", "cellXfs", "cellStyleXfs", "dxfs"].includes(name)) section = name;
      const id = () => Number(attributes().numFmtId ?? 0);
      if (name === "numFmt" && section === "numFmts")
        codes.set(id(), unescapeXml(attributes().formatCode ?? ""));
      if (name === "xf" && section === "cellXfs") meanings.push(meaningOf(id(), codes.get(id())));
    },
  };
}
