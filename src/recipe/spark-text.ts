import { KindlingError, listNames } from "../core/errors.ts";
import type { TableColumn } from "../core/output.ts";
import { kindOfName } from "../profile/kinds.ts";

export type Columns = readonly Pick<TableColumn, "name" | "type">[];

export function columnIn(columns: Columns, name: string): Columns[number] {
  const found = columns.find((column) => column.name === name);
  if (found) return found;
  const names = columns.map((column) => column.name);
  throw new KindlingError(
    `There is no column "${name}" at this step. The columns are ${listNames(names, 12)}.`,
  );
}

/** A name in Spark SQL. It always has backticks, since any word may be a keyword in some version of Spark. */
export function sqlName(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** A name where a method takes a column, which reads a dot as a step into a struct. */
export function methodName(name: string): string {
  return /[.`*]/.test(name) ? sqlName(name) : name;
}

export function sqlText(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

/** What the user typed, as a value that can be compared with the column. */
export function sqlValue(typed: string, { name, type }: Columns[number]): string {
  const text = typed.trim();
  const refuse = (example: string) =>
    new KindlingError(`"${name}" is ${type}, and "${typed}" is not. Write it as ${example}.`);
  switch (kindOfName(type)) {
    case "number":
      if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) throw refuse("1234.5");
      return text;
    case "time": {
      const [, day, clock] = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)Z?)?$/.exec(text) ?? [];
      if (!day) throw refuse("2025-01-31 or 2025-01-31 14:30:00");
      return clock ? `timestamp '${day} ${clock}'` : `date '${day}'`;
    }
    case "boolean":
      if (!/^(true|false)$/i.test(text)) throw refuse("true or false");
      return text.toLowerCase();
    default:
      return sqlText(typed);
  }
}
