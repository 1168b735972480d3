import { describeValue } from "../../core/options.ts";
import { collectRows } from "../../frame/results/collect.ts";
import type { LogisticRegressionModel } from "../../ml/classification/logistic-regression.ts";
import { RegressionEvaluator } from "../../ml/evaluation/regression-evaluator.ts";
import type { TreeModel } from "../../ml/tree/tree-model.ts";
import { CrossValidator, CrossValidatorModel } from "../../ml/tuning/cross-validator.ts";
import { type Exercise, isNear, scoreOf, wrongKind } from "../exercise.ts";

/** Spark has no HistGBTRegressor, so the lesson in PySpark tunes a single tree. */
const SIZE = { python: "maxDepth", typescript: "numLeaves" };

export const TUNING: Record<string, Exercise> = {
  "tuning-best-setting": {
    hint: {
      python: "A model has a getter for each parameter, such as `tuned_logistic.bestModel.getMaxIter()`.",
      typescript: "A Map gives the value for a key with `get`: `tunedLogistic.bestParamMap.get(logistic.…)`",
    },
    solution: {
      python: "best_penalty = tuned_logistic.bestModel.getRegParam()",
      typescript: "const bestPenalty = tunedLogistic.bestParamMap.get(logistic.regParam);",
    },
    praise: "That setting was trained again on all the training trips, and the result is `bestModel`.",
    check({ answer, given: { tunedLogistic } }) {
      if (typeof answer === "object")
        return "The answer is one number. Get the value of `regParam` from that.";
      const { bestModel } = tunedLogistic as CrossValidatorModel<LogisticRegressionModel>;
      if (isNear(answer, bestModel.getRegParam())) return undefined;
      return answer === 0
        ? "That is the default, which the estimator still has. The search leaves the estimator as it was."
        : `${describeValue(answer)} is not the \`regParam\` of the best setting.`;
    },
  },
  "tuning-top-feature": {
    hint: {
      python:
        "Print `forest.featureImportances.toArray()` and `indexes + numbers`. Which name is in the place of the largest number?",
      typescript:
        "Add a line with `await display(charts.importances(forest))`, and read the name beside the longest bar.",
    },
    solution: {
      python: `
importances = dict(zip(indexes + numbers, forest.featureImportances.toArray()))
top_feature = max(importances, key=importances.get)`,
      typescript: `
await display(charts.importances(forest));
const topFeature = "paymentIndex";`,
    },
    praise:
      "Cash tips are not recorded, so this one feature nearly gives the label away, whatever the model.",
    async check({ answer, given: { forest }, run }) {
      if (typeof answer !== "string") return wrongKind("the feature's name, in quotes", answer);
      const [{ feature }] = await collectRows((forest as TreeModel).importanceTable.limit(1).plan, run);
      const plain = (name: string) =>
        name
          .trim()
          .toLowerCase()
          .replace(/index$/, "");
      return plain(answer) === plain(String(feature))
        ? undefined
        : `Another feature matters more than "${answer}".`;
    },
  },
  "tuning-own-search": {
    hint: {
      python:
        "Build a grid with `addGrid(tree.maxDepth, [2, 6, 12])`, and then: `CrossValidator(estimator=tree, estimatorParamMaps=…, evaluator=by_rmse).fit(train)`",
      typescript:
        "Build a grid with `addGrid(hist.numLeaves, [4, 8, 31])`, and then: `await new CrossValidator({ estimator: hist, estimatorParamMaps: …, evaluator: byRmse }).fit(train)`",
    },
    solution: {
      python: `
depths = ParamGridBuilder().addGrid(tree.maxDepth, [2, 6, 12]).build()
search = CrossValidator(estimator=tree, estimatorParamMaps=depths, evaluator=by_rmse, seed=1)
tuned_tree = search.fit(train)`,
      typescript: `
const sizes = new ParamGridBuilder().addGrid(hist.numLeaves, [4, 8, 31]).build();
const search = new CrossValidator({ estimator: hist, estimatorParamMaps: sizes, evaluator: byRmse });
const tunedHist = await search.fit(train);`,
    },
    async praise({ answer, given: { test }, language, run }) {
      const { bestModel, bestParamMap } = answer as CrossValidatorModel;
      const r2 = await scoreOf(
        new RegressionEvaluator({ labelCol: "tip", metricName: "r2" }),
        bestModel,
        test,
        run,
      );
      const [, size] = [...bestParamMap].find(([{ name }]) => name === SIZE[language])!;
      return `A \`${SIZE[language]}\` of ${String(size)} won, with an R² of ${r2.toFixed(3)} on the test trips. Larger trees fit more of the pattern, but more of the noise too.`;
    },
    check({ answer, language }) {
      if (answer instanceof CrossValidator) return "That is the search itself. Run it with `fit(train)`.";
      if (!(answer instanceof CrossValidatorModel))
        return wrongKind("what a CrossValidator's `fit` returns", answer);
      return answer.board.varied.has(SIZE[language])
        ? undefined
        : `The grid should have at least two values of \`${SIZE[language]}\`.`;
    },
  },
};
