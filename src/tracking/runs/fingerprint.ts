import { quoteText } from "../../data/sql-text.ts";
import { typeName } from "../../data/types.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { firstRows } from "../../frame/results/collect.ts";
import type { Run } from "../../frame/run.ts";
import type { DataSummary } from "./run-details.ts";

/** A run reads and keeps no more of its rows than this, so that recording stays quick beside the fit. */
const MOST_RECORDED_VALUES = 10_000_000;

export async function summarise(plan: Plan, run: Run): Promise<DataSummary> {
  const { fields } = await run.analyze(plan);
  const columns = fields.map(({ name, type }) => ({ name, type: typeName(type) }));
  const mostRows = Math.ceil(MOST_RECORDED_VALUES / Math.max(1, fields.length));
  const { sql } = await run.select(firstRows(plan, mostRows));
  const cells = ["place", ...fields.map((_, at) => `a${at}`)].join(", ");
  const [[hashedRows, fingerprint]] = await run.queries.values<[number, string]>(
    `SELECT count(*), left(md5(concat(${quoteText(JSON.stringify(columns))}, bit_xor(hash(hash(${cells}))))), 16) ` +
      `FROM (SELECT *, row_number() OVER () AS place FROM (${sql}))`,
  );
  return {
    fingerprint,
    rows: hashedRows < mostRows ? hashedRows : await run.count(plan),
    hashedRows,
    columns,
  };
}
