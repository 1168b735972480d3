import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { GaussianProcessClassifier, GaussianProcessRegressor, loadModel, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { assembled, mean, valuesOf } from "../testing/rows.ts";

useSession();
const points = (count: number, label: string, seed = 1) =>
  assembled(
    spark
      .range(count)
      .selectExpr(`2 * rand(${seed}) - 1 AS x`, `2000 * rand(${seed + 1}) AS y`, `rand(${seed + 2}) AS idle`)
      .selectExpr("*", `double(${label}) AS label`),
    "x",
    "y",
    "idle",
  );
const predicted = (model, rows) => valuesOf(model.transform(rows), "prediction") as Promise<number[]>;

// The sizes fall on both sides of the solver's blocks of 8 and 64.
test.each([2, 7, 64, 150])("its %i predictions are the textbook's mean, solved in doubles", async (count) => {
  const rows = points(count, "sin(3 * x) + y / 1000");
  const model = await new GaussianProcessRegressor({ maxIter: 0 }).fit(rows);
  const labels = (await valuesOf(rows, "label")) as number[];
  const features = (await valuesOf(rows, "features")) as number[][];
  const places = features.map((row) =>
    model.learned.axes.map(
      ({ feature, centre, spread, scale }) => scale * Math.asinh((row[feature] - centre) / spread),
    ),
  );
  // With no steps, the smoothness is 1/2 and the noise 0.0501.
  const covariances = new Matrix(
    places.map((one) =>
      places.map((other) => {
        const distance = Math.hypot(Math.sqrt(1e-5), ...one.map((place, at) => place - other[at]));
        return (1 + distance / 2) * Math.exp(-distance);
      }),
    ),
  );
  const expected = covariances
    .mmul(inverse(Matrix.eye(count).mul(0.0501).add(covariances)))
    .mmul(Matrix.columnVector(labels).sub(mean(labels)))
    .add(mean(labels));
  expect(await predicted(model, rows)).toEqual(expected.to1DArray().map((value) => expect.closeTo(value, 4)));
});

test("it learns which features matter, comes close to the noise, and is the same once loaded", async () => {
  const truth = "sin(3 * x) * y / 1000";
  const model = await new GaussianProcessRegressor().fit(points(500, `${truth} + 0.1 * randn(9)`));
  const unseen = points(300, truth, 20);
  const [predictions, labels] = [
    await predicted(model, unseen),
    (await valuesOf(unseen, "label")) as number[],
  ];
  expect(Math.sqrt(mean(predictions.map((value, at) => (value - labels[at]) ** 2)))).toBeLessThan(0.04);
  const [x, , idle] = model.learned.axes.map(({ scale }) => scale);
  expect(idle).toBeLessThan(x / 5);
  await model.save("process");
  expect(await predicted(await loadModel("process"), unseen)).toEqual(predictions);
});

test("its probabilities are those by which the labels were drawn, though every row is repeated", async () => {
  const chance = "1 / (1 + exp(-3 * x))";
  const rows = points(800, `rand(7) < ${chance}`);
  const model = await new GaussianProcessClassifier().fit(rows.union(rows));
  expect(model.numPoints).toBe(800);
  const unseen = points(300, chance, 20);
  const chances = (await valuesOf(unseen, "label")) as number[];
  const given = (await valuesOf(model.transform(unseen), "probability")) as number[][];
  expect(mean(given.map(([, own], at) => Math.abs(own - chances[at])))).toBeLessThan(0.05);
});

test("rows of no weight count for nothing, and features that never vary leave the mean", async () => {
  const rows = (junk: number) =>
    points(60, `if(idle < 0.5, ${junk}, x)`).selectExpr("*", "int(idle >= 0.5) AS w");
  const fitted = (junk: number) =>
    new GaussianProcessRegressor({ weightCol: "w", maxIter: 3 }).fit(rows(junk));
  expect(await predicted(await fitted(100), rows(0))).toEqual(await predicted(await fitted(-5), rows(0)));
  const flat = assembled(spark.range(5).selectExpr("1 AS x", "double(id) AS label"), "x");
  expect((await predicted(await new GaussianProcessRegressor().fit(flat), flat))[0]).toBeCloseTo(2, 6);
});

test("a NaN feature is named", async () => {
  const rows = assembled(spark.range(9).selectExpr("if(id = 3, null, id) AS x", "double(id) AS label"), "x");
  await expect(new GaussianProcessRegressor().fit(rows)).rejects.toThrow(
    /"x" has values that are NaN.*Imputer/,
  );
});
