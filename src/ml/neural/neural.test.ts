import { expect, test } from "vitest";
import {
  loadModel,
  MultilayerPerceptronClassifier,
  NeuralNetworkClassifier,
  NeuralNetworkRegressor,
} from "../../api/index.ts";
import {
  OneHotEncoder,
  spark,
  VotingClassifier,
  VotingRegressor,
  LinearRegression,
  LogisticRegression,
  LinearSVC,
} from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { assembled, mean, valuesOf } from "../testing/rows.ts";

useSession();
const points = (label: string) =>
  assembled(
    spark
      .range(2000)
      .selectExpr("2 * rand(1) - 1 AS x", "2 * rand(2) - 1 AS y", "id % 3 AS g")
      .selectExpr("*", `double(${label}) AS label`),
    "x",
    "y",
  );
const errorOf = async (model, rows) =>
  mean(await valuesOf(model.transform(rows).selectExpr("abs(prediction - label) AS e"), "e"));

test.each([
  { make: () => new MultilayerPerceptronClassifier({ layers: [2, 9, 2] }), label: "x * y > 0", most: 0.05 },
  {
    make: () => new NeuralNetworkClassifier(),
    label: "int(x * y > 0) + int(x * x + y * y < 0.1) * 2 * int(x * y <= 0)",
    most: 0.05,
  },
  { make: () => new NeuralNetworkRegressor(), label: "1000 + 100 * x * y", most: 2 },
  { make: () => new NeuralNetworkRegressor({ lossType: "poisson" }), label: "100 * exp(2 * x * y)", most: 4 },
])(
  "a network learns what no line can, and is the same once loaded: $label",
  async ({ make, label, most }) => {
    const rows = points(label);
    const model = await make().fit(rows);
    expect(await errorOf(model, rows)).toBeLessThan(most);
    await model.save("network", { overwrite: true });
    expect(await errorOf(await loadModel("network"), rows)).toBe(await errorOf(model, rows));
  },
);

test("a network that trained without half its units predicts on the label's scale with all of them", async () => {
  const rows = points("10 * x");
  const model = await new NeuralNetworkRegressor({ hiddenLayers: [64], dropout: 0.5 }).fit(rows);
  // Unscaled weights would double each prediction, for a mean error of 5.
  expect(await errorOf(model, rows)).toBeLessThan(0.6);
});

test("a network's prediction is the arithmetic of its weights, on categories too", async () => {
  const plain = points("x + g").drop("features");
  const rows = assembled(
    (await new OneHotEncoder({ inputCol: "g", outputCol: "hot" }).fit(plain)).transform(plain),
    "hot",
    "x",
  );
  const model = await new NeuralNetworkRegressor({ hiddenLayers: [19], maxIter: 2 }).fit(rows);
  const weights = model.weights.toArray();
  const layer = (inputs, units, first) =>
    Array.from({ length: units }, (_, unit) =>
      [...inputs, 1].reduce((total, input, at) => total + input * weights[first + at * units + unit], 0),
    );
  for (const { features, prediction } of (await model.transform(rows).take(6)) as any[]) {
    const hidden = layer(features.toArray(), 19, 0).map((value) => Math.max(0, value));
    expect(prediction).toBeCloseTo(layer(hidden, 1, 4 * 19)[0], 12);
  }
});

test.each([
  [{}, /needs layers/],
  [{ layers: [3, 2] }, /first of layers is 3, but "features" has 2 features/],
  [{ layers: [2, 2] }, /last of layers must be at least 3/],
  [{ layers: [2, 3], initialWeights: [1] }, /9 for these layers/],
])("a perceptron refuses %j", async (params, message) => {
  await expect(new MultilayerPerceptronClassifier(params).fit(points("g"))).rejects.toThrow(message);
});

test("a NaN feature is named as the cause", async () => {
  const rows = assembled(
    spark.range(50).selectExpr("if(id = 3, null, id) AS x", "double(id % 2) AS label"),
    "x",
  );
  for (const network of [
    new NeuralNetworkRegressor(),
    new MultilayerPerceptronClassifier({ layers: [1, 2, 2] }),
  ])
    await expect(network.fit(rows)).rejects.toThrow(/Imputer/);
});

test("a vote is the weighted mean of its members", async () => {
  const rows = points("x + y > 0");
  const members = (Stage) => [0, 1].map((regParam) => new Stage({ regParam, maxIter: 5 }));
  for (const [Voting, Stage, column] of [
    [VotingRegressor, LinearRegression, "prediction"],
    [VotingClassifier, LogisticRegression, "probability"],
  ] as const) {
    const firstOf = async (estimator) =>
      [(await valuesOf((await estimator.fit(rows)).transform(rows), column, 1))[0]].flat().at(-1);
    const [one, other] = [await firstOf(members(Stage)[0]), await firstOf(members(Stage)[1])];
    expect(await firstOf(new Voting({ estimators: members(Stage), weights: [3, 1] }))).toBeCloseTo(
      0.75 * one + 0.25 * other,
      12,
    );
  }
  const logOddsOf = async (estimator) => {
    const [[no, yes]] = (await valuesOf(
      (await estimator.fit(rows)).transform(rows),
      "probability",
      1,
    )) as number[][];
    return Math.log(yes / no);
  };
  const mild = [0.1, 1].map((regParam) => new LogisticRegression({ regParam, maxIter: 5 }));
  expect(await logOddsOf(new VotingClassifier({ estimators: mild, temperature: 0.5 }))).toBeCloseTo(
    (await logOddsOf(mild[0])) + (await logOddsOf(mild[1])),
    3,
  );
  expect(() => new VotingClassifier({ estimators: [new LinearSVC()] })).toThrow(
    /classifiers that give probabilities/,
  );
});
