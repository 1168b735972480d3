import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { noted } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Evaluator } from "../evaluation/evaluator.ts";
import type { ParamMap } from "../param-map.ts";
import type { Kind, Params } from "../params.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Transformer, type Estimator } from "../stage.ts";
import { Scoreboard } from "./scoreboard.ts";
import { notGiven, readSearch, savedSplit, writeSearch } from "./search-space.ts";
import type { Outcome, ValidatorParams } from "./validator.ts";

/** The result of a search. `transform` uses the best model. */
export abstract class ValidatorModel<
  Best extends Transformer = Transformer,
  P extends ValidatorParams = ValidatorParams,
> extends Transformer<P> {
  /** The estimator with the best setting, fitted on all the rows. */
  readonly bestModel: Best;
  /** @internal */
  readonly outcome: Outcome<Best>;

  /** @internal */
  constructor(kind: Kind<P>, outcome: Outcome<Best>) {
    super(kind, outcome.given, outcome.uid);
    this.outcome = outcome;
    this.bestModel = outcome.bestModel;
  }

  /** Each setting beside its score, the best first. */
  get results(): DataFrame {
    return this.board.table;
  }

  /** The best setting, as in `model.bestParamMap.get(lr.regParam)`. */
  get bestParamMap(): ParamMap {
    return this.board.best;
  }

  /** What was tuned. */
  getEstimator(): Estimator<Best> {
    return this.outcome.space.estimator;
  }

  /** The settings that were tried. */
  getEstimatorParamMaps(): readonly ParamMap[] {
    return this.outcome.space.estimatorParamMaps;
  }

  /** What scored each model. */
  getEvaluator(): Evaluator {
    return this.outcome.space.evaluator;
  }

  /** The DataFrame with the best model's columns added. */
  override transform(frame: DataFrame): DataFrame {
    return noted(this, "transform", [frame], this.bestModel.transform(frame));
  }

  /** A line with the best score and its setting. */
  override toString(): string {
    const { board } = this;
    const [{ at, mean }] = board.ranking;
    return `${this.name}: uid=${this.uid}, best ${board.metric}=${mean.toPrecision(6)} with ${board.describe(at)}`;
  }

  /** @internal */
  get board(): Scoreboard {
    return this.outcome.board;
  }

  /** @internal */
  override get innerStages() {
    return { bestModel: this.bestModel };
  }

  /** @internal */
  override get members(): Params[] {
    return [this as Params, ...this.bestModel.members];
  }

  /** @internal */
  get collected(): Best[][] {
    if (this.outcome.subModels) return this.outcome.subModels;
    throw new KindlingError(
      "subModels are only kept by a fit with collectSubModels: true, and are not saved.",
    );
  }

  /** @internal The scores, under Spark's names. */
  abstract get savedScores(): Record<string, number[]>;

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    await writeSearch(this as Params, this.outcome.space, writer, {
      ...this.savedScores,
      persistSubModels: false,
    });
    await this.bestModel.writeTo(writer.inside("bestModel"));
  }
}

/** JSON has no NaN. */
const Scores = v.array(
  v.pipe(
    v.nullable(v.number()),
    v.transform((score) => score ?? NaN),
  ),
);

/** @internal `name` is that of the mean scores in the metadata. */
export async function readOutcome(reader: StageReader, name: string): Promise<Outcome<Transformer>> {
  const space = await readSearch(reader);
  const means = reader.facts(v.object({ [name]: Scores }))[name];
  const { stdMetrics } = reader.facts(v.object({ stdMetrics: v.optional(Scores) }));
  const bestModel = await reader.stage("bestModel");
  reader.require(means.length === space.estimatorParamMaps.length, "its scores are incomplete");
  reader.require(bestModel instanceof Transformer, "its best model is not fitted");
  const board = new Scoreboard(space.estimatorParamMaps, space.evaluator);
  for (const [at, mean] of means.entries()) board.scores.push({ at, mean, deviation: stdMetrics?.[at] });
  return {
    uid: reader.uid,
    given: { ...reader.params<object>(...notGiven(reader)), ...savedSplit(reader) },
    space,
    board,
    bestModel: bestModel as Transformer,
  };
}
