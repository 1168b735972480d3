import { describeValue } from "../core/options.ts";
import { collectRows } from "../frame/results/collect.ts";
import type { LogisticRegression } from "../ml/classification/logistic-regression.ts";
import { RegressionEvaluator } from "../ml/evaluation/regression-evaluator.ts";
import { HistGBTRegressionModel } from "../ml/tree/hist-gbt.ts";
import type { TreeModel } from "../ml/tree/tree-model.ts";
import { CrossValidator, CrossValidatorModel } from "../ml/tuning/cross-validator.ts";
import { type Exercise, scoreOf, wrongKind } from "./exercise.ts";

export const TUNING: Record<string, Exercise> = {
  "tuning-best-setting": {
    hint: "A Map gives the value for a key with get: tunedLogistic.bestParamMap.get(logistic.…)",
    praise: "That setting was trained again on all the training trips, and is in tunedLogistic.bestModel.",
    check(answer, { tunedLogistic, logistic }) {
      if (answer instanceof Map) return "That is the whole setting. Get one parameter's value from it.";
      const best = (tunedLogistic as CrossValidatorModel).bestParamMap.get(
        (logistic as LogisticRegression).regParam,
      );
      return answer === best
        ? undefined
        : `${describeValue(answer)} is not the regParam of the best setting.`;
    },
  },
  "tuning-top-feature": {
    hint: "Add a line with await display(charts.importances(forest)), and read the name beside the longest bar.",
    praise:
      "Cash tips are not recorded, so this one feature nearly gives the label away, whatever the model.",
    async check(answer, { forest }, run) {
      if (typeof answer !== "string") return wrongKind("a name in quotes", answer);
      const [{ feature }] = await collectRows((forest as TreeModel).importanceTable.limit(1).plan, run);
      const plain = (name: string) => name.toLowerCase().replace(/index$/, "");
      return plain(answer) === plain(String(feature))
        ? undefined
        : `Another feature matters more than "${answer}".`;
    },
  },
  "tuning-own-search": {
    hint: "Build a grid with addGrid(hist.numLeaves, [4, 8, 31]), and then: await new CrossValidator({ estimator: hist, estimatorParamMaps: …, evaluator: byRmse }).fit(train)",
    async praise(answer, { test }, run) {
      const { bestModel } = answer as CrossValidatorModel<HistGBTRegressionModel>;
      const evaluator = new RegressionEvaluator({ labelCol: "tip", metricName: "r2" });
      const r2 = await scoreOf(evaluator, bestModel, test, run);
      return `Trees of ${bestModel.getNumLeaves()} leaves won, and their R² on the test trips is ${r2.toFixed(3)}. Larger trees fit more of the pattern, but more of the noise too.`;
    },
    check(answer) {
      if (answer instanceof CrossValidator)
        return "That is the search itself. Run it with await and fit(train).";
      if (!(answer instanceof CrossValidatorModel))
        return wrongKind("what a CrossValidator's fit returns", answer);
      if (!(answer.bestModel instanceof HistGBTRegressionModel))
        return "The search's estimator should be hist.";
      const isVaried = answer.board.varied.has("numLeaves") && answer.avgMetrics.length > 1;
      return isVaried ? undefined : "The grid should have at least two values of numLeaves.";
    },
  },
};
