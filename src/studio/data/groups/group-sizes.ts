// How large the compared groups are, and which are too small to say anything about.
import { percent } from "../../../charts/chart.ts";
import { countOf, KindlingError, listNames } from "../../../core/errors.ts";
import { sum } from "../../../core/numbers.ts";
import { filtered, groupedSql } from "../../../drivers/spark-sql.ts";
import type { Plan } from "../../../frame/plan/plan.ts";
import type { Run } from "../../../frame/run.ts";
import { sqlName, sqlText } from "../../../recipe/spark-text.ts";
import type { Comparison, FindingTable } from "./question.ts";

export interface Compared {
  /** From the largest. */
  sizes: { group: string; rows: number; isSmall: boolean }[];
  /** Keeps the groups that are not small, if any is. */
  condition?: string;
  remarks: string[];
}

const MOST_GROUPS = 100;

/** Beside a large group a handful of rows are strays. In a small table they are a group like any other. */
const fewestBeside = (largest: number) => Math.min(30, Math.max(largest / 200, Math.min(10, largest / 3)));

/** The groups that a headline may name: those with 1% of the rows, if there are two. */
export function leading<Group extends { rows: number }>(groups: Group[]): Group[] {
  const all = sum(groups.map(({ rows }) => rows));
  const large = groups.filter(({ rows }) => rows >= all / 100);
  return large.length >= 2 ? large : groups;
}

export async function comparedGroups(
  input: Plan,
  rows: number,
  { by, value }: Required<Comparison>,
  run: Run,
): Promise<Compared> {
  const text = `string(${sqlName(by)})`;
  const present = filtered(input, `${sqlName(by)} is not null and ${sqlName(value)} is not null`);
  const sql = await groupedSql(present, [text], ["count(*)"], run);
  const found = await run.queries.values<[string, number]>(
    `FROM (${sql}) ORDER BY a1 DESC, a0 LIMIT ${MOST_GROUPS + 1}`,
  );
  if (found.length > MOST_GROUPS)
    throw new KindlingError(
      `"${by}" has more than ${MOST_GROUPS} distinct values, too many groups to compare. Choose a column of categories, or keep some of them with a filter.`,
    );
  const sizes = found.map(([group, own]) => ({ group, rows: own, isSmall: own < fewestBeside(found[0][1]) }));
  const small = sizes.filter(({ isSmall }) => isSmall).map(({ group }) => group);
  const missing = rows - sum(sizes.map((size) => size.rows));
  const remarks = [
    small.length > 0 && `Too small to test or draw: ${listNames(small, 8)}.`,
    missing > 0 && `Left out: ${countOf(missing, "row")} with a missing value.`,
  ];
  return {
    sizes,
    condition: small.length > 0 ? `${text} not in (${small.map(sqlText).join(", ")})` : undefined,
    remarks: remarks.filter((remark) => remark !== false),
  };
}

/** The compared rows in a cell, in either language. */
export const frameCode = ({ condition }: Compared) =>
  condition ? `df.filter(${JSON.stringify(condition)})` : "df";

export function sizesTable(
  { sizes }: Compared,
  { by }: Comparison,
  heading?: string,
  figures?: Map<string, string>,
): FindingTable {
  const all = sum(sizes.map(({ rows }) => rows));
  return {
    label: "Groups",
    head: [by!, "Rows", ...(heading ? [heading] : [])],
    rows: sizes.map(({ group, rows }) => [
      group,
      `${rows.toLocaleString("en-US")} (${percent(rows / all)})`,
      ...(figures ? [figures.get(group) ?? "Too few rows"] : []),
    ]),
  };
}
