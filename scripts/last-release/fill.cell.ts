// A cell for the last release: it stores a model of every family, runs, a registry and tables, all from simulated rows.
// oxlint-disable no-undef -- the library's names are a cell's globals
await spark
  .range(160)
  .selectExpr(
    "id",
    "round(0.5 + 12 * rand(1), 1) AS miles",
    "IF(id % 11 = 2, null, cast(1 + 4 * rand(2) AS int)) AS riders",
    "element_at(array('airport', 'centre', 'suburb'), cast(id % 3 + 1 AS int)) AS zone",
    "concat('street ', cast(45 * rand(3) AS int)) AS street",
    "timestamp_seconds(1525132800 + id * 37000) AS pickup",
    "concat_ws(' ', 'the', IF(id % 2 = 0, 'quick ride', 'slow rainy ride'), 'to stop', id % 7, 'with driver', id) AS note",
  )
  .selectExpr("*", "round(3 + 2.5 * miles + IF(zone = 'airport', 6, 0) + 2 * rand(4), 2) AS fare")
  .selectExpr("*", "IF(rand(5) < 0.1 + miles / 14, 1d, 0d) AS label")
  .write.parquet("trips");
const trips = await spark.read.parquet("trips");

const from = (inputCol, outputCol, more = {}) => ({ inputCol, outputCol, ...more });
const assembled = () => [
  new StringIndexer(from("zone", "zoneIndex", { handleInvalid: "keep" })),
  new Imputer({ inputCols: ["riders"], outputCols: ["filled"] }),
  new VectorAssembler({ inputCols: ["zoneIndex", "filled", "miles"], outputCol: "features" }),
];
const pipelines = {
  text: [
    new Tokenizer(from("note", "words")),
    new RegexTokenizer(from("note", "pieces", { pattern: "[aeiou ]+" })),
    new StopWordsRemover(from("words", "kept")),
    new NGram(from("kept", "pairs")),
    new HashingTF(from("pairs", "hashed", { numFeatures: 16 })),
    new CountVectorizer(from("kept", "counts", { vocabSize: 8 })),
    new IDF(from("counts", "weighted")),
    new LDA({ featuresCol: "counts", k: 2, maxIter: 5 }),
  ],
  features: [
    ...assembled(),
    new IndexToString(from("zoneIndex", "zoneAgain")),
    new OneHotEncoder({ inputCols: ["zoneIndex"], outputCols: ["zoneVector"] }),
    new VectorIndexer(from("features", "indexed", { maxCategories: 5 })),
    new FeatureHasher({ inputCols: ["street", "miles"], outputCol: "hashed", numFeatures: 8 }),
    new Binarizer(from("miles", "isFar", { threshold: 5 })),
    new Bucketizer(from("miles", "band", { splits: [-Infinity, 3, 8, Infinity] })),
    new QuantileDiscretizer(from("miles", "quartile", { numBuckets: 4 })),
    new StandardScaler(from("features", "standard", { withMean: true })),
    new MinMaxScaler(from("features", "ranged")),
    new MaxAbsScaler(from("features", "shrunk")),
    new RobustScaler(from("features", "robust")),
    new Normalizer(from("features", "unit")),
    new VectorSlicer(from("features", "slice", { indices: [2, 1] })),
    new Interaction({ inputCols: ["zoneVector", "miles"], outputCol: "crossed" }),
    new PolynomialExpansion(from("slice", "powers")),
    new PCA(from("features", "components", { k: 2 })),
    new TruncatedSVD(from("features", "singular", { k: 2 })),
    new VarianceThresholdSelector({ outputCol: "varied", varianceThreshold: 1 }),
    new UnivariateFeatureSelector({
      outputCol: "selected",
      featureType: "continuous",
      labelType: "categorical",
      selectionThreshold: 1,
    }),
    new SQLTransformer({ statement: "SELECT *, hour(pickup) AS hour FROM __THIS__" }),
  ],
  formula: [new RFormula({ formula: "fare ~ miles + zone + miles:zone", labelCol: "y" })],
};
for (const [name, stages] of Object.entries(pipelines))
  await (await new Pipeline({ stages }).fit(trips)).save(`models/${name}`);

const preparing = await new Pipeline({ stages: assembled() }).fit(trips);
await preparing.transform(trips).write.parquet("prepared");
const prepared = preparing.transform(trips).cache();
const fare = { labelCol: "fare" };
const trees = { numTrees: 3, maxDepth: 3 };
const boosts = { maxIter: 3, maxDepth: 3 };
const estimators = [
  new LogisticRegression(),
  new LinearSVC({ maxIter: 10 }),
  new NaiveBayes(),
  new LogisticRegressionWithSGD(),
  new DecisionTreeClassifier(),
  new RandomForestClassifier(trees),
  new ExtraTreesClassifier(trees),
  new GBTClassifier(boosts),
  new HistGBTClassifier(boosts),
  new MultilayerPerceptronClassifier({ layers: [3, 3, 2], maxIter: 10 }),
  new NeuralNetworkClassifier({ maxIter: 3, hiddenLayers: [4] }),
  new VotingClassifier({ estimators: [new LogisticRegression(), new DecisionTreeClassifier()] }),
  new LinearRegression(fare),
  new GeneralizedLinearRegression({ ...fare, family: "gamma", link: "log" }),
  new LinearRegressionWithSGD({ ...fare, step: 0.01 }),
  new DecisionTreeRegressor(fare),
  new RandomForestRegressor({ ...fare, ...trees }),
  new ExtraTreesRegressor({ ...fare, ...trees }),
  new GBTRegressor({ ...fare, ...boosts }),
  new HistGBTRegressor({ ...fare, ...boosts }),
  new NeuralNetworkRegressor({ ...fare, maxIter: 3, hiddenLayers: [4] }),
  new VotingRegressor({ ...fare, estimators: [new LinearRegression(fare), new DecisionTreeRegressor(fare)] }),
  new KMeans({ k: 3 }),
  new BisectingKMeans({ k: 3 }),
  new GaussianMixture({ k: 2 }),
];
for (const [at, estimator] of estimators.entries())
  await (await estimator.fit(prepared)).save(`predictors/${at}`);
await new Pipeline({ stages: [...assembled(), new LinearRegression(fare)] }).save("unfitted");

const line = new LinearRegression(fare);
const tuning = {
  estimator: new Pipeline({ stages: [...assembled(), line] }),
  estimatorParamMaps: new ParamGridBuilder().addGrid(line.regParam, [0, 2]).build(),
  evaluator: new RegressionEvaluator(fare),
};
const tuned = await experiment("fares").submit(new CrossValidator(tuning), trips, { name: "folds" });
await (await new TrainValidationSplit(tuning).fit(trips)).save("models/tuned");
await registry.register("fares", await tuned.bestModel(), { description: "Deleted" });
await registry.register("fares", await tuned.bestModel(), { tags: { month: "May" } });
await registry.setAlias("fares", "production", 2);
await registry.update("fares", 2, { description: "The best of two" });
await registry.delete("fares", 1);
await registry.export("fares", 2, "fares.zip");

const logged = await experiment("fares").startRun({ name: "logged", params: { depth: 2 }, data: trips });
for (const loss of [3, 2, 1]) await logged.logMetric("loss", loss);
await logged.logChart(charts.histogram(trips, "fare"));
await logged.logModel(await tuned.bestModel());
await logged.end();
await logged.setTags({ by: "hand" });

const searches = {
  linear: { labelCol: "zone", models: ["linear"] },
  forest: { labelCol: "label", models: ["forest"], excludeCols: ["note"] },
  extraTrees: { labelCol: "label", models: ["extraTrees"], excludeCols: ["note"] },
  boosting: { labelCol: "fare", models: ["boosting", "linear"], maxTrials: 2 },
  network: { labelCol: "label", models: ["network"], excludeCols: ["note", "street", "pickup"] },
};
for (const [name, settings] of Object.entries(searches)) {
  const automl = new AutoML({ maxTrials: 1, numFolds: 2, ...settings });
  const run = await experiment("searches").submit(automl, trips, { name });
  if (name === "linear" || name === "boosting") await registry.register(name, await run.bestModel());
}

const few = trips.filter("id < 4");
await few.write.partitionBy("zone").saveAsTable("saved");
await few.write.csv("written/csv", { header: true });
await few.selectExpr("*", "array(miles) AS list", "struct(zone, id) AS pair").write.json("written/json");
await few
  .selectExpr("*", "map(zone, id) AS map", "cast(fare AS decimal(9, 2)) AS exact")
  .write.parquet("written/parquet");
