import { DataFrame } from "../../frame/data-frame.ts";
import { layoutOf } from "../../frame/plan/layout.ts";
import { inputsOf, type Plan } from "../../frame/plan/plan.ts";
import { choiceOf, type Exercise, sameAs, wrongKind } from "../exercise.ts";

const largest = (key: string, figure = "max(n) / sum(n)") =>
  `SELECT ${figure} FROM (SELECT count(*) AS n FROM sales GROUP BY pmod(hash(${key}), 4))`;
const narrow = (name: string) => `\`${name}\` needs only one row at a time, so no row has to move.`;
const stepsOf = (plan: Plan): Plan[] => [plan, ...inputsOf(plan).flatMap(stepsOf)];

function isBroadcast(step: Plan): boolean {
  const layout = layoutOf(step);
  return layout?.kind === "hint" && /^(broadcast|mapjoin)/i.test(layout.name);
}

const checkJoined = sameAs("SELECT order_id, product, cost FROM sales JOIN products USING (product)");
const checkDaily = sameAs("SELECT shop, day, sum(quantity * price) AS revenue FROM sales GROUP BY shop, day");

export const CLUSTER: Record<string, Exercise> = {
  "cluster-skew": {
    hint: "Count the rows of each partition as above. Then divide the largest count by `sales.count()`.",
    solution: `
sizes = sales.repartition(4, "shop").groupBy(F.spark_partition_id()).count()
largest_share = sizes.agg(F.max("count")).first()[0] / sales.count()`,
    praise:
      "That is called skew. One core does most of the work while the others wait, and more machines would not help. A key with many values spreads better.",
    check: sameAs(largest("shop"), {
      mistakes: [
        [largest("shop", "max(n)"), "That is the number of rows. Divide it by the number of all rows."],
        [
          largest("order_id"),
          'An even quarter is what you get by `order_id`, or with no key. Use `repartition(4, "shop")`.',
        ],
      ],
    }),
  },
  "cluster-shuffles": {
    hint: "Four of them do. If in doubt, `display` a DataFrame that uses the step, and look at its Plan.",
    solution: 'shuffling = ["distinct", "groupBy", "orderBy", "repartition"]',
    praise: "Each has to bring rows together from different partitions. So do windows, and most joins.",
    check: choiceOf(
      {
        groupBy: "One is missing. Which step has to see all the rows with the same key?",
        orderBy: "One is missing. The largest value could be on any machine: which step has to know?",
        distinct: "One is missing. Two equal rows may be on different machines: which step has to find them?",
        repartition: "One is missing. Which step does nothing but move rows?",
      },
      Object.fromEntries(["select", "filter", "withColumn", "fillna"].map((name) => [name, narrow(name)])),
    ),
  },
  "cluster-broadcast": {
    hint: 'Wrap the table that is to be copied to every executor: `sales.join(F.broadcast(…), "product")`',
    solution: 'joined = sales.join(F.broadcast(products), "product")',
    praise: "The rows are the same, and both shuffles are gone. Only the short list of products travels.",
    async check(attempt) {
      const { answer, run } = attempt;
      if (!(answer instanceof DataFrame)) return wrongKind("a DataFrame", answer);
      const difference = await checkJoined(attempt);
      if (difference) return difference;
      const hinted = stepsOf(answer.plan).find(isBroadcast);
      if (!hinted)
        return "The rows are right, but both tables are still shuffled. Wrap the small one in `F.broadcast`.";
      const columns = (await run.analyze(hinted)).fields.map(({ name }) => name);
      return columns.includes("order_id")
        ? "That would copy all the sales to every executor. Broadcast the small table."
        : undefined;
    },
  },
  "cluster-cache": {
    hint: "`cache()` goes at the end of the chain, on the result that will be used again.",
    solution: `
revenue = F.sum(F.col("quantity") * F.col("price")).alias("revenue")
daily = sales.groupBy("shop", "day").agg(revenue).cache()`,
    praise:
      "You kept the small result, from after the shuffle. Later actions on `daily` never touch the sales.",
    async check(attempt) {
      const { answer, run } = attempt;
      if (!(answer instanceof DataFrame)) return wrongKind("a DataFrame", answer);
      const difference = await checkDaily(attempt);
      if (difference) return difference;
      const cached = stepsOf(answer.plan).filter((step) => run.session.caches.has(step));
      if (cached.length === 0)
        return "The rows are right, but each action would compute them again. Add `cache()`.";
      return stepsOf(cached[0]).some(({ kind }) => kind === "aggregate")
        ? undefined
        : "That keeps all the sales, and each action would still group them again. Cache the result of the grouping.";
    },
  },
};
