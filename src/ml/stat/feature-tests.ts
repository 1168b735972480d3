import { requireThat } from "../../core/options.ts";
import { arrayOf, BIGINT, DOUBLE, INT, type SqlType } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { DenseVector } from "../../frame/vector.ts";
import { FINITE, requireNumber, requireVector } from "../columns.ts";
import { computedType } from "../feature/computed-vector.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn, vectorColumn } from "../matrices.ts";
import { tableOf } from "../small-table.ts";
import { statistic } from "./statistic.ts";

/** A test of each feature of a vector against a label. */
export interface FeatureTest {
  /** Gives one row with a value for each feature in every column, or with `flatten` a row for each feature. */
  test(frame: DataFrame, featuresCol: string, labelCol: string, flatten?: boolean): Promise<DataFrame>;
}

function featureTest(
  stage: string,
  learner: "chiSquareTests" | "anovaTests" | "regressionTests",
  statisticName: string,
  freedomType: SqlType,
): FeatureTest {
  return {
    test(frame, featuresCol, labelCol, flatten = false) {
      requireThat(typeof flatten === "boolean", `${stage}'s flatten`, "true or false", flatten);
      const result = statistic(stage, frame, { featuresCol, labelCol }, async (sample) => {
        requireVector(sample.fields, featuresCol, `${stage}'s featuresCol`);
        requireNumber(sample.fields, labelCol, `${stage}'s labelCol`);
        const columns = { features: vectorColumn(featuresCol), labels: numberColumn(labelCol, FINITE) };
        const results = await learnInPool(learner, sample, columns, labelCol);
        if (flatten) {
          return tableOf(
            { featureIndex: INT, pValue: DOUBLE, degreesOfFreedom: freedomType, [statisticName]: DOUBLE },
            results.map((test, at) => [at, test.pValue, test.degreesOfFreedom, test.statistic]),
          );
        }
        const vector = computedType(results.length, "dense");
        const all = (name: keyof (typeof results)[number]) => results.map((test) => test[name]);
        return tableOf(
          { pValues: vector, degreesOfFreedom: arrayOf(freedomType), [`${statisticName}s`]: vector },
          [[new DenseVector(all("pValue")), all("degreesOfFreedom"), new DenseVector(all("statistic"))]],
        );
      });
      return noted(undefined, `${stage}.test`, [frame, featuresCol, labelCol, flatten], result);
    },
  };
}

/**
 * Whether each categorical feature is independent of a categorical label. Its columns: `pValues`,
 * `degreesOfFreedom`, `statistics`.
 * @example
 * const rows = [0, 0, 0, 1, 1, 1].map((x, at) => ({ features: Vectors.dense(x, at % 2), label: x }));
 * const frame = spark.createDataFrame(rows);
 * const result = await ChiSquareTest.test(frame, "features", "label", true);
 * await result.show();
 */
export const ChiSquareTest: FeatureTest = featureTest("ChiSquareTest", "chiSquareTests", "statistic", INT);

/**
 * Whether each feature has the same mean in every class of the label. Its columns: `pValues`,
 * `degreesOfFreedom`, `fValues`.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x, x % 2), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const result = await ANOVATest.test(frame, "features", "label", true);
 * await result.show();
 */
export const ANOVATest: FeatureTest = featureTest("ANOVATest", "anovaTests", "fValue", BIGINT);

/**
 * Whether each feature is correlated with a continuous label. Its columns: `pValues`, `degreesOfFreedom`,
 * `fValues`.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x, x % 2), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const result = await FValueTest.test(frame, "features", "label", true);
 * await result.show();
 */
export const FValueTest: FeatureTest = featureTest("FValueTest", "regressionTests", "fValue", BIGINT);
