// Finds the way to read a new file that suits a table, from how the table's last file was read.
import { isStopped } from "../../core/errors.ts";
import type { FileReading, ReadChoices } from "../../data/reading.ts";
import { formatNamed } from "../../frame/formats/formats.ts";
import type { Run } from "../../frame/run.ts";
import { partsOfTable, sheetTable } from "../../workspace/table-names.ts";
import type { OpenFile } from "../open-file.ts";
import { plainName } from "./match-columns.ts";
import { fileTable } from "./read-source.ts";

const OF_VALUES = ["nullValue", "inferSchema", "keepTotals", "dateFormat", "timestampFormat"];
const OF_LAYOUT = ["header", "skipRows", "skipFooter", "sep", "quote", "escape", "comment", "encoding"];
const CONVENTIONS = ["dayFirst", "decimal"] as const;
const MOST_SHEETS = 12;

/** A file or sheet, and the choices to read it with if they are not those that are kept with it. */
export interface Way {
  name: string;
  choices?: ReadChoices;
}

/** A failure becomes undefined, unless it is a Stop. */
export const orUndefined = (error: unknown) => (isStopped(error) ? Promise.reject(error) : undefined);

/** The doubts about dates or numbers that the file leaves open. */
export function openConventions({ questions = [] }: FileReading) {
  return CONVENTIONS.filter((key) => questions.some(({ answers }) => key in answers[0].choices));
}

/** `names` are those that the table's columns have had in its files. */
export async function wayLike(
  name: string,
  last: FileReading | undefined,
  names: readonly string[],
  open: OpenFile,
  run: Run,
): Promise<Way> {
  const known = new Set(names.map(plainName));
  const tried = (way: Way) =>
    open(way.name, { choices: way.choices })
      .then(async (opened) => {
        const { columns, reading } = await fileTable(opened, run);
        const shared = columns.filter((column) => known.has(plainName(column.name))).length;
        return { way, reading, shared, isAlike: shared > 0.6 * columns.length };
      })
      .catch(orUndefined);
  let best = await tried({ name });
  const consider = async (way: Way, winsTies: boolean) => {
    const next = await tried(way);
    if (next && (!best || next.shared > best.shared || (winsTies && next.shared === best.shared)))
      best = next;
  };

  const { sheets = [], sheet: main } = partsOfTable(name).sheet === undefined ? (best?.reading ?? {}) : {};
  const others = sheets.filter((sheet) => sheet !== main && sheetTable(name, sheet));
  if (last?.sheet && others.includes(last.sheet))
    await consider({ name: sheetTable(name, last.sheet)! }, true);
  for (const sheet of others.slice(0, MOST_SHEETS))
    if (!best?.isAlike) await consider({ name: sheetTable(name, sheet)! }, false);

  const { sheet: _, locale: __, ...own } = best?.reading.chosen ?? {};
  const file = best?.way.name ?? name;
  if (!last || Object.keys(own).length > 0 || formatNamed(best?.reading.format)?.storesTypes)
    return { name: file };
  const carry = async (keys: string[], from: ReadChoices) => {
    const carried = Object.entries(from).filter(([key, value]) => keys.includes(key) && value !== undefined);
    if (carried.length > 0)
      await consider({ name: file, choices: { ...best?.way.choices, ...Object.fromEntries(carried) } }, true);
  };
  // The encoding of text that is valid UTF-8 is no guess.
  const isUnicode = best?.reading.encoding?.startsWith("utf");
  await carry(OF_LAYOUT, { ...last.chosen, ...(isUnicode && { encoding: undefined }) });
  if (best?.shared) await carry(OF_VALUES, last.chosen);
  // A file with other names may come from another system, and then the user is asked.
  if (best?.isAlike) await carry(openConventions(best.reading), { ...last.proven, ...last.chosen });
  return best?.way ?? { name };
}
