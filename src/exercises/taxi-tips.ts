import { DataFrame } from "../frame/data-frame.ts";
import { collectRows } from "../frame/results/collect.ts";
import { BinaryClassificationEvaluator } from "../ml/evaluation/binary-classification-evaluator.ts";
import { RFormulaModel } from "../ml/feature/r-formula.ts";
import { PipelineModel } from "../ml/pipeline.ts";
import { frameOf, isNear, type Exercise, countOfRows, scoreOf, wrongKind } from "./exercise.ts";

export const TAXI_TIPS: Record<string, Exercise> = {
  "taxi-dirty-rows": {
    hint: 'Filter with a condition in quotes, then count: await sampled.filter("… = 0").count()',
    praise: "Those are the trips that claim to have carried nobody. The next step removes them.",
    check: countOfRows("sampled", "passengerCount = 0", "trips", "sampled trips with no passengers"),
  },
  "taxi-tip-rate": {
    hint: 'The mean of a column of ones and zeros is the share of ones: featured.groupBy("paymentType").agg(F.avg("tipped"))',
    praise: "Look at the two shares: cash trips almost never record a tip. Keep that in mind.",
    async check(answer, { featured }, run) {
      if (!(answer instanceof DataFrame)) return wrongKind("a DataFrame", answer);
      const shares = frameOf(featured).groupBy("paymentType").avg("tipped").toDF("type", "share");
      const expected = await collectRows(shares.plan, run);
      const rows = (await collectRows(answer.limit(expected.length + 1).plan, run)).map(Object.values);
      if (rows.length !== expected.length) return "There should be one row for each payment type.";
      const hasShare = ({ type, share }: (typeof expected)[0]) =>
        rows.some((row) => row.includes(type) && row.some((cell) => isNear(cell, Number(share))));
      return expected.every(hasShare)
        ? undefined
        : "Each row should hold a payment type and the mean of tipped for it.";
    },
  },
  "taxi-without-payment": {
    hint: 'Copy the formula, take out "+ paymentType", and pass it on: await fitTips("tipped ~ pickupHour + …")',
    async praise(answer, { test }, run) {
      const area = await scoreOf(new BinaryClassificationEvaluator(), answer, test, run);
      return `Without the payment type, the area under the ROC curve is ${area.toFixed(3)}. A coin scores 0.5.`;
    },
    check(answer) {
      const formula =
        answer instanceof PipelineModel
          ? answer.stages.find((stage: unknown) => stage instanceof RFormulaModel)
          : undefined;
      if (!formula) return wrongKind("the model that fitTips returns", answer);
      const terms = (formula as RFormulaModel).terms.map((term) => term.toLowerCase());
      if (terms.includes("paymenttype")) return "The formula still uses paymentType.";
      const leak = terms.find((term) => ["tipamount", "totalamount"].includes(term));
      if (leak) return "The formula uses the tip or the total, which gives the answer away even more.";
      return terms.length < 7 ? "Take out paymentType only, and keep the other features." : undefined;
    },
  },
};
