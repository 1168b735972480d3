import { isCode, isYear, wordsIn } from "../../../charts/numbers.ts";
import type { NotebookLanguage } from "../../../core/code-text.ts";
import type { ChartOutput, TableColumn } from "../../../core/output.ts";
import type { changeOf } from "../../../drivers/explain-change.ts";
import type { ChangeQuestion } from "../../../drivers/question.ts";
import type { CellCode } from "../../../notebook/document.ts";
import { kindOfName } from "../../../profile/kinds.ts";
import { sqlText } from "../../../recipe/spark-text.ts";

/** Which kinds of row are there? With no `count`, the clearest number of groups is taken. */
export interface GroupSearch {
  columns: string[];
  count?: number;
  /** The user's names, each after the one that was suggested. So a group that is found again keeps its name. */
  names?: [suggested: string, given: string][];
}

export interface FoundGroup {
  /** Its number in the charts. */
  cluster: number;
  name: string;
  size: string;
  traits: string;
  /** Spark SQL for a row's squared distance from the group's centre. */
  distance: string;
}

/** Does `value` differ between the groups that `by` makes? */
export interface Comparison {
  by?: string;
  value?: string;
}

export interface FindingTable {
  label: string;
  head: string[];
  rows: string[][];
}

/** The answer of one of the tabs. */
export interface Finding {
  sentence: string;
  /** Further sentences of the answer. */
  details?: string[];
  /** What to bear in mind. */
  remarks: string[];
  tables: FindingTable[];
  charts: ChartOutput[];
  /** They follow a cell that makes `df`, and give the same figures. */
  cells: Record<NotebookLanguage, CellCode[]>;
  /** `complete` is the condition that a row must meet to be in a group. */
  grouping?: { groups: FoundGroup[]; complete: string };
  change?: Pick<Awaited<ReturnType<typeof changeOf>>, "settled" | "choices">;
}

const MOST_SUGGESTED = 8;
const PERIOD = /^(month|quarter|week|period)$/i;
/** Names of numeric columns that only number the rows. */
const NUMBERING = /^(index|instant|_c0|unnamed.*)$/i;

/** Whether a column of numbers holds amounts, and not names. */
export const isMeasurement = (name: string) => !NUMBERING.test(name) && (!isCode(name) || isYear(name));

export function namesOf(columns: readonly TableColumn[], ...kinds: string[]): string[] {
  return columns.filter(({ type }) => kinds.includes(kindOfName(type))).map(({ name }) => name);
}

/** The user's search without the columns that are gone, or a first guess. */
export function searchFor(chosen: GroupSearch | undefined, columns: readonly TableColumn[]): GroupSearch {
  if (chosen)
    return { ...chosen, columns: comparable(columns).filter((name) => chosen.columns.includes(name)) };
  const numbers = namesOf(columns, "number").filter(isMeasurement);
  return {
    columns: (numbers.length > 0 ? numbers : namesOf(columns, "text", "boolean")).slice(0, MOST_SUGGESTED),
  };
}

/** A step's formula that gives each row the name of the nearest group. */
export function groupFormula(
  { groups, complete }: Required<Finding>["grouping"],
  names: readonly string[],
): string {
  const cases = groups.map(({ distance }, at) => `WHEN ${distance} THEN ${sqlText(names[at])}`);
  const nearest = `CASE least(${groups.map(({ distance }) => distance).join(", ")}) ${cases.join(" ")} END`;
  return complete === "" ? nearest : `if(${complete}, ${nearest}, null)`;
}

/** The user's question, or a first guess: the main amount, or else the rows, from one period to the next. */
export function changeFor(
  chosen: ChangeQuestion | undefined,
  columns: readonly TableColumn[],
): ChangeQuestion {
  const has = (name: string) => columns.some((column) => column.name === name);
  const numbers = namesOf(columns, "number");
  const by = [
    chosen?.by,
    ...namesOf(columns, "time"),
    ...numbers.filter(isYear),
    ...comparable(columns).filter((name) => PERIOD.test(name)),
  ].find((name) => name !== undefined && has(name));
  if (chosen) {
    const kept = { ...chosen, segments: chosen.segments?.filter(has) };
    return by === chosen.by ? kept : { ...kept, by, unit: undefined, before: undefined, after: undefined };
  }
  const named = (pattern: RegExp) => numbers.find((name) => wordsIn(name).some((word) => pattern.test(word)));
  const column = named(/^(revenue|sales|total|cnt)$/) ?? named(/^(amount|quantity|units)$/);
  return column === undefined ? { measure: "count", by } : { measure: "sum", column, by };
}

export function isComplete({ measure = "count", column, by }: ChangeQuestion): boolean {
  return by !== undefined && (measure === "count" || column !== undefined);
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
  return taken.some(({ name }) => name.toLowerCase() === wanted.toLowerCase())
    ? freeName(`${wanted}_`, taken)
    : wanted;
}
