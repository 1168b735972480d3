import { countOf, KindlingError } from "../../core/errors.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import { toTextSql } from "../../frame/expr/to-text.ts";
import { checkedColumn, noRows, requireField, requireNumber, type NumberRule } from "../columns.ts";
import type { Sample } from "./statistic.ts";

/** @internal One group's values of a number. */
export interface GroupMoments {
  /** Its value in the column of groups, as text. */
  group: string;
  rows: number;
  mean: number;
  /** The sample variance. NaN for a single row. */
  variance: number;
}

const MAX_GROUPS = 100;

const FINITE_OR_NULL: NumberRule = {
  holds: (value) => `coalesce(isfinite(${value}), true)`,
  explain: (column, rows, example) =>
    `"${column}" must be a finite number or null, but it is something else, such as ${example}, in ${rows}. Filter those rows out.`,
};

/** @internal In the groups' order. Rows with a null in either column are left out, and counted. */
export async function groupMoments(
  { input, fields, run, stage }: Sample,
  valueCol: string,
  groupCol: string,
): Promise<{ groups: GroupMoments[]; leftOut: number }> {
  requireNumber(fields, valueCol, `${stage}'s column of values`);
  const { type } = requireField(fields, groupCol, `${stage}'s column of groups`);
  if (type.kind === "vector")
    throw new KindlingError(`"${groupCol}" is a vector. Group by a column of categories.`);
  const value = checkedColumn(valueCol, FINITE_OR_NULL);
  const { sql } = await run.select({ kind: "select", input, items: [columnNamed(groupCol), value] });
  const found = await run.queries.values<[string | null, number, number, number, number | null]>(
    `SELECT ${toTextSql("a0", type, "show")}, count(*), count(a1), favg(a1), var_samp(a1) FROM (${sql}) ` +
      `GROUP BY a0 ORDER BY a0 NULLS LAST LIMIT ${MAX_GROUPS + 1}`,
  );
  if (found.length === 0) throw noRows(stage);
  if (found.length > MAX_GROUPS) {
    throw new KindlingError(
      `"${groupCol}" has more than ${countOf(MAX_GROUPS, "distinct value")}, too many groups to compare. Choose a column of categories, or keep some of them with a filter.`,
    );
  }
  const groups = found.flatMap(([group, , rows, mean, variance]) =>
    group === null || rows === 0 ? [] : { group, rows, mean, variance: variance ?? NaN },
  );
  return {
    groups,
    leftOut: found.reduce((rows, [group, all, counted]) => rows + all - (group === null ? 0 : counted), 0),
  };
}
