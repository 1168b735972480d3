import type { Chart } from "../charts/chart.ts";
import { waterfallChart } from "../charts/waterfall.ts";
import { KindlingError } from "../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../core/options.ts";
import { isTime, typeName } from "../data/types.ts";
import { action } from "../frame/boundary.ts";
import { type DataFrame, planOf } from "../frame/data-frame.ts";
import { type Field, sameName } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { requireField } from "../ml/columns.ts";
import { kindOf } from "../profile/values.ts";
import { figuresOf } from "./figures.ts";
import { measureOf } from "./measure.ts";
import { divide, type Totals, valueOf } from "./parts.ts";
import { type ChangeQuestion, MEASURES, UNITS } from "./question.ts";
import { readRows } from "./read-rows.ts";
import { findCauses } from "./search.ts";
import { sidesOf } from "./sides.ts";
import type { Column } from "./spark-sql.ts";
import { ordinaryRange } from "./tails.ts";
import { methodOf, notesOf, sideLabels, type Story, summaryOf, tableOf, titleOf } from "./words.ts";

export interface ChangeOptions {
  /** What to explain. Default: a count without `column`, a sum of numbers, and a share of anything else. */
  measure?: "count" | "sum" | "mean" | "share";
  /** The column to sum, to average or to take a share of. Rows where it is missing do not count. */
  column?: string;
  /** For a share, the value whose rows are counted. */
  equals?: string | number | boolean;
  /** The column of times or of groups. Default: the first column of times. */
  by?: string;
  /** The length of the periods, if `before` and `after` are left out. Default: months, where there are two. */
  unit?: "day" | "week" | "month" | "quarter" | "year";
  /** A group, or a period such as "2025", "2025-Q1", "2025-01", "2025-01-31" or "2025-01-06..2025-01-12". */
  before?: string | number | boolean;
  /** The other one. Default: the latest complete period, with the one before it. */
  after?: string | number | boolean;
  /** The columns in which to look for causes. Default: all but those that seem to restate the measure. */
  segments?: readonly string[];
}

/** One side of a comparison. */
export interface ChangeSide {
  /** The measure. It is NaN for a mean of no rows. */
  value: number;
  /** How many rows count towards it. */
  rows: number;
}

/** One bar of the waterfall. */
export interface ChangePart {
  /** "calendar" is what unlike days make, "extremes" a few rows with far values, and "rest" all other rows. */
  kind: "calendar" | "extremes" | "cause" | "rest";
  /** Such as "region is North". */
  label: string;
  /** A condition for `filter` that keeps its rows. */
  where: string;
  /** Its rows in the first period or group. */
  before: ChangeSide;
  /** Its rows in the second. */
  after: ChangeSide;
  /** Its part of the whole change: `mix` and `rate` together. */
  change: number;
  /** From its number of rows, or in a mean or a share from its share of the rows. */
  mix: number;
  /** From its own mean. */
  rate: number;
}

/** Why a measure differs between two periods or groups. */
export interface ChangeExplanation {
  /** The measure, and what is compared. */
  title: string;
  /** The finding in sentences. */
  summary: string[];
  /** What to bear in mind, such as columns that were not tried. */
  notes: string[];
  /** The first period or group. */
  before: ChangeSide;
  /** The second. */
  after: ChangeSide;
  /** The second's value less the first's. */
  change: number;
  /** Their changes add up to `change`. */
  parts: ChangePart[];
  /** The parts that are segments, from the one that departs most from the rest. None where there is only noise. */
  causes: ChangePart[];
  /** The waterfall. */
  chart: Chart;
}

const NAME = "explainChange";
const MOST_COLUMNS = 100;

/**
 * Finds the segments that explain why a count, sum, mean or share differs between two periods or groups.
 * @example
 * const sales = spark.range(4000).selectExpr("2024 + id % 2 AS year", "id % 5 AS shop", "50 + 10 * randn(1) AS amount");
 * const raised = sales.withColumn("amount", expr("amount + if(year = 2025 AND shop = 3, 20, 0)"));
 * const found = await explainChange(raised, { measure: "mean", column: "amount", by: "year" });
 * console.log(found.summary);
 * await display(found.chart);
 */
export function explainChange(frame: DataFrame, options: ChangeOptions = {}): Promise<ChangeExplanation> {
  const [input, question] = [planOf(frame, NAME), questionOf(options)];
  return action(NAME, "Looking for causes", async (run) =>
    explanationOf(await storyOf(input, question, run)),
  );
}

function questionOf(options: ChangeOptions): ChangeQuestion {
  requireKnownOptions(
    options,
    ["measure", "column", "equals", "by", "unit", "before", "after", "segments"],
    NAME,
  );
  const { measure, column, by, unit, segments } = options;
  for (const [name, value, known] of [
    ["measure", measure, MEASURES],
    ["unit", unit, UNITS],
  ] as const) {
    const names = Object.keys(known);
    requireThat(
      value === undefined || names.includes(value),
      `${NAME}'s ${name}`,
      `one of ${names.join(", ")}`,
      value,
    );
  }
  for (const [name, value] of Object.entries({ column, by }))
    if (value !== undefined) requireText(value, `${NAME}'s ${name}`);
  const isNames = Array.isArray(segments) && segments.every((name) => typeof name === "string");
  requireThat(segments === undefined || isNames, `${NAME}'s segments`, "a list of column names", segments);
  const [equals, before, after] = (["equals", "before", "after"] as const).map((name) => {
    const value = options[name];
    const isPlain = ["undefined", "string", "number", "bigint", "boolean"].includes(typeof value);
    requireThat(isPlain, `${NAME}'s ${name}`, 'a number or text, such as "2025-01"', value);
    return value?.toString();
  });
  return { measure, column, by, unit, equals, before, after, segments: segments && [...segments] };
}

function usableColumn(fields: readonly Field[], name: string, role: string): Column {
  const field = requireField(fields, name, role);
  if (kindOf(field.type) !== "other") return field;
  throw new KindlingError(
    `${role} must hold numbers, text or times, but "${name}" is ${typeName(field.type)}.`,
  );
}

async function storyOf(input: Plan, question: ChangeQuestion, run: Run): Promise<Story> {
  const { fields } = await run.analyze(input);
  const byName = question.by ?? fields.find(({ type }) => isTime(type))?.name;
  if (byName === undefined)
    throw new KindlingError(
      "The table has no column of times. Say by which column its two groups are told apart.",
    );
  const by = usableColumn(fields, byName, "The column of periods or groups");
  const column =
    question.column === undefined ? undefined : usableColumn(fields, question.column, "The measure's column");
  if (column === by)
    throw new KindlingError(`"${by.name}" cannot be both the measure and what is compared. Choose another.`);
  const named = question.segments?.map((name) => usableColumn(fields, name, "A column of segments"));
  // A name that two columns share, as after a join, cannot be used in a condition.
  const unique = fields.filter((own) =>
    fields.every((other) => other === own || !sameName(other.name, own.name)),
  );
  const usable = [...new Set(named ?? unique)].filter(
    (own) => kindOf(own.type) !== "other" && own !== column && (own !== by || isTime(by.type)),
  );
  const measure = await measureOf(input, column, question, run);
  const sides = await sidesOf(input, by, question, run);
  if (usable.length > MOST_COLUMNS)
    sides.notes.push(`Only the first ${MOST_COLUMNS} of ${usable.length} columns were tried.`);
  const table = await readRows(input, measure, sides, usable.slice(0, MOST_COLUMNS), Boolean(named), run);
  const findings = await findCauses(table, measure, run);
  const ordinary =
    table.panel || measure.kind === "share" ? ([-Infinity, Infinity] as const) : ordinaryRange(table.values);
  const division = await divide(input, measure, sides, findings, ordinary, run);
  return {
    ...division,
    measure,
    sides,
    table,
    isReal: findings.isReal,
    figures: figuresOf(division, measure),
  };
}

function explanationOf(story: Story): ChangeExplanation {
  const { measure, figures } = story;
  const sideOf = (totals: Totals): ChangeSide => ({ value: valueOf(totals, measure), rows: totals.rows });
  const parts = story.parts.map(({ kind, label, where, before, after, mix, rate }) => ({
    kind,
    label,
    where,
    before: sideOf(before),
    after: sideOf(after),
    change: mix + rate,
    mix,
    rate,
  }));
  const [before, after, title] = [sideOf(story.before), sideOf(story.after), titleOf(story)];
  const [first, last] = sideLabels(story.sides);
  const chart = waterfallChart(
    title,
    { label: first, value: figures.before, text: figures.plain(figures.before) },
    figures.parts.map(({ change }, at) => ({
      label: parts[at].label,
      value: change,
      text: figures.signed(change),
    })),
    { label: last, value: figures.after, text: figures.plain(figures.after) },
  );
  const causes = parts.filter(({ kind }) => kind === "cause");
  const [summary, notes] = [summaryOf(story), [...notesOf(story), ...methodOf(story)]];
  return { title, summary, notes, before, after, change: after.value - before.value, parts, causes, chart };
}

/** @internal `explainChange` within a run, with what a screen or a report needs besides. */
export async function changeOf(input: Plan, question: ChangeQuestion, run: Run) {
  const story = await storyOf(input, question, run);
  const { measure, sides, parts } = story;
  const sizes = parts.flatMap(({ before, after }) => [before.rows, after.rows]).filter((rows) => rows > 0);
  return {
    ...explanationOf(story),
    notes: notesOf(story),
    method: methodOf(story),
    table: tableOf(story),
    /** The fewest rows behind any figure. */
    smallestGroup: Math.min(...sizes, ...sides.oddDays.map(({ rows }) => rows)),
    /** What the defaults came to, and what else could be chosen. */
    settled: {
      by: sides.by.name,
      column: measure.column?.name,
      segments: [...new Set(story.table.dimensions.map(({ column }) => column))],
      unit: sides.unit,
      before: sides.pair[0].text,
      after: sides.pair[1].text,
      equals: measure.equals,
    },
    choices: { sides: sides.choices, values: measure.choices ?? [] },
  };
}
