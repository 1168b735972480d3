import { Matrix, solve } from "ml-matrix";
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

// The points number 1, 7, 64 and 150, on both sides of the solver's blocks of 8 and 64.
test.each([2, 23, 192, 450])(
  "its %i predictions are the textbook's mean, solved in doubles",
  async (count) => {
    const rows = points(count, "sin(3 * x) + y / 1000");
    const model = await new GaussianProcessRegressor({ maxIter: 0 }).fit(rows);
    const labels = (await valuesOf(rows, "label")) as number[];
    const places = ((await valuesOf(rows, "features")) as number[][]).map((row) =>
      model.learned.axes.map(
        ({ feature, centre, spread, scale }) => scale * Math.asinh((row[feature] - centre) / spread),
      ),
    );
    const kept = Matrix.from1DArray(model.numPoints, 3, [...model.learned.points]).to2DArray();
    const distance = (one, other) => Math.hypot(...one.map((place, at) => place - other[at]));
    // With no steps, the smoothness is 1/2 and the noise 0.0501.
    const covariancesWith = (others: number[][]) =>
      new Matrix(
        kept.map((one) =>
          others
            .map((other) => Math.hypot(Math.sqrt(1e-5), distance(one, other)))
            .map((r) => (1 + r / 2) * Math.exp(-r)),
        ),
      );
    const across = covariancesWith(places);
    const among = covariancesWith(kept).add(
      Matrix.eye(kept.length).mul(1e-4 * (1 + Math.ceil(kept.length / 8) / 62.5)),
    );
    const coefficients = solve(
      across.mmul(across.transpose()).add(among.mul(0.0501)),
      across.mmul(Matrix.columnVector(labels).sub(mean(labels))),
    );
    const expected = across.transpose().mmul(coefficients).add(mean(labels)).to1DArray();
    expect(await predicted(model, rows)).toEqual(expected.map((value) => expect.closeTo(value, 4)));
    // No row can be read from the model.
    expect(Math.min(...kept.flatMap((one) => places.map((row) => distance(one, row))))).toBeGreaterThan(1e-4);
  },
);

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
  expect(model.numPoints).toBe(266);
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
