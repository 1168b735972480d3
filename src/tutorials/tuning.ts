import { code, sql, text, type Lesson } from "./lesson.ts";

export const tuning: Lesson = {
  id: "tuning",
  title: "Comparing and tuning models",
  summary:
    "Race linear models, forests and boosted trees on taxi tips, and let cross-validation choose their settings.",
  minutes: 40,
  topics: ["SQL", "Random forests", "Boosting", "Cross-validation"],
  fileName: "Comparing and tuning models.ipynb",
  exercises: ["tuning-best-setting", "tuning-top-feature", "tuning-own-search"],
  cells: [
    text(`
# Comparing and tuning models

No one kind of model is best everywhere, and each has settings that matter. In this lesson you train nine models on taxi
trips, for two questions: *will* the rider tip, and *how much*? You will compare them fairly, and let a search choose
their settings. It builds on *Will the rider tip?*

## 1. Load the trips

The lesson starts with **simulated** trips, so it works offline. For real ones, download a month of yellow or green trip
records from the *TLC Trip Record Data* page on nyc.gov, and drop the file on Home. Then name it below, with its dates.`),
    code(`
// For real trips, name their files, as in "yellow_tripdata_2018-*.parquet".
const source: string | undefined = undefined;
// Or set city to "yellow" to fetch the city's own files for these days, which is a large download.
const city: "yellow" | "green" | undefined = undefined;
const start = "2018-05-01";
const end = "2018-06-06";
// The share of the trips that the models get. Lower it for files with millions of rows.
const fraction = 0.25;`),
    text(`
Data often arrives as text. To practise on that, we write the trips out with tabs between the values and no header.`),
    code(`
const published = await datasets.nycTaxi({ from: source, city, start, end });

await published
  .select(
    "vendorID", "rateCodeId", "paymentType", "tpepPickupDateTime", "tpepDropoffDateTime",
    "passengerCount", "tripDistance", "fareAmount", "tipAmount", "tollsAmount", "totalAmount",
  )
  .write.mode("overwrite")
  .option("sep", "\\t")
  .csv("taxi-tabs");`),
    text(`
A **schema** gives each column a name and a type, so that nothing is guessed: the codes stay text, although they look like
numbers. We drop the total, which contains the tip and would give the answer away, and keep the trips that make sense.`),
    code(`
const schema = \`vendor STRING, rateCode STRING, payment STRING, pickup TIMESTAMP, dropoff TIMESTAMP,
  passengers INT, miles DOUBLE, fare DOUBLE, tip DOUBLE, tolls DOUBLE, total DOUBLE\`;

const trips = (await spark.read.schema(schema).option("sep", "\\t").csv("taxi-tabs"))
  .drop("tolls", "total")
  .withColumn("seconds", expr("unix_timestamp(dropoff) - unix_timestamp(pickup)"))
  .filter(\`passengers BETWEEN 1 AND 7 AND payment IN ('1', '2') AND tip >= 0 AND tip < 30
    AND fare >= 1 AND fare < 150 AND miles > 0 AND miles < 100 AND seconds > 30 AND seconds < 7200\`)
  .cache();
await trips.createOrReplaceTempView("trips");

await trips.count()`),
    text(`
## 2. Ask in SQL

The result of a SQL cell can be a table or a chart. Switch this one between **table, bar, line, area and pie**, and see
which suits a count by passengers. The first line also names the result, so that later cells can use it.`),
    {
      ...sql(`
%%sql -o byPassengers
SELECT passengers, count(*) AS trips
FROM trips
GROUP BY passengers
ORDER BY passengers`),
      charts: [{ type: "bar", x: "passengers", y: "trips" }],
    },
    {
      ...sql(`
SELECT hour(pickup) AS hour, round(avg(tip), 2) AS meanTip
FROM trips
WHERE payment = '1'
GROUP BY hour(pickup)
ORDER BY hour`),
      charts: [{ type: "line", x: "hour", y: "meanTip" }],
    },
    code(`await byPassengers.orderBy(col("trips").desc()).show(2);`),
    text(`
## 3. Make features

\`CASE\` sorts the hours into states of the traffic. \`tipped\` is the label for the first question, and \`tip\` for the second.`),
    sql(`
%%sql -o featured
SELECT vendor, rateCode, payment, passengers, seconds, miles, fare, tip,
  int(tip > 0) AS tipped,
  hour(pickup) AS hour,
  dayofweek(pickup) AS weekday,
  CASE
    WHEN hour(pickup) <= 6 OR hour(pickup) >= 20 THEN 'Night'
    WHEN hour(pickup) <= 10 THEN 'AMRush'
    WHEN hour(pickup) <= 15 THEN 'Afternoon'
    ELSE 'PMRush'
  END AS traffic
FROM trips`),
    text(`
We split *before* anything is fitted, and leave the test trips alone until a model is finished. Each trip also gets a
random number, \`draw\`, which we will use to deal the training trips into folds.`),
    code(`
const [trainTrips, testTrips] = featured
  .sample(false, fraction, 1234)
  .withColumn("draw", F.rand(0))
  .randomSplit([0.75, 0.25], 1234);

await trainTrips.write.mode("overwrite").parquet("taxi-train");
await testTrips.write.mode("overwrite").parquet("taxi-test");`),
    text(`
Different models want their features in different forms.

- **Trees** ask questions such as "is the rate code 2 or 3?", so they take indexed columns as *categories*.
- **Linear models** add up weights, so they need a *one-hot* column for each category.
- **Plain gradient descent** also needs the features on one *scale*.

The published walkthrough that this lesson follows fits a second scaler on the test trips. Then the same fare means
different things in training and in testing. Fit every stage on the training trips, and only *apply* it to the others.`),
    code(`
const categories = ["vendor", "rateCode", "payment", "traffic"];
const numbers = ["hour", "weekday", "passengers", "seconds", "miles", "fare"];
const indexes = categories.map((name) => name + "Index");
const oneHots = categories.map((name) => name + "Vec");

const preparation = await new Pipeline({
  stages: [
    new StringIndexer({ inputCols: categories, outputCols: indexes, handleInvalid: "keep" }),
    new OneHotEncoder({ inputCols: indexes, outputCols: oneHots }),
    new VectorAssembler({ inputCols: [...indexes, ...numbers], outputCol: "indexed" }),
    new VectorAssembler({ inputCols: [...oneHots, ...numbers], outputCol: "oneHot" }),
    new StandardScaler({ inputCol: "oneHot", outputCol: "scaled" }),
  ],
}).fit(trainTrips);
await preparation.save("models/tips/preparation", { overwrite: true });

const train = preparation.transform(trainTrips).cache();
const test = preparation.transform(testTrips).cache();

console.log(\`\${await train.count()} trips to train on, \${await test.count()} to test with.\`);`),
    text(`
## 4. Will the rider tip?

Every model gets the same treatment: time its training, save it, and score it on the test trips. **ROC** and **PR** are the
areas under two curves, and **F1** judges the hard yes or no. For all three, 1 is perfect.`),
    code(`
const byRoc = new BinaryClassificationEvaluator({ labelCol: "tipped" });
const byF1 = new MulticlassClassificationEvaluator({ labelCol: "tipped" });
const board = new Map<string, { model: string; metric: string; score: number; seconds: number }>();

async function timed<Model extends Transformer>(name: string, fit: () => Promise<Model>) {
  const began = performance.now();
  const model = await fit();
  const seconds = Math.round(performance.now() - began) / 1000;
  await model.save("models/tips/" + name, { overwrite: true });
  return { model, seconds, predictions: model.transform(test) };
}

async function tryClassifier<Model extends Transformer>(name: string, fit: () => Promise<Model>) {
  const { model, seconds, predictions } = await timed(name, fit);
  const roc = await byRoc.evaluate(predictions);
  const pr = await byRoc.evaluate(predictions, { metricName: "areaUnderPR" });
  const f1 = await byF1.evaluate(predictions);
  board.set(name, { model: name, metric: "ROC", score: roc, seconds });
  console.log(\`ROC \${roc.toFixed(4)}, PR \${pr.toFixed(4)}, F1 \${f1.toFixed(4)}, in \${seconds} s\`);
  await display(charts.roc(predictions, { labelCol: "tipped", title: name }));
  return model;
}`),
    text(`
### A search by hand

Which penalty suits a logistic regression here? We cannot ask the test trips: a setting chosen by them would look better on
them than it is. So we use **cross-validation**. Deal the training trips into three **folds**, train on two, score on the
third, and take turns. The setting with the best mean score wins, and is trained again on all three.

Here it is as a plain loop, over 16 settings. \`elasticNetParam\` is 1 for an L1 penalty, and 0 for L2.`),
    code(`
const logistic = new LogisticRegression({ featuresCol: "oneHot", labelCol: "tipped" });
// A cache holds every column of its frame, so keep only those that the search needs.
const needed = train.select("oneHot", "tipped", "draw");
const folds = [0, 1, 2].map((fold) => ({
  others: needed.filter(\`floor(draw * 3) != \${fold}\`).cache(),
  held: needed.filter(\`floor(draw * 3) = \${fold}\`).cache(),
}));

const byHand = await tryClassifier("logistic-by-hand", async () => {
  let best = { score: -Infinity, setting: {} };
  for (const regParam of [0.01, 0.1])
    for (const maxIter of [5, 10])
      for (const elasticNetParam of [1, 0])
        for (const tol of [1e-3, 1e-4]) {
          const setting = { regParam, maxIter, elasticNetParam, tol };
          let score = 0;
          for (const { others, held } of folds) {
            const model = await logistic.fit(others, setting);
            score += (await byRoc.evaluate(model.transform(held))) / folds.length;
          }
          if (score > best.score) best = { score, setting };
        }
  console.log(best.setting);
  return logistic.fit(train, best.setting);
});

await display(byHand.coefficientTable);`),
    text(`
### The same with CrossValidator

\`ParamGridBuilder\` lists the combinations, and \`CrossValidator\` does the rest, several fits at a time. Watch the ranking
fill. If you press Stop, the settings that had finished stay in \`validator.results\`.`),
    code(`
const gridOf = (model: LogisticRegression | LinearRegression) =>
  new ParamGridBuilder()
    .addGrid(model.regParam, [0.01, 0.1])
    .addGrid(model.maxIter, [5, 10])
    .addGrid(model.tol, [1e-4, 1e-5])
    .addGrid(model.elasticNetParam, [0.25, 0.75])
    .build();

const validator = new CrossValidator({
  estimator: logistic,
  estimatorParamMaps: gridOf(logistic),
  evaluator: byRoc,
  numFolds: 3,
});
const tunedLogistic = await tryClassifier("logistic-tuned", () => validator.fit(train));`),
    text(`
### Try it

Which \`regParam\` won? Do not read it off the table: get it from \`tunedLogistic.bestParamMap\`, which is a \`Map\` whose keys
are parameters such as \`logistic.maxIter\`.`),
    code(`
const bestPenalty = undefined;

await checkAnswer("tuning-best-setting", bestPenalty, { tunedLogistic, logistic });`),
    text(`
### Forests and boosting

A **decision tree** splits the trips again and again with yes-or-no questions. One tree is easily misled, so a **random
forest** grows many, each on a random sample of the trips and the features, and lets them vote. Here is the top of one.
Each box at the bottom shows its class, and the share of its trips that have that class.`),
    code(`
const forest = await tryClassifier("forest-classifier", () =>
  new RandomForestClassifier({
    featuresCol: "indexed", labelCol: "tipped",
    numTrees: 25, impurity: "gini", maxDepth: 5, maxBins: 32,
  }).fit(train),
);

await display(charts.tree(forest, { tree: 0 }));`),
    text(`
**Boosting** grows its trees in turn, and each one learns the mistakes of those before it. \`toDebugString\` prints every
question. Its features are numbered in the order of \`featureNames\`.`),
    code(`
const boosted = await tryClassifier("boosted-classifier", () =>
  new GBTClassifier({ featuresCol: "indexed", labelCol: "tipped", maxIter: 10 }).fit(train),
);

console.log(boosted.featureNames.map((name, at) => \`\${at} \${name}\`).join(", "));
console.log(boosted.toDebugString.split("\\n").slice(0, 12).join("\\n"));`),
    text(`
All four score about the same. When very different models agree like this, one feature is usually doing the work.

### Try it

Draw \`charts.importances(forest)\`. Which feature does the forest rely on most? Answer with its name, in quotes.`),
    code(`
const topFeature = undefined;

await checkAnswer("tuning-top-feature", topFeature, { forest });`),
    text(`
## 5. How much?

Predicting a number is **regression**. **RMSE** is the size of a typical error, in dollars. **R²** is the share of the
variation in tips that the model explains: 0 for always guessing the mean, and 1 for perfect.`),
    code(`
const byRmse = new RegressionEvaluator({ labelCol: "tip" });

async function tryRegressor<Model extends Transformer>(name: string, fit: () => Promise<Model>) {
  const { model, seconds, predictions } = await timed(name, fit);
  const rmse = await byRmse.evaluate(predictions);
  const r2 = await byRmse.evaluate(predictions, { metricName: "r2" });
  board.set(name, { model: name, metric: "R²", score: r2, seconds });
  console.log(\`RMSE \${rmse.toFixed(4)}, R² \${r2.toFixed(4)}, in \${seconds} s\`);
  await display(charts.actualVsPredicted(predictions, { labelCol: "tip", fittedLine: true, title: name }));
  return model;
}`),
    text(`
We start with a straight line, found by **gradient descent**: a hundred small steps downhill. Since the features are scaled,
the coefficients can be compared with each other.`),
    code(`
const descent = await tryRegressor("linear-by-descent", () =>
  new LinearRegressionWithSGD({
    featuresCol: "scaled", labelCol: "tip",
    iterations: 100, step: 0.1, regType: "l2", regParam: 0.1, intercept: true,
  }).fit(train),
);

await display(descent.coefficientTable);`),
    text(`
A tip is a share of the fare *if* the rider pays by card. A sum of weights cannot say "if", so the line predicts tips for
long cash rides, and negative ones for short ones. Tuning will not cure that:`),
    code(`
const linear = new LinearRegression({ featuresCol: "oneHot", labelCol: "tip" });

const tunedLinear = await tryRegressor("linear-tuned", () =>
  new CrossValidator({ estimator: linear, estimatorParamMaps: gridOf(linear), evaluator: byRmse }).fit(train),
);`),
    text(`
Trees *can* say "if". Compare their dots with the line's. The **residuals** are the errors that are left: they fan out,
because large tips vary more than small ones.`),
    code(`
const trees = new RandomForestRegressor({
  featuresCol: "indexed", labelCol: "tip",
  numTrees: 25, impurity: "variance", maxDepth: 10, maxBins: 32,
});
const tipForest = await tryRegressor("forest-regressor", () => trees.fit(train));

await display(charts.residuals(tipForest.transform(test), { labelCol: "tip" }));
await display(charts.importances(tipForest));`),
    text(`
For boosting, the **learning curve** shows what each further tree brings.`),
    code(`
const tipBoosted = await tryRegressor("boosted-regressor", () =>
  new GBTRegressor({
    featuresCol: "indexed", labelCol: "tip", maxIter: 10, maxDepth: 4, maxBins: 32, stepSize: 0.1,
  }).fit(train),
);

await display(charts.learningCurve(tipBoosted));`),
    text(`
Last, tune the forest. With \`foldCol\`, the search uses our own folds. Does depth matter more, or the number of trees?`),
    code(`
const forestGrid = new ParamGridBuilder()
  .addGrid(trees.maxDepth, [5, 10])
  .addGrid(trees.numTrees, [25, 50])
  .build();

const forestSearch = new CrossValidator({
  estimator: trees, estimatorParamMaps: forestGrid, evaluator: byRmse, foldCol: "fold",
});
const withFolds = train.withColumn("fold", expr("int(draw * 3)"));
const tunedForest = await tryRegressor("forest-tuned", () => forestSearch.fit(withFolds));

await display(charts.scoreByParam(tunedForest, trees.maxDepth));`),
    text(`
### Try it

\`HistGBTRegressor\` is a newer kind of boosting, which Spark lacks. Cross-validate \`hist\` on \`train\`, with \`byRmse\`, over
at least two values of \`numLeaves\`, such as 4, 8 and 31. Are larger trees better?`),
    code(`
const hist = new HistGBTRegressor({ featuresCol: "indexed", labelCol: "tip" });
const tunedHist = undefined;

await checkAnswer("tuning-own-search", tunedHist, { test });`),
    text(`
## 6. Compare, and use

Differences in the third decimal are luck: another split would shuffle them. Among equals, take the simplest or the quickest.`),
    code(
      `await display(spark.createDataFrame([...board.values()]).withColumn("score", F.round("score", 4)));`,
    ),
    text(`
Every model is saved in the workspace. The next cell needs nothing from this notebook, so you can paste it into a new one.
It loads the preparation and a model, and scores two trips that have not happened yet. Try the other names in the table.`),
    code(`
const savedPreparation = await loadModel("models/tips/preparation");
const savedModel = await loadModel("models/tips/forest-tuned");

const newTrips = spark.createDataFrame(
  [
    ["2", "1", "1", "PMRush", 17, 6, 1, 1500, 5.2, 21.5],
    ["2", "1", "2", "PMRush", 17, 6, 1, 1500, 5.2, 21.5],
  ],
  ["vendor", "rateCode", "payment", "traffic", "hour", "weekday", "passengers", "seconds", "miles", "fare"],
);

await savedModel.transform(savedPreparation.transform(newTrips)).select("payment", "fare", "prediction").show();`),
    text(`
## 7. Tidy up

\`unpersist\` frees the memory of a cached DataFrame. It stays usable, and is computed again when it is needed.`),
    code(`
const cached = [trips, train, test, ...folds.flatMap(({ others, held }) => [others, held])];
for (const frame of cached) await frame.unpersist();`),
  ],
};
