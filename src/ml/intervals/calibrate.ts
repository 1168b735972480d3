// Cross-conformal prediction. A shape says how wide each row's interval is beside the others', and one factor, found on
// errors that the shape had not seen, makes it hold the wanted share of labels.
import { Field, Float64, makeData, makeVector, Struct, Table, tableToIPC } from "apache-arrow";
import { randomBits } from "../../compute/random.ts";
import { mean, sum } from "../../core/numbers.ts";
import { everyRow, rowsWhere, take } from "../../data/row-lists.ts";
import { DOUBLE } from "../../data/types.ts";
import { vectorSize, type VectorPart } from "../../data/vector-type.ts";
import type { Run } from "../../frame/run.ts";
import { matricesFrom, type PoolMatrix } from "../matrices.ts";
import type { Estimator } from "../stage.ts";
import { TrainingData, vectorField } from "../training-data.ts";
import { HistGBTRegressor } from "../tree/hist-gbt.ts";
import { fitTrial, predict, type SupervisedModel } from "../trial.ts";
import {
  bandsOf,
  conformalBound,
  LEAST_SHAPED_ROWS,
  scaled,
  scoreOf,
  spreadOf,
  valueAt,
  weightedQuantile,
  widthOf,
  type Bands,
  type Errors,
} from "./bands.ts";

const SHAPE_FOLDS = 3;
/** The fold of a row that no shape learns from. */
export const HELD_OUT = -1;
/** With fewer rows, or more features, a width depends on the prediction alone. */
const [LEAST_SCALED_ROWS, MOST_FEATURES] = [300, 1000];
/** The most errors that are worth using, and the most values of their features. */
const [MOST_ROWS, MOST_VALUES] = [20_000, 600_000];

/** For `shrinkageOf`. They are on the low side of what real tables show, so that an interval errs on the wide side. */
const [LEARNING_POWER, MOST_POWER] = [0.25, 0.15];

const EVEN: Bands = { knots: [0], below: [1], above: [1] };

/** How many errors to give `calibrate`, for rows with this many features. */
export function usefulRows(features: number): number {
  return features > MOST_FEATURES
    ? MOST_ROWS
    : Math.max(3000, Math.min(MOST_ROWS, Math.floor(MOST_VALUES / features)));
}

export interface Evidence extends Errors {
  /** For each row, one of `SHAPE_FOLDS`, or `HELD_OUT`. Rows whose errors are related share a fold. */
  folds: Int8Array;
  /** The rows' vector of features. */
  features?: { name: string; parts: readonly VectorPart[]; load(run: Run): Promise<PoolMatrix[]> };
}

/** A group stays in one fold, and so does a stretch of time. A key is NaN for a row that is related to no other. */
export function shapeFolds(keys: Float64Array, known: Uint32Array, isByTime: boolean): Int8Array {
  const times = take(keys, known).sort();
  const cuts = Array.from(
    { length: SHAPE_FOLDS - 1 },
    (_, at) => times[Math.floor(((at + 1) * times.length) / SHAPE_FOLDS)],
  );
  return Int8Array.from(keys, (key, row) =>
    isByTime && !Number.isNaN(key)
      ? cuts.filter((cut) => key >= cut).length
      : randomBits(0, Number.isNaN(key) ? row : key) % SHAPE_FOLDS,
  );
}

export interface Shape {
  bands: Bands;
  /** Predicts from a row's features what its bands are multiplied by. */
  scale?: SupervisedModel;
}

export interface Calibrated {
  shape: Shape;
  /** How intervals that were calibrated without the held-out rows did on them. */
  heldOut?: { coverage: number; meanWidth: number; rows: number };
}

/** A shape, with its scale for every row. */
type Fitted = Shape & { scales?: Float64Array };

/** `shrinkage` is the delivered model's error as a share of these, which come from models of fewer rows. */
export async function calibrate(
  evidence: Evidence,
  level: number,
  shrinkage: number,
  run: Run,
): Promise<Calibrated> {
  const { predictions, errors, weights, folds, features } = evidence;
  const all = rowsWhere(everyRow(errors.length), (row) => weights[row] > 0);
  const held = rowsWhere(all, (row) => folds[row] === HELD_OUT);
  const shaping = held.length < all.length ? rowsWhere(all, (row) => folds[row] !== HELD_OUT) : all;
  const parts = Array.from({ length: SHAPE_FOLDS }, (_, fold) =>
    rowsWhere(shaping, (row) => folds[row] !== fold),
  );
  const isCrossed = parts.every(({ length }) => length >= LEAST_SHAPED_ROWS);
  // Shape `SHAPE_FOLDS` learns from every fold. It is delivered, and judged on the held-out rows.
  const trainings = [...parts, shaping];
  const placeOf = (row: number) => (folds[row] === HELD_OUT ? SHAPE_FOLDS : folds[row]);

  const judged = (shapes: readonly Fitted[]) => {
    const scaleOf = (row: number) => shapes[placeOf(row)].scales?.[row] ?? 1;
    const scores = errors.map(
      (error, row) => scoreOf(shapes[placeOf(row)].bands, predictions[row], error) / scaleOf(row),
    );
    const widths = predictions.map((own, row) => widthOf(shapes[placeOf(row)].bands, own) * scaleOf(row));
    const boundOn = (rows: Uint32Array) => conformalBound(take(scores, rows), take(weights, rows), level);
    const bound = boundOn(shaping);
    // The interval score, with each miss measured in its own band so that a few wild labels do not decide.
    const losses = Float64Array.from(shaping, (row) => {
      const miss = Math.min(3 * bound, Math.max(0, scores[row] - bound));
      return weights[row] * widths[row] * (bound + miss / (1 - level));
    });
    return { shape: shapes[SHAPE_FOLDS], scores, widths, bound, pooled: boundOn(all), loss: sum(losses) };
  };

  const plainOf = (rows: Uint32Array) =>
    isCrossed ? bandsOf(evidence, rows, spreadOf(evidence, rows), level) : EVEN;
  let best = judged(trainings.map((rows) => ({ bands: plainOf(rows) })));
  if (
    isCrossed &&
    features &&
    shaping.length >= LEAST_SCALED_ROWS &&
    vectorSize(features.parts) <= MOST_FEATURES
  ) {
    const adapted = judged(await scaledShapes(evidence, features, trainings, level, run));
    if (adapted.loss < best.loss) best = adapted;
  }

  const { shape, scores, widths, bound, pooled } = best;
  const heldMean = (of: (row: number) => number) =>
    sum(Float64Array.from(held, (row) => weights[row] * of(row))) / sum(take(weights, held));
  return {
    shape: { bands: scaled(shape.bands, shrinkage * pooled), scale: shape.scale },
    ...(held.length > 0 && {
      heldOut: {
        coverage: heldMean((row) => Number(scores[row] <= bound)),
        meanWidth: bound * heldMean((row) => widths[row]),
        rows: held.length,
      },
    }),
  };
}

/** For each list of rows, a shape whose scale is a few small trees, boosted on the sizes of the errors. */
async function scaledShapes(
  evidence: Evidence,
  features: NonNullable<Evidence["features"]>,
  trainings: readonly Uint32Array[],
  level: number,
  run: Run,
): Promise<Fitted[]> {
  const { predictions, errors, weights } = evidence;
  const spreads = trainings.map((rows) => spreadOf(evidence, rows));
  const columns = new Map<string, Float64Array>();
  for (const [at, rows] of trainings.entries()) {
    const { knots, values } = spreads[at];
    const sizes = errors.map((error, row) => Math.abs(error) / valueAt(knots, values, predictions[row]));
    const cap = weightedQuantile(take(sizes, rows), take(weights, rows), 0.98);
    // All fits share one matrix of features, in which the other rows weigh nothing.
    const [own, usual] = [new Float64Array(errors.length), mean(take(weights, rows))];
    for (const row of rows) own[row] = weights[row] / usual;
    columns.set(
      `__size${at}`,
      sizes.map((size) => Math.min(cap, size) + 0.01),
    );
    columns.set(`__weight${at}`, own);
  }
  const fields = [
    vectorField(features.name, features.parts),
    ...[...columns.keys()].map((name) => ({ id: name, name, type: DOUBLE })),
  ];
  const data = new TrainingData({ fields }, ([{ name }], own) =>
    columns.has(name) ? matrixOf(name, columns.get(name)!, own) : features.load(own),
  );
  const { length } = trainings.at(-1)!;
  const fitOne = async (rows: Uint32Array, at: number): Promise<Fitted> => {
    const trees = new HistGBTRegressor({
      featuresCol: features.name,
      labelCol: `__size${at}`,
      weightCol: `__weight${at}`,
      lossType: "poisson",
      maxIter: Math.min(40, Math.ceil(Math.sqrt(length) / 2.5)),
      stepSize: 0.3,
      numLeaves: length < 5000 ? 4 : 8,
      maxBins: 63,
      minChildWeight: Math.max(40, length / 100),
    });
    const scale = await fitTrial(trees as Estimator, data, run, true);
    const [scales] = await predict(scale, data, run, true);
    return { bands: bandsOf(evidence, rows, spreads[at], level, scales), scale, scales };
  };
  try {
    const settled = await Promise.allSettled(trainings.map(fitOne));
    return settled.map((result) => {
      if (result.status === "rejected") throw result.reason;
      return result.value;
    });
  } finally {
    data.free();
  }
}

function matrixOf(name: string, values: Float64Array, run: Run): Promise<PoolMatrix[]> {
  const type = new Struct([new Field("p0", new Float64())]);
  const vector = makeData({ type, length: values.length, children: makeVector(values).data.slice() });
  return matricesFrom([[{ kind: "number", name }]], [tableToIPC(new Table({ p0: makeVector(vector) }))], run);
}

/**
 * The error of a model of all rows, as a share of that of models which learned from `share` of them. Error falls as a
 * small power of the number of rows. The power is near 0 where the label is mostly noise, and where the model is too
 * simple to learn more, which shows in `fitted`, its errors on its own training rows, being no smaller.
 */
export function shrinkageOf(
  { predictions, errors }: Omit<Errors, "weights">,
  fitted: Float64Array,
  share: number,
): number {
  const sizeOf = (values: Float64Array) => mean(values.map(Math.abs));
  const labels = predictions.map((prediction, row) => prediction + errors[row]);
  const middle = mean(labels);
  const [unseen, guessed] = [sizeOf(errors), sizeOf(labels.map((label) => label - middle))];
  const [explained, memorised] = [1 - unseen / guessed, 1 - sizeOf(fitted) / unseen].map(
    (own) => Math.max(0, own) || 0,
  );
  return Math.min(1, share) ** Math.min(MOST_POWER, LEARNING_POWER * explained * memorised);
}
