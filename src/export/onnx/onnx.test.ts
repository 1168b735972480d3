import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import * as k from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { TRIPS } from "../../ml/testing/stage-cases.ts";
import { expectSameInApp, expectSameInOnnx, transformed } from "../testing/scoring.ts";

const session = useSession();
let trips: k.DataFrame;
let unseen: k.DataFrame;

beforeAll(async () => {
  const raw = await k.spark.read.parquet(TRIPS);
  // Days from 1896 to 2101, with the leap years that are not.
  const began = k.expr("if(id % 17 = 0, NULL, timestamp_seconds(-2335219200 + id * 4320007L))");
  trips = raw.withColumns({ began, wait: k.F.nanvl("wait", k.lit(null)) }).cache();
  unseen = trips
    .filter("id % 6 = 0")
    .withColumn("zone", k.expr("CASE id % 5 WHEN 0 THEN 'moon' WHEN 1 THEN NULL ELSE zone END"));
});

const fit = (...stages: any[]) => new k.Pipeline({ stages }).fit(trips);
const inOnnx = async (model: k.Transformer, rows = unseen) =>
  expectSameInOnnx(model, await transformed(model, rows), session.path("model.onnx"));

test("dates, arithmetic and choices in SQL", async () => {
  const items = [
    ..."year quarter month day dayofyear dayofweek weekday hour minute second unix_timestamp"
      .split(" ")
      .map((part) => `${part}(began)`),
    "date_format(began, 'EEEE')",
    "int(date_format(began, 'HH'))",
    "CASE WHEN hour(began) <= 6 OR hour > 20 THEN 'night' WHEN zone IN ('east', 'moon') THEN zone END",
    "coalesce(wait, riders, -1) / stops + -hour % 5",
    "if(pay = 'cash' AND riders BETWEEN 2 AND 3, log(wait), round(wait)) * greatest(wait, riders)",
    "double(wait IS NULL) + int(wait) + ceil(miles) + pow(miles, 2) + cos(hour) + int(riders <> 2)",
  ];
  const statement = `SELECT *, ${items.map((item, at) => `${item} AS c${at}`).join(", ")} FROM __THIS__ WHERE stops < 4`;
  await inOnnx(await fit(new k.SQLTransformer({ statement })), trips);
});

test("a threshold that a float cannot tell from its neighbours does not flip", async () => {
  const rows = k.spark.range(20).selectExpr("1.6e9 + id * 1e-3 AS x", "id % 2 AS label");
  const stages = [
    new k.VectorAssembler({ inputCols: ["x"], outputCol: "features" }),
    new k.DecisionTreeRegressor({ maxDepth: 30, maxBins: 64 }),
  ];
  const model = await new k.Pipeline({ stages }).fit(rows);
  expect(await new k.RegressionEvaluator().evaluate(model.transform(rows))).toBe(0);
  expect(await inOnnx(model, rows)).toBe(0);
});

test("categories that trees split on, and a row that a stage drops", async () => {
  const model = await fit(
    new k.StringIndexer({ inputCols: ["zone", "riders"], outputCols: ["z", "r"], handleInvalid: "keep" }),
    new k.StringIndexer({ inputCol: "pay", outputCol: "label" }),
    new k.Imputer({ inputCol: "riders", outputCol: "filled" }),
    new k.VectorAssembler({
      inputCols: ["z", "r", "filled", "wait"],
      outputCol: "features",
      handleInvalid: "skip",
    }),
    new k.RandomForestClassifier({ numTrees: 7 }),
    new k.IndexToString({ inputCol: "prediction", outputCol: "guess", labels: ["card", "cash", "app"] }),
  );
  await inOnnx(model);
  await expectSameInApp(model, await transformed(model, unseen), session.path("model"));
});

test.each(["pay", "night", "fare"])(
  "AutoML's stages, with every family, for the label %s",
  async (labelCol) => {
    const task = labelCol === "fare" ? "Regressor" : "Classifier";
    const stages = { ...k };
    const scaled = { featuresCol: "scaledFeatures", maxIter: 3 };
    const estimators = [
      labelCol === "fare"
        ? new k.LinearRegression({ ...scaled, regParam: 0.1 })
        : new k.LogisticRegression(scaled),
      new stages[`ExtraTrees${task}`]({ numTrees: 3, maxDepth: 5 }),
      new stages[`HistGBT${task}`]({ maxIter: 5 }),
      new stages[`NeuralNetwork${task}`]({ ...scaled, hiddenLayers: [4, 3], dropout: 0.1 }),
      new stages[`GaussianProcess${task}`]({ maxIter: 3, maxRows: 100 }),
    ];
    const columns = {
      numberCols: ["miles", "wait"],
      categoryCols: ["zone", "riders", "weight"],
      dateCols: ["began"],
    };
    const classes = { pay: ["app", "card", "cash"], night: ["false", "true"] }[labelCol];
    const model = await fit(
      new k.AutoFeaturizer({ ...columns, labelCol, classes }),
      new stages[`Voting${task}`]({
        estimators,
        labelCol,
        weights: [1, 2, 3, 4, 5],
        ...(classes?.length === 3 && { temperature: 0.8 }),
      }),
    );
    await inOnnx(model);
    await expectSameInApp(model, await transformed(model, unseen), session.path("model"));
  },
);

test("what ONNX cannot hold is refused by name, and nothing is written", async () => {
  const refusal = async (...stages: any[]) => k.exportOnnx(await fit(...stages), "refused.onnx");
  const words = [
    new k.Tokenizer({ inputCol: "note", outputCol: "words" }),
    new k.HashingTF({ inputCol: "words" }),
  ];
  await expect(refusal(...words)).rejects.toThrow("Tokenizer and HashingTF");
  await expect(refusal(new k.AutoFeaturizer({ textCols: ["note"], labelCol: "fare" }))).rejects.toThrow(
    'hashed text of "note"',
  );
  await expect(
    refusal(new k.SQLTransformer({ statement: "SELECT soundex(pay) AS s FROM __THIS__" })),
  ).rejects.toThrow("soundex()");
  await expect(
    refusal(new k.SQLTransformer({ statement: "SELECT pay FROM __THIS__ GROUP BY pay" })),
  ).rejects.toThrow("its clauses");
  expect(() => readFileSync(session.path("refused.onnx"))).toThrow("ENOENT");
});
