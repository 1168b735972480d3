import { sampleOf } from "../../charts/chart-action.ts";
import { expr } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { collectRows } from "../../frame/results/collect.ts";
import { ClusteringEvaluator } from "../../ml/cluster/clustering-evaluator.ts";
import { groupMoments } from "../../ml/stat/group-moments.ts";
import { welchPairs } from "../../ml/stat/welch.ts";
import { type Attempt, type Exercise, frameOf, isNear, sameAs, wrongKind } from "../exercise.ts";

/** The differences in tip / fare between the kinds, as `WelchTTest.test` gives them. */
async function rateGaps({ given: { sorted }, run }: Attempt): Promise<number[]> {
  const rates = frameOf(sorted).withColumn("rate", expr("tip / fare"));
  const { groups } = await groupMoments(await sampleOf(rates.plan, run, "WelchTTest"), "rate", "kind");
  return welchPairs(groups, "rate", "kind").map(({ difference }) => difference);
}

const byKind = (what: string) => `SELECT kind, ${what} AS rate FROM sorted GROUP BY kind`;

/** Spark has no t-test, so the lesson in PySpark compares the means. */
const checkMeans = sameAs(byKind("avg(tip / fare)"), {
  or: [byKind("100 * avg(tip / fare)"), byKind("sum(tip) / sum(fare)")],
  mistakes: [
    [byKind("avg(tip)"), "Those are the tips in dollars. Divide each by its fare first."],
    [byKind("avg(try_divide(fare, tip))"), "That divides the fare by the tip. Turn it round."],
  ],
});

export const TRIP_KINDS: Record<string, Exercise> = {
  "kinds-silhouette": {
    hint: {
      python: 'Tell it where the clusters are: `ClusteringEvaluator(predictionCol="…").evaluate(…)`',
      typescript:
        'Tell it where the clusters are: `await new ClusteringEvaluator({ predictionCol: "…" }).evaluate(…)`',
    },
    solution: {
      python: 'silhouette = ClusteringEvaluator(predictionCol="kind").evaluate(kinds)',
      typescript:
        'const silhouette = await new ClusteringEvaluator({ predictionCol: "kind" }).evaluate(sorted);',
    },
    praise: "That is well above 0 and well below 1: the kinds are useful, but they shade into each other.",
    async check({ answer, given: { sorted }, run }) {
      if (answer instanceof ClusteringEvaluator)
        return "That is the evaluator. Call its `evaluate` on the trips.";
      if (typeof answer !== "number") return wrongKind("a number", answer);
      const evaluator = new ClusteringEvaluator({ predictionCol: "kind" });
      const expected = await evaluator.measure(frameOf(sorted).plan, evaluator.params, run);
      return isNear(answer, expected) ? undefined : `${answer} is not the silhouette of the kinds.`;
    },
  },
  "kinds-tip-rate": {
    hint: {
      python: 'A mean can be taken of any column that you compute: `F.avg(F.col("…") / F.col("…"))`',
      typescript: '`await WelchTTest.test(sorted.withColumn("rate", expr("… / …")), "rate", "kind")`',
    },
    solution: {
      python: 'by_rate = kinds.groupBy("kind").agg(F.avg(F.col("tip") / F.col("fare")).alias("rate"))',
      typescript:
        'const byRate = await WelchTTest.test(sorted.withColumn("rate", expr("tip / fare")), "rate", "kind");',
    },
    async praise(attempt) {
      const widest = Math.max(...(await rateGaps(attempt)).map(Math.abs));
      return `The widest gap between two kinds is ${(100 * widest).toFixed(1)} cents for each dollar of fare. So it is mostly the fare, not the rider, that makes a tip large.`;
    },
    async check(attempt) {
      const { answer, language, run } = attempt;
      if (language === "python") return checkMeans(attempt);
      const fields = answer instanceof DataFrame ? (await run.analyze(answer.plan)).fields : [];
      if (!fields.some(({ name }) => name === "difference"))
        return wrongKind("the table that `WelchTTest.test` gives", answer);
      const gaps = await collectRows(frameOf(answer).select("difference").plan, run);
      const expected = await rateGaps(attempt);
      return gaps.length === expected.length && expected.every((gap, at) => isNear(gaps[at].difference, gap))
        ? undefined
        : "These are not the differences in tip / fare between the kinds.";
    },
  },
};
