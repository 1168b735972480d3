import { expect, test } from "vitest";
import { runPeer, separatePython } from "../../../scripts/peers.ts";
import * as k from "../../api/index.ts";
import { realData, useSession } from "../../api/testing/session.ts";
import { expectSameInApp, expectSameInOnnx, transformed } from "../testing/scoring.ts";

const session = useSession();

/** Real rows. Those to score have nulls in every column, and a category that training never saw. */
async function split(file: string, category: string, unseen: string, ...dropped: string[]) {
  const all = (await k.spark.read.load(realData(file))).drop(dropped);
  const [train, held] = all.randomSplit([4, 1], 1);
  const names = await all.columns();
  const gappy = held
    .limit(1500)
    .select(names.map((name, at) => k.when(k.F.rand(at).gt(0.03), k.col(`\`${name}\``)).alias(name)));
  const isUnseen = k.col(category).eq(unseen);
  const rows = gappy.union(all.filter(isUnseen).limit(50)).cache();
  expect(await rows.filter(isUnseen).count()).toBeGreaterThan(0);
  return [train.filter(isUnseen.not()).cache(), rows];
}

async function check(name: string, model: k.Transformer, rows: k.DataFrame) {
  const scored = await transformed(model, rows);
  const gap = await expectSameInOnnx(model, scored, session.path("model.onnx"));
  console.log(`${name}: ${scored.rows.length} rows, largest gap ${gap.toExponential(1)}`);
  await expectSameInApp(model, scored, session.path("model"));
}

const CLASSIFIERS =
  "LogisticRegression LogisticRegressionWithSGD LinearSVC NaiveBayes DecisionTreeClassifier RandomForestClassifier ExtraTreesClassifier GBTClassifier HistGBTClassifier MultilayerPerceptronClassifier NeuralNetworkClassifier GaussianProcessClassifier";
const REGRESSORS =
  "LinearRegression LinearRegressionWithSGD GeneralizedLinearRegression DecisionTreeRegressor RandomForestRegressor ExtraTreesRegressor GBTRegressor HistGBTRegressor NeuralNetworkRegressor GaussianProcessRegressor";
const SETTINGS = {
  NaiveBayes: { modelType: "gaussian" },
  GeneralizedLinearRegression: { family: "poisson", regParam: 0.01 },
  LinearRegressionWithSGD: { step: 0.01 },
  MultilayerPerceptronClassifier: { layers: [13, 5, 2] },
};

test.each(`${CLASSIFIERS} ${REGRESSORS}`.split(" "))("%s on the Titanic's passengers", async (name) => {
  const [train, rows] = await split("tabular/titanic.csv", "Embarked", "Q");
  const [numbers, filled] = [
    ["Age", "SibSp", "Parch"],
    ["age1", "siblings1", "parents1"],
  ];
  const isTree = /Tree|Forest|GBT/.test(name);
  const stages = [
    new k.Imputer({ inputCols: numbers, outputCols: filled }),
    new k.StringIndexer({
      inputCols: ["Sex", "Embarked", "Pclass"],
      outputCols: ["s", "e", "c"],
      handleInvalid: "keep",
    }),
    new k.OneHotEncoder({ inputCols: ["s", "e", "c"], outputCols: ["s1", "e1", "c1"], dropLast: false }),
    new k.VectorAssembler({ inputCols: [...filled, "s1", "e1", "c1"], outputCol: "hot" }),
    isTree
      ? new k.VectorAssembler({
          inputCols: [...(name.startsWith("Hist") ? numbers : filled), "s", "e", "c"],
          outputCol: "features",
          handleInvalid: "keep",
        })
      : new k.StandardScaler({ inputCol: "hot", outputCol: "features" }),
    new { ...k }[name]({
      labelCol: CLASSIFIERS.split(" ").includes(name) ? "Survived" : "Fare",
      ...SETTINGS[name],
    }),
  ];
  await check(name, await new k.Pipeline({ stages }).fit(train), rows);
});

test.each([
  { labelCol: "species", table: ["tabular/penguins.csv", "island", "Torgersen"] },
  { labelCol: "median_house_value", table: ["tabular/housing.csv", "ocean_proximity", "ISLAND"] },
  {
    labelCol: "tip_amount",
    table: ["taxi/tlc_2018/yellow_tripdata_sample_2018-01.csv", "store_and_fwd_flag", "Y", "total_amount"],
  },
])("AutoML's winner for $labelCol", async ({ labelCol, table }) => {
  const [train, rows] = await split(...(table as [string, string, string]));
  const model = await new k.AutoML({ labelCol, maxTrials: 6, timeLimitSeconds: 60, explain: false }).fit(
    train.limit(4000),
  );
  await check(`AutoML for ${labelCol} (${model.stages[1]})`, model, rows);
  if (labelCol !== "tip_amount") return;

  // The script that comes with the model, on real Spark with Python's onnxruntime.
  await model
    .transform(rows)
    .select(...(await rows.columns()), k.col("prediction").alias("wanted"))
    .write.parquet("table");
  runPeer(
    session.path("model.score.py"),
    [session.path("table"), session.path("scored")],
    {
      SPARK_LOCAL_IP: "127.0.0.1",
    },
    separatePython("onnx"),
  );
  const scored = await k.spark.read.parquet("scored");
  expect(await scored.filter("abs(prediction - wanted) <= 1e-4 * greatest(abs(wanted), 1)").count()).toBe(
    await rows.count(),
  );
});
