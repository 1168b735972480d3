import { sum } from "../../core/numbers.ts";
import { countTexts, type Table, type Texts } from "../../data/memory-columns.ts";
import { rowsWhere, evenlySpaced } from "../../data/row-lists.ts";
import type { Input } from "../inputs.ts";
import type { Target } from "../target.ts";
import { DATE_PARTS, type FittedFeatures, type FeatureSpec, type Signal } from "./feature-spec.ts";
import type { FoldOfDraw } from "./inner-folds.ts";
import { responsesOf, meanShifts, type Response } from "./label-means.ts";
import { pairSignals } from "./pairs.ts";
import { scalingOf } from "./scaling.ts";
import { levelReader, placesIn, signalReader } from "./signals.ts";
import { summariseColumn } from "./summarise-column.ts";
import { bucketsAt } from "./words.ts";

/** Quantiles come from a sample, and missing values are looked for in a larger one. */
const [SAMPLE_ROWS, CHECKED_ROWS] = [4000, 200_000];
/** A category with more levels is given to trees as the label's mean, out of fold. */
const MOST_PLAIN_LEVELS = 32;
const MOST_ONE_HOT_LEVELS = 500;
const MOST_LEVELS = 50_000;
const MOST_WORDS = 5000;
const MOST_KNOTS = 32;
/** Past this many columns, the scaled vector has no knots, which would treble its size. */
const MOST_KNOTTED_COLUMNS = 100;

/** The table that features are fitted on. */
export interface Examples {
  inputs: readonly Input[];
  table: Table;
  target: Target;
  innerFolds: Float64Array;
  foldOfDraw?: FoldOfDraw;
}

export function fitFeatures(examples: Examples, rows: Uint32Array): FittedFeatures {
  const fitter = new Fitter(examples, rows);
  for (const { name, role } of examples.inputs) {
    if (role === "category") fitter.addCategory(name);
    else if (role === "text") fitter.addText(name);
    else fitter.addNumber(name, { kind: "number", column: name });
    if (role === "date")
      for (const part of DATE_PARTS)
        fitter.addNumber(`${name}: ${part}`, { kind: "datePart", column: name, part });
  }
  for (const [name, signal] of pairSignals(examples.inputs, examples.table, rows))
    fitter.addNumber(name, signal);
  const summary = examples.inputs.map((input) =>
    summariseColumn(input, examples.table.get(input.name)!, rows),
  );
  return { spec: { ...fitter.spec, summary }, outOfFold: fitter.outOfFold, foldOfDraw: examples.foldOfDraw };
}

class Fitter {
  readonly spec: FeatureSpec;
  readonly outOfFold = new Map<Signal, Signal[]>();
  private readonly responses: Response[];
  private readonly knotCount: number;
  private readonly sampleRows: number;
  private readonly checkedRows: Uint32Array;

  constructor(
    private readonly examples: Examples,
    private readonly rows: Uint32Array,
  ) {
    const { inputs, target } = examples;
    this.spec = { inputs: [...inputs], numbers: [], categories: [], texts: [] };
    this.checkedRows = evenlySpaced(rows, CHECKED_ROWS);
    this.sampleRows = inputs.length > MOST_KNOTTED_COLUMNS ? SAMPLE_ROWS / 8 : SAMPLE_ROWS;
    this.responses = responsesOf(target, rows);
    this.knotCount =
      inputs.length > MOST_KNOTTED_COLUMNS
        ? 0
        : Math.min(MOST_KNOTS, Math.round(Math.cbrt(rows.length) / 1.5));
  }

  addNumber(name: string, signal: Signal, knotCount = this.knotCount): void {
    const read = signalReader(signal, this.examples.table);
    const known = rowsWhere(this.checkedRows, (row) => Number.isFinite(read(row)));
    const sorted = new Float64Array(evenlySpaced(known, this.sampleRows)).map(read).sort();
    const isFlagged = known.length < this.checkedRows.length && signal.kind !== "datePart";
    const isConstant = sorted[0] === sorted.at(-1) && !known.some((row) => read(row) !== sorted[0]);
    if (isConstant && signal.kind !== "number" && signal.kind !== "length") return;
    const scaling = scalingOf(sorted, knotCount);
    this.spec.numbers.push({ name, signal, fill: sorted[sorted.length >> 1] ?? 0, isFlagged, scaling });
  }

  addCategory(column: string): void {
    const texts = this.examples.table.get(column) as Texts;
    const found: [string | null, number][] = countTexts(texts, this.rows);
    const nulls = this.rows.length - sum(found.map(([, count]) => count));
    if (nulls > 0) found.unshift([null, nulls]);
    const commonest = found.sort(([, a], [, b]) => b - a).slice(0, MOST_LEVELS);
    const [levels, counts] = [commonest.map(([level]) => level), commonest.map(([, count]) => count)];
    const isLarge = levels.length > MOST_PLAIN_LEVELS;
    const common = levels.filter((_, at) => counts[at] >= (isLarge ? 5 : 1)).slice(0, MOST_ONE_HOT_LEVELS);
    this.spec.categories.push({ column, levels: common });

    const levelOf = levelReader(texts, levels);
    const shiftsOf = (response: Response) =>
      meanShifts(levels.length, this.rows, this.examples.innerFolds, response, (row, visit) =>
        visit(levelOf(row)),
      );
    const lookup = (values: number[], other: number): Signal => ({
      kind: "lookup",
      column,
      levels,
      values,
      other,
    });
    const plain = { name: column, fill: 0, isFlagged: false };
    if (isLarge) {
      for (const response of this.responses)
        this.addLearned(
          `${column}: mean ${response.name}`,
          shiftsOf(response).map((shifts) => lookup(shifts, 0)),
        );
      // A training row must not count itself, since a new row cannot.
      const others = (own: number) =>
        lookup(
          counts.map((count) => count - own),
          0,
        );
      const signal = others(0);
      this.outOfFold.set(signal, [others(1)]);
      this.spec.numbers.push({ ...plain, name: `${column}: count`, signal });
    } else if (this.responses.length > 1) {
      this.spec.numbers.push({
        ...plain,
        signal: lookup([...levels.keys()], levels.length),
        categories: levels.length + 1,
      });
    } else {
      // Levels are ranked by their means, so that a tree can group them with a few splits.
      const [shifts] = shiftsOf(this.responses[0]);
      const rankOf = (shift: number) => shifts.filter((other) => other < shift).length;
      const ranks = shifts.map(
        (shift, at) => rankOf(shift) + shifts.slice(0, at).filter((other) => other === shift).length,
      );
      this.spec.numbers.push({ ...plain, signal: lookup(ranks, rankOf(0) - 0.5) });
    }
  }

  addText(column: string): void {
    const texts = this.examples.table.get(column) as Texts;
    const counts = new Map<number, number>();
    for (const row of this.rows)
      for (const bucket of bucketsAt(texts, row)) counts.set(bucket, (counts.get(bucket) ?? 0) + 1);
    const repeated = [...counts].filter(([, count]) => count > 1).toSorted(([, a], [, b]) => b - a);
    const buckets = repeated.slice(0, MOST_LEVELS).map(([bucket]) => bucket);
    this.spec.texts.push({ column, buckets: buckets.slice(0, MOST_WORDS) });
    this.addNumber(`${column}: length`, { kind: "length", column });
    const placeOf = placesIn(buckets);
    for (const response of this.responses) {
      const shifts = meanShifts(
        buckets.length,
        this.rows,
        this.examples.innerFolds,
        response,
        (row, visit) => {
          for (const bucket of bucketsAt(texts, row)) visit(placeOf.get(bucket) ?? -1);
        },
      );
      this.addLearned(
        `${column}: words for ${response.name}`,
        shifts.map((values) => ({ kind: "words", column, buckets, values })),
      );
    }
  }

  private addLearned(name: string, [signal, ...byFold]: Signal[]): void {
    this.outOfFold.set(signal, byFold);
    this.addNumber(name, signal, 0);
  }
}
