import type { NotebookLanguage } from "../../../core/code-text.ts";
import type { ChartOutput, TableColumn } from "../../../core/output.ts";
import type { CellCode } from "../../../notebook/document.ts";
import { kindOfName } from "../../../profile/kinds.ts";

/** Which kinds of row are there? With no `count`, the clearest number of groups is taken. */
export interface GroupSearch {
  columns: string[];
  count?: number;
}

/** Does `value` differ between the groups that `by` makes? */
export interface Comparison {
  by?: string;
  value?: string;
}

/** The result of a search for groups or of a comparison. */
export interface Finding {
  sentence: string;
  /** What to bear in mind. */
  remarks: string[];
  table?: { label: string; head: string[]; rows: string[][] };
  charts: ChartOutput[];
  /** They follow a cell that makes `df`, and give the same figures. */
  cells: Record<NotebookLanguage, CellCode[]>;
}

const MOST_SUGGESTED = 8;
/** Names of numeric columns that are identifiers, not measurements. */
const NAMING = /(^|[_\s])(id|key|index|code|zip)$|^(id|_c0|unnamed.*)$/i;
const isName = (name: string) => NAMING.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, "_"));

export function namesOf(columns: readonly TableColumn[], ...kinds: string[]): string[] {
  return columns.filter(({ type }) => kinds.includes(kindOfName(type))).map(({ name }) => name);
}

/** The user's search without the columns that are gone, or a first guess. */
export function searchFor(chosen: GroupSearch | undefined, columns: readonly TableColumn[]): GroupSearch {
  const numbers = namesOf(columns, "number");
  if (chosen) return { ...chosen, columns: numbers.filter((name) => chosen.columns.includes(name)) };
  return { columns: numbers.filter((name) => !isName(name)).slice(0, MOST_SUGGESTED) };
}

export function comparable(columns: readonly TableColumn[]): string[] {
  return namesOf(columns, "number", "text", "boolean");
}

export function comparisonFor({ by, value }: Comparison = {}, columns: readonly TableColumn[]): Comparison {
  const names = comparable(columns);
  return {
    by: names.find((name) => name === by),
    value: names.find((name) => name === value && name !== by),
  };
}

/** A name for a new column that no column has. */
export function freeName(wanted: string, taken: readonly { name: string }[]): string {
  return taken.some(({ name }) => name.toLowerCase() === wanted) ? freeName(`${wanted}_`, taken) : wanted;
}
