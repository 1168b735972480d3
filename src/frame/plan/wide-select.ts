// The engine gives each part of each expression a buffer, and compares alike expressions pair by pair. So a formula that
// is applied to very many columns is written once, over a list of them.
import { engineType } from "../../data/sql-text.ts";
import type { SqlType } from "../../data/types.ts";
import { newFieldId } from "../expr/scope.ts";
import { selectFrom, type Query } from "./fragment.ts";
import { fenced } from "./stage.ts";

/** A column to compute. */
export interface Formula {
  id: string;
  sql: string;
  /** The types of the columns that it reads. */
  columnTypes: ReadonlyMap<string, SqlType>;
}

const FEWEST_ALIKE = 100;
/** The buffers of a select list that is longer than this take hundreds of megabytes. */
const MOST_CHARACTERS = 200_000;

/** A number as a literal is written, other quoted text, or a word. */
const TOKEN = /'([-+.\w]+)'::(DOUBLE|INTEGER|BIGINT)\b(?!\[)|'(?:[^']|'')*'|"(?:[^"]|"")*"|\w+/g;
const SLOT = /\0(\d+)\0/g;

/** A column or number in a formula. */
interface Slot {
  sql: string;
  type: string;
  number?: string;
}

interface Family {
  /** The formula, with a numbered mark for each slot. */
  template: string;
  members: { formula: Formula; slots: Slot[] }[];
  repeatsColumn: boolean;
}

/** The `passed` columns of `from`, and the formulas. `rows` is about how many rows there are. */
export function selectFormulas(
  passed: readonly string[],
  formulas: readonly Formula[],
  from: Query,
  rows: number,
): Query {
  const define = ({ sql, id }: Formula) => `${sql} AS ${id}`;
  const isTooLong = formulas.reduce((length, { sql }) => length + sql.length, 0) > MOST_CHARACTERS;
  const families = (formulas.length < FEWEST_ALIKE ? [] : familiesOf(formulas)).filter(
    (family) => family.members.length >= FEWEST_ALIKE && isQuickerListed(family, isTooLong ? 0 : rows),
  );
  const [lists, picks] = [[] as string[], new Map<Formula, string>()];
  for (const family of families) {
    const [id, list] = [newFieldId(), listOf(family)];
    if (!list) continue;
    lists.push(`${list} AS ${id}`);
    family.members.forEach(({ formula }, at) => picks.set(formula, `${id}[${at + 1}] AS ${formula.id}`));
  }
  const plain = formulas.filter((formula) => !picks.has(formula));
  const listed = selectFrom([...passed, ...plain.map(define), ...lists], from);
  if (lists.length === 0) return listed;
  return selectFrom(
    [...passed, ...formulas.map((formula) => picks.get(formula) ?? formula.id)],
    fenced(listed),
  );
}

/** SQL that applies `write` to each of the columns of `from`. The results are named `out0`, `out1`, …. */
export function selectEach<Column extends { id: string; type: SqlType }>(
  columns: readonly Column[],
  write: (column: Column) => string,
  from: string,
  rows = Infinity,
): string {
  const formulas = columns.map((column, at) => ({
    id: `out${at}`,
    sql: write(column),
    columnTypes: new Map([[column.id, column.type]]),
  }));
  return ([selectFormulas([], formulas, from, rows)] as unknown[]).flat(Infinity).join("");
}

/** A list costs time for each row, and saves time in planning. The figures are in the time that it takes for one value. */
function isQuickerListed({ template, members, repeatsColumn }: Family, rows: number): boolean {
  return rows + 600 < 10 * template.length + (repeatsColumn ? 3 * members.length : 0);
}

function familiesOf(formulas: readonly Formula[]): Family[] {
  const families = new Map<string, Family>();
  for (const formula of formulas) {
    if (formula.sql.includes("\0")) continue;
    const [slots, places] = [[] as Slot[], new Map<string, number>()];
    let repeatsColumn = false;
    const template = formula.sql.replace(TOKEN, (sql, number?: string, numberType?: string) => {
      const own = formula.columnTypes.get(sql);
      if (!own && !numberType) return sql;
      if (own && places.has(sql)) repeatsColumn = true;
      else places.set(sql, slots.push({ sql, type: numberType ?? engineType(own!), number }) - 1);
      return `\0${places.get(sql)}\0`;
    });
    const key = [template, ...slots.map(({ type, number }) => (number ? `'${type}'` : type))].join();
    if (!families.has(key)) families.set(key, { template, members: [], repeatsColumn });
    families.get(key)!.members.push({ formula, slots });
  }
  return [...families.values()];
}

/** SQL for a list of the members' values. Undefined if they are all the same. */
function listOf({ template, members }: Family): string | undefined {
  const [{ slots: model }] = members;
  const varying = [...model.keys()].filter((at) =>
    members.some(({ slots }) => slots[at].sql !== model[at].sql),
  );
  if (varying.length === 0) return undefined;
  const lists = varying.map((at) =>
    model[at].number
      ? `'[${members.map(({ slots }) => slots[at].number).join()}]'::${model[at].type}[]`
      : `[${members.map(({ slots }) => slots[at].sql).join(", ")}]`,
  );
  const body = template.replace(SLOT, (_, slot: string) => {
    const place = varying.indexOf(Number(slot));
    if (place < 0) return model[Number(slot)].sql;
    return varying.length > 1 ? `struct_extract(slots, ${place + 1})` : "slots";
  });
  return `list_transform(${varying.length > 1 ? `list_zip(${lists.join(", ")})` : lists[0]}, lambda slots: ${body})`;
}
