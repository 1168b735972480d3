import { param } from "../param-specs.ts";
import { kindsOf, type Accessors, type ModelAccessors } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { keyedHoldout } from "../splits/keyed-folds.ts";
import { randomHoldout, type Folds } from "../splits/query-folds.ts";
import type { Fitting, Transformer } from "../stage.ts";
import { notGiven, readSearch, savedSplit, type SearchSpace } from "./search-space.ts";
import { readOutcome, ValidatorModel } from "./validator-model.ts";
import { Validator, VALIDATOR_SPECS, type Outcome, type ValidatorParams } from "./validator.ts";

export interface TrainValidationSplitParams extends ValidatorParams {
  /** The share of the rows to train on. Default: 0.75. */
  trainRatio: number;
}

const [ESTIMATOR, MODEL] = kindsOf<TrainValidationSplitParams>("tuning.TrainValidationSplit", {
  ...VALIDATOR_SPECS,
  trainRatio: param.properShare(0.75),
});

export interface TrainValidationSplit extends Accessors<TrainValidationSplitParams> {}

/**
 * Scores each setting once, on a random part of the rows, and fits the best on all of them. It is quicker
 * than `CrossValidator`, and noisier. With `groupCol` it holds out whole groups, and with `timeCol` the latest rows.
 * @example
 * const rows = Array.from({ length: 30 }, (_, x) => ({ features: Vectors.dense(x), label: x * x }));
 * const [estimator, evaluator] = [new DecisionTreeRegressor(), new RegressionEvaluator()];
 * const estimatorParamMaps = new ParamGridBuilder().addGrid(estimator.maxDepth, [1, 4]).build();
 * const search = new TrainValidationSplit({ estimator, estimatorParamMaps, evaluator });
 * const model = await search.fit(spark.createDataFrame(rows));
 * await model.results.show();
 */
export class TrainValidationSplit<Best extends Transformer = Transformer> extends Validator<
  Best,
  TrainValidationSplitModel<Best>,
  TrainValidationSplitParams
> {
  constructor(params: Partial<SearchSpace<Best> & TrainValidationSplitParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async foldsOf(fitting: Fitting<TrainValidationSplitParams>): Promise<Folds> {
    const { trainRatio } = fitting.params;
    return (await keyedHoldout(fitting, trainRatio)) ?? randomHoldout(this.given.seed, trainRatio);
  }

  /** @internal */
  async learn(fitting: Fitting<TrainValidationSplitParams>): Promise<TrainValidationSplitModel<Best>> {
    return new TrainValidationSplitModel(await this.tune(fitting));
  }
}

export interface TrainValidationSplitModel extends ModelAccessors<TrainValidationSplitParams> {}

/** The result of a search with one split. `transform` uses the best model. */
export class TrainValidationSplitModel<Best extends Transformer = Transformer> extends ValidatorModel<
  Best,
  TrainValidationSplitParams
> {
  /** @internal */
  constructor(outcome: Outcome<Best>) {
    super(MODEL, outcome);
  }

  /** Each setting's score on the held-out rows, in the grid's order. */
  get validationMetrics(): number[] {
    return this.board.inGridOrder.map(({ mean }) => mean);
  }

  /** With `collectSubModels`: the model of each setting. */
  get subModels(): Best[] {
    return this.collected[0];
  }

  /** @internal */
  get savedScores(): Record<string, number[]> {
    return { validationMetrics: this.validationMetrics };
  }
}

registerLoader(ESTIMATOR, async (reader) =>
  reader.restore(
    new TrainValidationSplit({ ...(await readSearch(reader)), ...savedSplit(reader) }),
    ...notGiven(reader),
  ),
);
registerLoader(
  MODEL,
  async (reader) => new TrainValidationSplitModel(await readOutcome(reader, "validationMetrics")),
);
