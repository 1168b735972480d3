import { makeVector } from "apache-arrow";
import type { ModelOf, ScorerName } from "../../compute/algorithms.ts";
import type { LinearModel } from "../../compute/linear/margins.ts";
import { handOver } from "../../data/queries.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { DOUBLE } from "../../data/types.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { mapBatches } from "../../frame/callbacks.ts";
import { alias, columnNamed, type Expr } from "../../frame/expr/expression.ts";
import type { Field, Typed } from "../../frame/expr/scope.ts";
import { handleOf, targetOf, type Handle } from "../../frame/handle.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { defineExpr } from "../../frame/rules.ts";
import { packVector } from "../columns.ts";
import { keptMatrices, vectorColumn, type MatrixColumn } from "../matrices.ts";
import { poolOf } from "../pool.ts";
import { element, type RowExpr } from "../row/expr.ts";
import { poissonMean, type RowPrediction } from "../row/predictions.ts";

/** One scoring call cannot be cancelled, so a cached frame with more rows is scored in batches. */
const MAX_ROWS_AT_ONCE = 65_536;

/** An output column, written in SQL from the scores' SQL. It is left out if its name is empty. */
export type ScoreOutput = [
  name: string | undefined,
  write: (scores: string[]) => Typed,
  /** Computes it without SQL, for tuning. For a vector, it gives the value of class 1. */
  pick?: (scores: Float64Array[]) => Float64Array,
];

export interface Scoring<Name extends ScorerName = ScorerName> {
  scorer: Name;
  model: ModelOf<Name>;
  /** The features, then any other vector that the scorer reads, each with its parts. */
  inputs: readonly [MatrixColumn, readonly VectorPart[]][];
  /** How many columns of scores there are, after `finish`. */
  width: number;
  finish?(scores: Float64Array[]): Float64Array[];
  outputs: readonly ScoreOutput[];
}

export type Scorer<Name extends ScorerName = ScorerName> = Omit<Scoring<Name>, "inputs">;

/** How a scorer's columns become the model's output columns. */
export type Finishing = Pick<Scoring, "width" | "finish" | "outputs">;

/** Adds the columns that a model computes in the pool. */
export function withScores<Name extends ScorerName>(
  input: Plan,
  fields: readonly Field[],
  scoring: Scoring<Name>,
): Plan {
  const { scorer, model, inputs, finish = (scores) => scores } = scoring;
  const columns = inputs.map(([column]) => column);
  const layouts = inputs.map(([, parts]) => parts);
  const asColumns = (scores: Float64Array[]) => finish(scores).map((column) => makeVector(column));
  const scored = mapBatches({
    input,
    args: columns.map(({ value }) => value),
    outputs: scoreNames(scoring.width).map((name) => ({ name, type: DOUBLE })),
    async compute(batch, run) {
      const scores = await poolOf(run).onLead(run.signal, (lead, jobId) =>
        lead.score(jobId, scorer, layouts, handOver(batch), model),
      );
      return asColumns(scores);
    },
    computeCached(run) {
      const matrices = keptMatrices(input, columns, run);
      if (!matrices?.every(({ rows }) => rows > 0 && rows <= MAX_ROWS_AT_ONCE)) return undefined;
      const ids = matrices.map(({ id }) => id);
      return poolOf(run)
        .onLead(run.signal, (lead, jobId) => lead.scoreLoaded(jobId, scorer, ids, model, false))
        .then(asColumns);
    },
  });
  return withOutputs(scored, fields, scoring);
}

export function scoreNames(width: number): string[] {
  return Array.from({ length: width }, (_, at) => `__score${at}`);
}

const fromScores = defineExpr("fromScores", (scores, _scope, write: Handle<ScoreOutput[1]>) =>
  targetOf(write)(scores.map(({ sql }) => sql)),
);

/** Selects `fields`, and the outputs that are computed from the columns that `scored` has under `scoreNames`. */
export function withOutputs(scored: Plan, fields: readonly Field[], { width, outputs }: Finishing): Plan {
  const scores = scoreNames(width).map(columnNamed);
  const added = outputs.flatMap(([name, write]) =>
    name ? alias(fromScores(scores, handleOf(write)), name) : [],
  );
  return select(scored, [...fields.map((_, index): Expr => ({ kind: "position", index })), ...added]);
}

/** The scoring of linear models, with a column of margins for each. */
export function marginsOf(
  models: readonly LinearModel[],
  featuresCol: string,
  parts: readonly VectorPart[],
): Omit<Scoring<"linearScores">, "outputs"> {
  return {
    scorer: "linearScores",
    model: models,
    inputs: [[vectorColumn(featuresCol), parts]],
    width: models.length,
  };
}

function asDouble(sql: string): Typed {
  return { sql, type: DOUBLE, name: "", nullable: false };
}

/** A vector with a value for each class. */
export function byClass(...values: string[]): Typed {
  const parts = values.map((_, at): VectorPart => ({ kind: "number", name: String(at) }));
  return packVector(parts, values, "dense");
}

/** A regressor's one output. With `isLogarithm`, the score is the prediction's logarithm. */
export function regressionOutputs(predictionCol: string, isLogarithm = false): Finishing {
  const finish: Finishing["finish"] = isLogarithm ? ([scores]) => [scores.map(Math.exp)] : undefined;
  return { width: 1, finish, outputs: [plainScore(predictionCol)] };
}

/** `regressionOutputs` for one row. */
export function regressionRow(scores: RowExpr, isLogarithm = false): RowPrediction {
  const value = element(scores, 0);
  return { prediction: isLogarithm ? poissonMean(value) : value };
}

/** One of the scores as it is. */
export function plainScore(name: string | undefined, at = 0): ScoreOutput {
  return [name, (scores) => asDouble(scores[at]), (scores) => scores[at]];
}

/** The raw prediction of two classes, from one margin. */
export function opposedMargins(name: string): ScoreOutput {
  return [name, ([margin]) => byClass(`-${margin}`, margin), ([margin]) => margin];
}

/** 1 if the margin is above the threshold, else 0. In SQL NaN is above every number, so it is excluded. */
export function isAbove(name: string, threshold: number): ScoreOutput {
  return [
    name,
    ([margin]) => asDouble(`(${margin} > ${doubleLiteral(threshold)} AND NOT isnan(${margin}))::DOUBLE`),
    ([margins]) => margins.map((margin) => Number(margin > threshold)),
  ];
}
