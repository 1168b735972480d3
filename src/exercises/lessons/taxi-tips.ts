import { BinaryClassificationEvaluator } from "../../ml/evaluation/binary-classification-evaluator.ts";
import { RFormulaModel } from "../../ml/feature/r-formula.ts";
import { PipelineModel } from "../../ml/pipeline.ts";
import { type Exercise, sameAs, scoreOf, wrongKind } from "../exercise.ts";

const FORMULA = `
    "tipped ~ pickupHour + weekdayVec + passengerCount + tripTimeSecs"
    + " + tripDistance + fareAmount + trafficTimeBinsVec"
`;
const byPayment = (what: string) => `SELECT paymentType, ${what} AS share FROM featured GROUP BY paymentType`;

export const TAXI_TIPS: Record<string, Exercise> = {
  "taxi-dirty-rows": {
    hint: {
      python: 'Filter, then count: `sampled.filter("… = 0").count()`',
      typescript: 'Filter with a condition in quotes, then count: `await sampled.filter("… = 0").count()`',
    },
    solution: {
      python: 'empty_cabs = sampled.filter("passengerCount = 0").count()',
      typescript: 'const emptyCabs = await sampled.filter("passengerCount = 0").count();',
    },
    praise: "Those are the trips that claim to have carried nobody. The next step removes them.",
    check: sameAs("SELECT count(*) FROM sampled WHERE passengerCount = 0", {
      mistakes: [
        [
          "SELECT count(*) FROM sampled WHERE passengerCount > 0",
          "That counts the trips that did carry someone.",
        ],
        ["SELECT count(*) FROM sampled", "That counts all the sampled trips. Filter them first."],
      ],
    }),
  },
  "taxi-tip-rate": {
    hint: 'The mean of a column of ones and zeros is the share of ones: `featured.groupBy("…").agg(F.avg("…"))`',
    solution: {
      python: 'tip_rates = featured.groupBy("paymentType").agg(F.avg("tipped").alias("share"))',
      typescript: 'const tipRates = featured.groupBy("paymentType").agg(F.avg("tipped").alias("share"));',
    },
    praise: "Look at the two shares: cash trips almost never record a tip. Keep that in mind.",
    check: sameAs(byPayment("avg(tipped)"), {
      or: [byPayment("100 * avg(tipped)")],
      mistakes: [
        [byPayment("count(*)"), "Those are the numbers of trips. The share is the mean of `tipped`."],
        [byPayment("sum(tipped)"), "Those are the numbers of tips. Take the mean of `tipped`, not its sum."],
        [byPayment("avg(tipAmount)"), "That is the mean tip in dollars. Use `tipped`, which is 1 or 0."],
      ],
    }),
  },
  "taxi-without-payment": {
    hint: {
      python:
        'Copy the formula, take out `+ paymentType`, and pass it on: `fit_tips("tipped ~ pickupHour + …")`',
      typescript:
        'Copy the formula, take out `+ paymentType`, and pass it on: `await fitTips("tipped ~ pickupHour + …")`',
    },
    solution: {
      python: `honest_model = fit_tips(${FORMULA})`,
      typescript: `const honestModel = await fitTips(${FORMULA});`,
    },
    async praise({ answer, given: { test }, run }) {
      const area = await scoreOf(new BinaryClassificationEvaluator(), answer, test, run);
      return `Without the payment type, the area under the ROC curve is ${area.toFixed(3)}. A coin scores 0.5.`;
    },
    check({ answer, language }) {
      const stages: unknown[] = answer instanceof PipelineModel ? answer.stages : [];
      const formula = stages.find((stage) => stage instanceof RFormulaModel);
      if (!formula)
        return wrongKind(
          `the model that \`${language === "python" ? "fit_tips" : "fitTips"}\` returns`,
          answer,
        );
      const terms = formula.terms.map((term) => term.toLowerCase());
      if (terms.includes("paymenttype")) return "The formula still uses `paymentType`.";
      if (terms.some((term) => ["tipamount", "totalamount"].includes(term)))
        return "The formula uses the tip or the total, which gives the answer away even more.";
      return terms.length < 7 ? "Take out `paymentType` only, and keep the other features." : undefined;
    },
  },
};
