import { UnreadableColumnError } from "../data/segments/unreadable-column.ts";
import { isInteger, typeName, type NamedType, type SqlType } from "../data/types.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { mainRange, numberEdges, RANGE_SHARES, timeEdges } from "./bins.ts";
import { engineTally } from "./engine-tally.ts";
import { memoryTallies } from "./memory-tally.ts";
import type { Tally } from "./tally.ts";
import type { ColumnProfile } from "./types.ts";
import { columnsQuery, kindOf } from "./values.ts";

const MOST_BARS = 30;
const TOP_VALUES = 8;
/** Counting more distinct values than this one by one would risk the engine's memory. */
const MOST_EXACT_VALUES = 8_000_000;

/** The profiles of one of `profileBatches`. */
export async function profileColumns(
  plan: Plan,
  places: readonly number[],
  rows: number,
  run: Run,
): Promise<ColumnProfile[]> {
  const { fields } = await run.analyze(plan);
  const types = places.map((place) => fields[place].type);
  let tallies: (Tally | undefined)[] = [];
  try {
    if (places.length > 1) tallies = await memoryTallies(await columnsQuery(plan, places, run), types, run);
  } catch (error) {
    // Each on its own, the other columns can still be read.
    if (!(error instanceof UnreadableColumnError)) throw error;
  }
  const profiles: ColumnProfile[] = [];
  for (const [at, place] of places.entries()) {
    const tally = tallies[at];
    profiles.push(
      await (tally ? profileOf(fields[place], tally, rows) : profileColumn(plan, place, rows, run)),
    );
  }
  return profiles;
}

export async function profileColumn(
  plan: Plan,
  place: number,
  rows: number,
  run: Run,
  mostExact = MOST_EXACT_VALUES,
): Promise<ColumnProfile> {
  const column = (await run.analyze(plan)).fields[place];
  try {
    const query = await columnsQuery(plan, [place], run);
    return await profileOf(column, await engineTally(query, column.type, rows, mostExact, run), rows);
  } catch (error) {
    if (!(error instanceof UnreadableColumnError)) throw error;
    return { ...blankProfile(column), kind: "other", unreadable: error.message };
  }
}

const blankProfile = ({ name, type }: NamedType): ColumnProfile => ({
  name,
  type: typeName(type),
  nulls: 0,
  distinct: 0,
  min: null,
  max: null,
  mean: null,
  kind: kindOf(type),
  nonFinite: 0,
});

async function profileOf(column: NamedType, tally: Tally, rows: number): Promise<ColumnProfile> {
  const { present, distinct, isEstimated } = tally;
  const basics: ColumnProfile = {
    ...blankProfile(column),
    nulls: rows - present,
    distinct,
    ...(isEstimated && { estimated: true }),
  };
  if (present === 0 || basics.kind === "other") return basics;
  const isOrdered = basics.kind === "number" || basics.kind === "time";
  return { ...basics, ...(await (isOrdered ? spreadOf(tally, column.type) : tally.top(TOP_VALUES))) };
}

async function spreadOf(tally: Tally, type: SqlType): Promise<Partial<ColumnProfile>> {
  const { finite, low, high, least, greatest } = await tally.bounds();
  if (finite === 0) return { nonFinite: tally.present };

  const quantiles = await tally.quantiles(RANGE_SHARES);
  const [, lower, median, upper] = quantiles;
  const isNumber = kindOf(type) === "number";
  // Whole doubles get one bar for each number, as integers do.
  const isWhole = isNumber && (isInteger(type) || (await tally.areWhole()));
  const range = isWhole && high - low < MOST_BARS ? { low, high } : mainRange({ low, high }, quantiles);
  const edges = isNumber
    ? numberEdges(range, MOST_BARS, isWhole)
    : timeEdges(range, MOST_BARS, type.kind === "date");
  const fences = { low: lower - 1.5 * (upper - lower), high: upper + 1.5 * (upper - lower) };
  // Centred on the median and scaled by a power of two, to avoid cancellation and overflow in the squares.
  const scale = 2 ** Math.min(1023, Math.ceil(Math.log2(high / 2 - low / 2 || 1)));
  const centre = median / scale;
  const { counts, offsets, squares, below, above } = await tally.sums({ edges, fences, scale, centre });
  const variance = Math.max(0, squares - offsets ** 2 / finite) / (finite - 1);
  return {
    min: plainBound(least, type),
    max: plainBound(greatest, type),
    nonFinite: tally.present - finite,
    quartiles: [lower, median, upper],
    histogram: { edges, counts, ...(isWhole && edges[1] - edges[0] === 1 && { single: true }) },
    // Where most rows share one value, every other value would be called an outlier.
    ...(upper > lower && { outliers: { ...fences, below, above } }),
    ...(isNumber && { mean: (centre + offsets / finite) * scale }),
    ...(isNumber && finite > 1 && { deviation: Math.sqrt(variance) * scale }),
  };
}

function plainBound(text: string, type: SqlType): number | string {
  if (type.kind === "date") return text;
  if (type.kind === "timestamp") return text.replace(/ (\d\d:[\d:.]+)$/, "T$1Z");
  if (type.kind === "double" || type.kind === "float" || Number.isSafeInteger(Number(text.replace(".", ""))))
    return Number(text);
  const digits = text
    .replace(/(\.\d*?)0+$/, "$1")
    .replace(/\D/g, "")
    .replace(/^0+/, "");
  return digits.length <= 15 ? Number(text) : text;
}
