// A report as it is stored. It names tables and columns, and holds no figure but those of its snapshots.
import * as v from "valibot";
import { ChartSettings, TIME_UNITS } from "../charts/builder/settings.ts";
import { isSummarySpec } from "../charts/summary-mark.ts";
import { KindlingError } from "../core/errors.ts";
import { isTooDeep } from "../core/nesting.ts";
import { ChangeQuestion } from "../drivers/question.ts";
import { keyOf } from "../recipe/steps.ts";

export const REPORT_VERSION = 1;
export const GRID_COLUMNS = 12;
export const MOST_TILE_HEIGHT = 24;
export const MOST_TABLE_ROWS = 500;

export const PERIODS = { day: "Day", week: "Week", month: "Month", quarter: "Quarter", year: "Year" };
export type Period = keyof typeof PERIODS;

const Text = v.optional(v.string());
const Flag = v.optional(v.boolean());
const wholeNumber = (least: number, most: number) =>
  v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));

/** One figure of some rows, as a chart would measure it. Without a column it counts them. */
export const Figure = v.object({
  column: Text,
  ...v.pick(ChartSettings, ["aggregate", "share", "format"]).entries,
  label: Text,
});
export type Figure = v.InferOutput<typeof Figure>;

/** A column's values, or its times by period. Without a unit, one is chosen from the data. */
export const Grouping = v.object({ column: v.string(), timeUnit: v.optional(keyOf(TIME_UNITS)) });
export type Grouping = v.InferOutput<typeof Grouping>;

export const Comparison = v.object({
  /** The dates or times that place each row in a period. */
  column: v.string(),
  unit: keyOf(PERIODS),
  /** The period just before, unless it is the same one a year earlier. */
  against: v.optional(v.picklist(["previous", "year"])),
  /** Shows an unfinished period against the same part of the earlier one, instead of the last whole period. */
  toDate: Flag,
});
export type Comparison = v.InferOutput<typeof Comparison>;

const Snapshot = v.variant("kind", [
  v.object({
    kind: v.literal("chart"),
    spec: v.record(v.string(), v.unknown()),
    description: v.string(),
    note: Text,
  }),
  v.object({
    kind: v.literal("table"),
    columns: v.array(v.object({ name: v.string(), type: v.string(), numeric: v.boolean() })),
    rows: v.array(v.array(v.nullable(v.string()))),
    rowCount: wholeNumber(0, Number.MAX_SAFE_INTEGER),
  }),
  v.object({
    kind: v.literal("image"),
    type: v.picklist(["image/png", "image/jpeg"]),
    base64: v.pipe(v.string(), v.regex(/^[\w+/=\s]*$/)),
    description: v.string(),
  }),
]);
export type Snapshot = v.InferOutput<typeof Snapshot>;

const tile = <const Kind extends string, Entries extends v.ObjectEntries>(kind: Kind, entries: Entries) =>
  v.object({
    kind: v.literal(kind),
    id: v.string(),
    title: Text,
    width: wholeNumber(1, GRID_COLUMNS),
    height: wholeNumber(1, MOST_TILE_HEIGHT),
    ...entries,
  });

/** The path of a table of the Data screen, which is read after its steps. */
const table = v.string();
const limit = v.optional(wholeNumber(1, MOST_TABLE_ROWS));
/** `by` is a place among the columns that the tile shows. */
const sort = v.optional(v.object({ by: wholeNumber(0, 1000), descending: v.boolean() }));

export const Tile = v.variant("kind", [
  tile("chart", { table, settings: ChartSettings }),
  tile("number", { table, measure: Figure, compare: v.optional(Comparison), lowerIsBetter: Flag }),
  /** A summary. The groups past `limit` form one row, and a total follows. */
  tile("table", { table, groupBy: v.array(Grouping), measures: v.array(Figure), sort, limit }),
  /** Single rows. */
  tile("rows", { table, columns: v.array(v.string()), sort, limit }),
  /** Why a measure changed. No filter narrows it. */
  tile("change", { table, question: ChangeQuestion }),
  tile("text", { markdown: v.string() }),
  /** An output of a notebook or a run, which no filter narrows. `ofRows` is the user's word on whether it holds single rows. */
  tile("fixed", { output: Snapshot, from: v.string(), ofRows: Flag }),
]);
export type Tile = v.InferOutput<typeof Tile>;
export type TileOf<Kind extends Tile["kind"]> = Extract<Tile, { kind: Kind }>;

/** Whether a snapshot may hold single rows. A picture holds only what it shows. */
export function showsRows({ ofRows, output }: TileOf<"fixed">): boolean {
  return output.kind !== "image" && (ofRows ?? (output.kind === "table" || !isSummarySpec(output.spec)));
}

export const Filter = v.object({ id: v.string(), table, ...Grouping.entries, label: Text });
export type Filter = v.InferOutput<typeof Filter>;

const withOwnIds = <Item extends v.GenericSchema<{ id: string }>>(item: Item) =>
  v.pipe(
    v.array(item),
    v.check((items) => new Set(items.map(({ id }) => id)).size === items.length, "two have the same id"),
  );

export const Report = v.object({
  version: v.literal(REPORT_VERSION),
  title: v.string(),
  subtitle: Text,
  filters: withOwnIds(Filter),
  /** In reading order. They flow into rows of `GRID_COLUMNS`. */
  tiles: withOwnIds(Tile),
});
export type Report = v.InferOutput<typeof Report>;

export function writeReport(report: Report): string {
  return `${JSON.stringify(report, undefined, 2)}\n`;
}

export function parseReport(text: string): Report {
  const json = v.safeParse(v.pipe(v.string(), v.parseJson()), text);
  if (!json.success)
    throw new KindlingError(
      `This is not a report, or it is damaged: it is not JSON (${json.issues[0].received}).`,
    );
  if (isTooDeep(json.output))
    throw new KindlingError("This is not a report, or it is damaged: it is nested too deeply.");
  if (v.is(v.object({ version: v.pipe(v.number(), v.gtValue(REPORT_VERSION)) }), json.output))
    throw new KindlingError(
      "This report was saved by a newer version of Kindling. Update Kindling to open it.",
    );
  const parsed = v.safeParse(Report, json.output, { abortEarly: true });
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  const place = v.getDotPath(issue);
  const fault = issue.input === undefined ? "is missing" : `is wrong (${issue.message})`;
  throw new KindlingError(`This is not a report, or it is damaged${place ? `: "${place}" ${fault}` : ""}.`);
}
