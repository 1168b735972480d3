import { expect, test } from "vitest";
import { DecisionTreeRegressor, KMeans, LinearRegression, spark, VectorAssembler } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";

useSession();

// Grouping leaves the rows in an order of the engine's own.
const rows = () =>
  new VectorAssembler({ inputCols: ["x", "z"], outputCol: "features" }).transform(
    spark
      .range(15_000)
      .selectExpr("id * 7919 % 5000 AS x")
      .groupBy("x")
      .count()
      .selectExpr("x", "x % 7 AS z", "concat('row ', x) AS name", "3 * x + x % 7 AS label"),
  );

test("scores from a cached frame's matrix stay beside their own rows", async () => {
  const cached = rows().cache();
  const scored = (await new LinearRegression().fit(cached)).transform(cached);
  expect(await scored.filter("abs(prediction - label) < 1e-6").count()).toBe(5000);
  expect(await scored.filter("x = 4321").select("name", "prediction").collect()).toEqual([
    { name: "row 4321", prediction: expect.closeTo(3 * 4321 + 2, 6) },
  ]);
});

test.each([new DecisionTreeRegressor(), new KMeans({ k: 4 })])(
  "$name scores alike with and without a cache",
  async (stage) => {
    const cached = rows().cache();
    const model = await stage.fit(cached);
    const scores = (frame) => model.transform(frame).orderBy("x").collect();
    expect(await scores(cached)).toEqual(await scores(rows()));
  },
);
