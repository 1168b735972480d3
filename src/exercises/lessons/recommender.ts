import { RegressionEvaluator } from "../../ml/evaluation/regression-evaluator.ts";
import { ALSModel } from "../../ml/recommendation/als-model.ts";
import { ALS } from "../../ml/recommendation/als.ts";
import { type Exercise, sameAs, scoreOf, wrongKind } from "../exercise.ts";

const FILLED = "count(*) / (count(DISTINCT customer_id) * count(DISTINCT product_id))";
const best = (rows: string, end = "score DESC LIMIT 3") => `SELECT product FROM ${rows} ORDER BY ${end}`;
const UNTRIED = "ada ANTI JOIN (SELECT product_id FROM ratings WHERE customer_id = 1) USING (product_id)";

export const RECOMMENDER: Record<string, Exercise> = {
  "als-filled": {
    hint: 'The grid has a cell for each customer and product. Count each with `ratings.select("…").distinct().count()`.',
    solution: `
customer_count = ratings.select("customer_id").distinct().count()
product_count = ratings.select("product_id").distinct().count()
filled = ratings.count() / (customer_count * product_count)`,
    praise:
      "That is unusually full. For a large shop or a film service it is far below one in a hundred, and ALS still works.",
    check: sameAs(`SELECT ${FILLED} FROM ratings`, {
      mistakes: [
        [`SELECT 1 - ${FILLED} FROM ratings`, "That is the share of holes."],
        [
          "SELECT count(*) / (count(DISTINCT customer_id) * (SELECT count(*) FROM products)) FROM ratings",
          "Some of `products` were never rated. Count those that occur in `ratings`.",
        ],
      ],
    }),
  },
  "als-rmse": {
    hint: "`evaluator.evaluate(…)` takes a DataFrame with the true rating and the prediction.",
    solution: "rmse = evaluator.evaluate(predictions)",
    praise: "That is well below the baseline, so it pays to know who is asking.",
    check: sameAs("SELECT sqrt(avg(pow(rating - prediction, 2))) FROM predictions", {
      mistakes: [
        [
          "SELECT avg(pow(rating - prediction, 2)) FROM predictions",
          "That is the mean squared error. RMSE is its square root.",
        ],
        [
          "SELECT avg(abs(rating - prediction)) FROM predictions",
          "That is the mean absolute error. RMSE squares the errors first.",
        ],
      ],
    }),
  },
  "als-rank": {
    hint: "`als.fit(train, {als.rank: …})`",
    solution: "simple_model = als.fit(train, {als.rank: 1})",
    async praise({ answer, given: { model, test }, run }) {
      const rmseOf = async (own: unknown) =>
        (await scoreOf(new RegressionEvaluator({ labelCol: "rating" }), own, test, run)).toFixed(2);
      return `Its RMSE is ${await rmseOf(answer)}, against ${await rmseOf(model)}. With one factor, everyone must rank the products in the same order, so it cannot describe a taste.`;
    },
    check({ answer }) {
      if (answer instanceof ALS) return "That is the estimator. Call its `fit`, and answer with the model.";
      if (!(answer instanceof ALSModel)) return wrongKind("the model that `fit` returns", answer);
      return answer.rank === 1 ? undefined : `This model has a rank of ${answer.rank}, not 1.`;
    },
  },
  "als-untried": {
    hint: 'Her ratings are `ratings.filter("customer_id = 1")`. Take those products out of `ada` with an anti join, then sort and limit.',
    solution: `
tried = ratings.filter("customer_id = 1")
suggestions = ada.join(tried, "product_id", "anti").orderBy(F.desc("score")).limit(3)`,
    praise: "Those are the three for Ada's app: new to her, and liked by people with tastes like hers.",
    check: sameAs(best(UNTRIED), {
      or: [`SELECT product_id FROM ${UNTRIED} ORDER BY score DESC LIMIT 3`],
      mistakes: [
        [best("ada"), "She has rated some of those already. Take out her own ratings first."],
        [best(UNTRIED, "score LIMIT 3"), "Those are the ones that she would like least. Sort with `F.desc`."],
        [best(UNTRIED, "score"), "Those are all that she has not rated. Now keep the best three."],
        [
          best("ada WHERE false"),
          "Nothing is left, since someone has rated every product. Take out only the ratings of customer 1.",
        ],
      ],
    }),
  },
};
