import { sampleOf } from "../charts/chart-action.ts";
import { describeValue } from "../core/options.ts";
import { expr } from "../frame/column.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { collectRows } from "../frame/results/collect.ts";
import type { Run } from "../frame/run.ts";
import { ClusteringEvaluator } from "../ml/cluster/clustering-evaluator.ts";
import { groupMoments } from "../ml/stat/group-moments.ts";
import { welchPairs } from "../ml/stat/welch.ts";
import { frameOf, isNear, type Exercise, type Given, wrongKind } from "./exercise.ts";

/** The differences in tip / fare between the kinds, as `WelchTTest.test` gives them. */
async function rateGaps({ sorted }: Given, run: Run): Promise<number[]> {
  const rates = frameOf(sorted).withColumn("rate", expr("tip / fare"));
  const { groups } = await groupMoments(await sampleOf(rates.plan, run, "WelchTTest"), "rate", "kind");
  return welchPairs(groups, "rate", "kind").map(({ difference }) => difference);
}

export const TRIP_KINDS: Record<string, Exercise> = {
  "kinds-silhouette": {
    hint: 'Tell it where the clusters are: await new ClusteringEvaluator({ predictionCol: "…" }).evaluate(…)',
    praise: "That is well above 0 and well below 1: the kinds are useful, but they shade into each other.",
    async check(answer, { sorted }, run) {
      if (answer instanceof ClusteringEvaluator)
        return "That is the evaluator. Call its evaluate on the sorted trips.";
      const evaluator = new ClusteringEvaluator({ predictionCol: "kind" });
      const expected = await evaluator.measure(frameOf(sorted).plan, evaluator.params, run);
      return isNear(answer, expected)
        ? undefined
        : `${describeValue(answer)} is not the silhouette of the kinds.`;
    },
  },
  "kinds-tip-rate": {
    hint: 'await WelchTTest.test(sorted.withColumn("rate", expr("… / …")), "rate", "kind")',
    async praise(_, given, run) {
      const widest = Math.max(...(await rateGaps(given, run)).map(Math.abs));
      return `The widest gap between two kinds is ${(100 * widest).toFixed(1)} cents for each dollar of fare. So it is mostly the fare, not the rider, that makes a tip large.`;
    },
    async check(answer, given, run) {
      const fields = answer instanceof DataFrame ? (await run.analyze(answer.plan)).fields : [];
      if (!fields.some(({ name }) => name === "difference"))
        return wrongKind("the table that WelchTTest.test gives", answer);
      const gaps = await collectRows(frameOf(answer).select("difference").plan, run);
      const expected = await rateGaps(given, run);
      return gaps.length === expected.length && expected.every((gap, at) => isNear(gaps[at].difference, gap))
        ? undefined
        : "These are not the differences in tip / fare between the kinds.";
    },
  },
};
