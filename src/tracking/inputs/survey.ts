// Counts what rows to score hold, in the terms of the training summary. It reads them at most twice.
import { ROUNDING } from "../../automl/features/summarise-column.ts";
import { DOUBLE, STRING, TIMESTAMP } from "../../data/types.ts";
import { cast, type Expr } from "../../frame/expr/expression.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { NumberSummary } from "../../ml/preparation/column-summary.ts";
import type { KnownInput } from "./known-inputs.ts";

/** Of a column's values, only the most common are fetched. */
const MOST_VALUES = 100_000;

export interface Surveyed extends KnownInput {
  name: string;
  value: Expr;
}

export interface Survey {
  rows: number;
  empty: number;
  /** A category's values with their counts, the largest first. */
  values: [text: string, count: number][];
  numbers?: {
    min: number;
    max: number;
    /** How many lie outside the training range, and how many far outside. */
    outside: number;
    far: number;
    /** How many are no larger than each cut. */
    below: number[];
  };
}

type Spread = NonNullable<NumberSummary["spread"]>;

/** How far past the training range a value may lie: further for a long tail, and for dates at least their whole span. */
function farLimits({ min, max, cuts }: Spread, isDate: boolean): [number, number] {
  const least = (max - min) * (isDate ? 1 : 0.5) + ROUNDING * Math.abs(max);
  const [low, high] = [cuts[0][0], cuts.at(-1)![0]];
  return [min - Math.max(least, 3 * (low - min)), max + Math.max(least, 3 * (max - high))];
}

function aggregatesOf({ summary }: Surveyed, column: string): string[] {
  const count = (condition: string) => `count(CASE WHEN ${condition} THEN 1 END)`;
  if (summary?.kind !== "number" && summary?.kind !== "date") return [count(`trim(${column}) <> ''`)];
  const { spread } = summary;
  if (!spread) return [`count(${column})`];
  const double = (value: number) => `'${value}'::DOUBLE`;
  const beyond = (low: number, high: number) =>
    count(`${column} < ${double(low)} OR ${column} > ${double(high)}`);
  const slack =
    ROUNDING * Math.max(spread.max - spread.min, summary.kind === "date" ? 0 : Math.abs(spread.max));
  return [
    `count(${column})`,
    `min(${column})`,
    `max(${column})`,
    beyond(spread.min - slack, spread.max + slack),
    beyond(...farLimits(spread, summary.kind === "date")),
    `array_to_string(map_values(histogram(${column}, [${spread.cuts.map(([cut]) => double(cut)).join(", ")}])), ',')`,
  ];
}

export async function survey(plan: Plan, columns: readonly Surveyed[], run: Run): Promise<Survey[]> {
  if (columns.length === 0) return [];
  const items = columns.map(({ value, summary }) => {
    if (summary?.kind === "date") return cast(cast(value, TIMESTAMP), DOUBLE);
    return cast(value, summary?.kind === "number" ? DOUBLE : STRING);
  });
  const { sql, fields } = await run.select(select(plan, items), ({ id, type }, at) =>
    type.kind === "string" ? `${id} AS a${at}` : `CASE WHEN isfinite(${id}) THEN ${id} END AS a${at}`,
  );
  const aggregates = columns.map((column, at) => aggregatesOf(column, `a${at}`));
  const [[rows, ...figures]] = await run.queries.values<number[]>(
    `SELECT count(*), ${aggregates.flat().join(", ")} FROM (${sql})`,
  );
  const surveys = aggregates.map(({ length }): Survey => {
    const [filled, min, max, outside, far, bins] = figures.splice(0, length);
    const counted = { rows, empty: rows - filled, values: [] };
    if (length === 1 || filled === 0) return counted;
    let sum = 0;
    const below = String(bins)
      .split(",")
      .map((count) => (sum += Number(count)));
    return { ...counted, numbers: { min, max, outside, far, below } };
  });

  const places = columns.flatMap(({ spellings }, at) =>
    spellings && fields[at].type.kind === "string" ? at : [],
  );
  if (places.length === 0) return surveys;
  const pairs = `SELECT unnest([${places.join(", ")}]) AS place, unnest([${places.map((at) => `a${at}`).join(", ")}]) AS cell FROM (${sql})`;
  const counts = await run.queries.values<[number, string, number]>(
    `SELECT place, cell, count(*) AS n FROM (${pairs}) WHERE trim(cell) <> '' GROUP BY 1, 2 ` +
      `QUALIFY row_number() OVER (PARTITION BY place ORDER BY n DESC, cell) <= ${MOST_VALUES} ORDER BY n DESC, cell`,
  );
  for (const [at, text, count] of counts) surveys[at].values.push([text, count]);
  return surveys;
}
