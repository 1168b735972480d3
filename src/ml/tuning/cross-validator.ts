import { requireNumber, unsuitable } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type Accessors, type ModelAccessors } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { keyedFolds } from "../splits/keyed-folds.ts";
import { givenFolds, randomFolds, type Folds } from "../splits/query-folds.ts";
import type { Fitting, Transformer } from "../stage.ts";
import { notGiven, readSearch, savedSplit, type SearchSpace } from "./search-space.ts";
import { readOutcome, ValidatorModel } from "./validator-model.ts";
import { Validator, VALIDATOR_SPECS, type Outcome, type ValidatorParams } from "./validator.ts";

export interface CrossValidatorParams extends ValidatorParams {
  /** How many parts the rows are divided into. Default: 3. */
  numFolds: number;
  /** A column with each row's fold, from 0. By default the folds are random. */
  foldCol: string;
}

const [ESTIMATOR, MODEL] = kindsOf<CrossValidatorParams>("tuning.CrossValidator", {
  ...VALIDATOR_SPECS,
  numFolds: param.count(3, 2),
  foldCol: param.column(""),
});

export interface CrossValidator extends Accessors<CrossValidatorParams> {}

/**
 * Scores each setting on every fold with a model fitted on the others, and fits the best on all the rows. With
 * `groupCol`, a group stays in one fold. With `timeCol`, the folds are successive periods of the later half of the rows,
 * each judged by a model of all earlier rows.
 * @example
 * const rows = Array.from({ length: 30 }, (_, x) => ({ features: Vectors.dense(x), label: x * x }));
 * const [estimator, evaluator] = [new DecisionTreeRegressor(), new RegressionEvaluator()];
 * const estimatorParamMaps = new ParamGridBuilder().addGrid(estimator.maxDepth, [1, 4]).build();
 * const search = new CrossValidator({ estimator, estimatorParamMaps, evaluator });
 * const model = await search.fit(spark.createDataFrame(rows));
 * await model.results.show();
 */
export class CrossValidator<Best extends Transformer = Transformer> extends Validator<
  Best,
  CrossValidatorModel<Best>,
  CrossValidatorParams
> {
  constructor(params: Partial<SearchSpace<Best> & CrossValidatorParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async foldsOf(fitting: Fitting<CrossValidatorParams>): Promise<Folds> {
    const [{ fields }, { foldCol, numFolds, groupCol, timeCol }] = [fitting, fitting.params];
    if (!foldCol) return (await keyedFolds(fitting, numFolds)) ?? randomFolds(this.given.seed, numFolds);
    if (groupCol || timeCol)
      throw unsuitable(
        `foldCol gives the folds, and so does ${groupCol ? "groupCol" : "timeCol"}. Leave one of them out.`,
      );
    requireNumber(fields, foldCol, "CrossValidator's foldCol");
    return givenFolds(foldCol, numFolds);
  }

  /** @internal */
  async learn(fitting: Fitting<CrossValidatorParams>): Promise<CrossValidatorModel<Best>> {
    return new CrossValidatorModel(await this.tune(fitting));
  }
}

export interface CrossValidatorModel extends ModelAccessors<CrossValidatorParams> {}

/** The result of cross-validation. `transform` uses the best model. */
export class CrossValidatorModel<Best extends Transformer = Transformer> extends ValidatorModel<
  Best,
  CrossValidatorParams
> {
  /** @internal */
  constructor(outcome: Outcome<Best>) {
    super(MODEL, outcome);
  }

  /** Each setting's mean score over the folds, in the grid's order. */
  get avgMetrics(): number[] {
    return this.board.inGridOrder.map(({ mean }) => mean);
  }

  /** The deviation of each setting's scores between the folds. It is empty where Spark saved none. */
  get stdMetrics(): number[] {
    return this.board.inGridOrder.flatMap(({ deviation }) => deviation ?? []);
  }

  /** With `collectSubModels`: for each fold, the model of each setting. */
  get subModels(): Best[][] {
    return this.collected;
  }

  /** @internal */
  get savedScores(): Record<string, number[]> {
    return { avgMetrics: this.avgMetrics, stdMetrics: this.stdMetrics };
  }
}

registerLoader(ESTIMATOR, async (reader) =>
  reader.restore(
    new CrossValidator({ ...(await readSearch(reader)), ...savedSplit(reader) }),
    ...notGiven(reader),
  ),
);
registerLoader(MODEL, async (reader) => new CrossValidatorModel(await readOutcome(reader, "avgMetrics")));
