import { beforeAll, expect, test } from "vitest";
import * as k from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { LEAF, testOf, type Tree } from "../../compute/trees/tree.ts";
import { expectAlike } from "../testing/plain.ts";
import { assembled, sum, valuesOf } from "../testing/rows.ts";
import { TRIPS } from "../testing/stage-cases.ts";

useSession();
let trips: k.DataFrame;

beforeAll(async () => {
  const read = await k.spark.read.parquet(TRIPS);
  trips = (await new k.StringIndexer({ inputCol: "zone", outputCol: "z" }).fit(read)).transform(read).cache();
});

/** The tree's mean prediction when only the features in the set `known` are. */
function meanGiven(tree: Tree, row: number[], known: number, node = 0): number {
  const [feature, left, right] = [tree.feature[node], node + 1, tree.right[node]];
  if (feature === LEAF) return tree.prediction[node];
  const under = (child: number) => meanGiven(tree, row, known, child);
  if (known & (1 << feature)) return under(testOf(tree, node)(row[feature]) ? left : right);
  return (tree.weight[left] * under(left) + tree.weight[right] * under(right)) / tree.weight[node];
}

/** Shapley's definition: what a feature adds to each set of the others, weighted by the orders that give the set. */
function bruteForce(tree: Tree, row: number[]): number[] {
  const factorial = (n: number) => (n < 2 ? 1 : n * factorial(n - 1));
  return row.map((_, feature) => {
    const sets = Array.from({ length: 2 ** row.length }, (_, set) => set).filter(
      (set) => !(set & (1 << feature)),
    );
    const shares = sets.map((set) => {
      const size = set.toString(2).replaceAll("0", "").length;
      const gain = meanGiven(tree, row, set | (1 << feature)) - meanGiven(tree, row, set);
      return (gain * factorial(size) * factorial(row.length - size - 1)) / factorial(row.length);
    });
    return sum(shares);
  });
}

test.each([
  [
    "a deep tree",
    () => new k.DecisionTreeRegressor({ labelCol: "fare", maxDepth: 8, weightCol: "weight" }),
    "tipped",
  ],
  ["extra trees", () => new k.ExtraTreesRegressor({ labelCol: "fare", numTrees: 3, maxDepth: 6 }), "tipped"],
  ["boosting with missing values", () => new k.HistGBTRegressor({ labelCol: "fare", maxIter: 3 }), "wait"],
])("contributions match brute force: %s", async (_, make, last) => {
  const rows = assembled(trips, "miles", "hour", "z", "stops", last);
  const model = await make().fit(rows);
  const { trees, weights, rule } = model.ensemble;
  const ours = await valuesOf(model.contributions(rows), "contributions", 25);
  for (const [at, row] of (await valuesOf(rows, "features", 25)).entries()) {
    const byTree = trees.map((tree) => bruteForce(tree, row));
    const expected = row.map((_, feature) =>
      sum(
        byTree.map(
          (values, tree) => (values[feature] * weights[tree]) / (rule === "mean" ? trees.length : 1),
        ),
      ),
    );
    expectAlike(ours[at].slice(0, -1), expected, 1e-10, 1e-12, `row ${at}`);
  }
});

const small = { maxDepth: 4 };
test.each([
  ["DecisionTreeClassifier", { labelCol: "kind" }, "probability", 2],
  ["DecisionTreeRegressor", { labelCol: "fare", maxDepth: 0 }, "prediction"],
  ["RandomForestClassifier", { labelCol: "kind", ...small }, "probability", 0],
  ["RandomForestRegressor", { labelCol: "fare", ...small }, "prediction"],
  ["ExtraTreesClassifier", { labelCol: "tipped", numTrees: 5 }, "probability", 1],
  ["GBTClassifier", { labelCol: "tipped", ...small }, "rawPrediction", 0],
  ["GBTRegressor", { labelCol: "fare", ...small }, "prediction"],
  ["HistGBTClassifier", { labelCol: "tipped", maxIter: 5 }, "rawPrediction", 1],
  ["HistGBTClassifier", { labelCol: "kind", maxIter: 5 }, "rawPrediction", 2],
  ["HistGBTRegressor", { labelCol: "fare", maxIter: 5 }, "prediction"],
] as any[])("contributions add up in every row: %s %j", async (name, params, column, classIndex) => {
  const rows = assembled(trips, "miles", "hour", "z", "stops");
  const model = await new { ...k }[name](params).fit(rows);
  const options = column === "prediction" ? {} : { classIndex };
  const totals = (await valuesOf(model.contributions(rows, options), "contributions")).map(sum);
  const predicted = (await valuesOf(model.transform(rows), column)).map(
    (value) => value[classIndex] ?? value,
  );
  expectAlike(totals, predicted, 1e-10, 1e-12, column);
});

test("the contributions of 262,144 hashed words stay sparse", async () => {
  const words = new k.Tokenizer({ inputCol: "note", outputCol: "words" }).transform(trips);
  const rows = new k.HashingTF({ inputCol: "words", outputCol: "features" }).transform(words);
  const model = await new k.DecisionTreeRegressor({ labelCol: "kind" }).fit(rows);
  const [{ contributions, prediction }]: any[] = await model.contributions(model.transform(rows)).take(1);
  expect(contributions.size).toBe(262_145);
  expect(contributions.values.length).toBeLessThan(33);
  expect(sum(contributions.values)).toBeCloseTo(prediction, 10);
});
