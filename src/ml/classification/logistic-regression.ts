import { BINARY_LABEL, CLASS_LABEL } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import type { Accessors } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { fitted } from "../prediction/feature-model.ts";
import { factsOf, Predictor, trainingColumns } from "../prediction/predictor.ts";
import type { Fitting } from "../stage.ts";
import { LogisticRegressionModel } from "./logistic-model.ts";
import { LOGISTIC, type LogisticRegressionParams } from "./logistic-params.ts";

export interface LogisticRegression extends Accessors<LogisticRegressionParams, LogisticRegression> {}

/**
 * Learns the probability of each class from a weighted sum of the features. The classes are 0, 1, 2, …
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LogisticRegression({ regParam: 0.1 }).fit(frame);
 * await model.coefficientTable.show();
 * await model.transform(frame).show();
 */
export class LogisticRegression extends Predictor<LogisticRegressionModel, LogisticRegressionParams> {
  constructor(params: Partial<LogisticRegressionParams> = {}) {
    super(LOGISTIC, params);
  }

  /** @internal */
  async learn(fitting: Fitting<LogisticRegressionParams>): Promise<LogisticRegressionModel> {
    const { params } = fitting;
    const columns = trainingColumns(params, params.family === "binomial" ? BINARY_LABEL : CLASS_LABEL);
    const { knownClasses } = factsOf(fitting);
    const fit = await learnInPool("fitLogistic", fitting, columns, { ...params, knownClasses });
    return new LogisticRegressionModel(fit, fitted(fitting, this.uid));
  }
}

registerLoader(LOGISTIC, (reader) => reader.restore(new LogisticRegression()));
