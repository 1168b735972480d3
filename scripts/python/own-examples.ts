const LINE = `rows = spark.range(60).selectExpr("id / 10 AS x", "3 + id / 5 + randn(1) / 4 AS label")
frame = VectorAssembler(inputCols=["x"], outputCol="features").transform(rows)`;

const search = (name: string, scores: string) => `from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import VectorAssembler
from pyspark.ml.regression import LinearRegression
from pyspark.ml.tuning import ${name}, ParamGridBuilder

${LINE}
line = LinearRegression()
grid = ParamGridBuilder().addGrid(line.regParam, [0.0, 0.1, 1.0]).build()
model = ${name}(estimator=line, estimatorParamMaps=grid, evaluator=RegressionEvaluator(), seed=1).fit(frame)
print(model.${scores}, model.bestModel.getRegParam())`;

const regression = (name: string) => `from pyspark.ml.feature import VectorAssembler
from pyspark.ml.regression import ${name}

${LINE}
model = ${name}().fit(frame)
print(model.coefficients, model.intercept, model.summary.pValues)`;

/** Examples for the names that only Python has, or that it calls in another way. */
export const OWN_EXAMPLES: Record<string, string> = {
  "spark.sql": `trips = spark.createDataFrame([("A", 8), ("B", 30), ("A", 12)], ["zone", "fare"])
spark.sql("SELECT * FROM {trips} WHERE fare > :least", {"least": 10}, trips=trips).show()`,
  "spark.read.load": `spark.range(3).write.mode("overwrite").csv("examples/csv", header=True)
spark.read.load("examples/csv", format="csv", header=True).show()`,
  "DataFrame.approxQuantile": `spark.range(101).approxQuantile("id", [0.25, 0.5, 0.75], 0.0)`,
  "DataFrame.toJSON": `spark.range(2).toJSON().collect()`,
  MapType: `from pyspark.sql.types import DoubleType, MapType, StringType

MapType(StringType(), DoubleType()).simpleString()`,
  StructType: `from pyspark.sql.types import IntegerType, StringType, StructField, StructType

schema = StructType([StructField("name", StringType(), False), StructField("age", IntegerType())])
spark.createDataFrame([("Ada", 36)], schema).printSchema()`,
  "StructType.add": `from pyspark.sql.types import StructType

print(StructType().add("name", "string").add("age", "integer").treeString())`,
  "F.udf": `from pyspark.sql.functions import udf

@udf("int")
def letters(name):
    return len(name)

spark.createDataFrame([("Ada",), ("Bo",)], ["name"]).select(letters("name")).show()`,
  LogisticRegression: `from pyspark.ml.classification import LogisticRegression
from pyspark.ml.linalg import Vectors

frame = spark.createDataFrame([(Vectors.dense(x), float(x > 3)) for x in range(1, 7)], ["features", "label"])
model = LogisticRegression(regParam=0.1).fit(frame)
print(model.coefficients, model.intercept)
model.transform(frame).select("features", "label", "prediction").show()`,
  LinearRegression: regression("LinearRegression"),
  GeneralizedLinearRegression: regression("GeneralizedLinearRegression"),
  CrossValidator: search("CrossValidator", "avgMetrics"),
  ParamGridBuilder: search("CrossValidator", "avgMetrics"),
  TrainValidationSplit: search("TrainValidationSplit", "validationMetrics"),
  Transformer: `from pyspark.ml import Pipeline, Transformer

class Doubler(Transformer):
    def _transform(self, frame):
        return frame.withColumn("twice", frame.id * 2)

frame = spark.range(3)
Pipeline(stages=[Doubler()]).fit(frame).transform(frame).show()`,
  "DataFrame.collect": `for row in spark.createDataFrame([("A", 8), ("B", 30)], ["zone", "fare"]).collect():
    print(row.zone, row["fare"])`,
  "spark.udf.register": `spark.udf.register("letters", len, "int")
spark.sql("SELECT letters('Ada')").show()`,
  RDD: `words = sc.parallelize(["to be or", "not to be"]).flatMap(str.split)
words.map(lambda word: (word, 1)).reduceByKey(lambda a, b: a + b).sortByKey().collect()`,
  Summarizer: `from pyspark.ml.linalg import Vectors
from pyspark.ml.stat import Summarizer

frame = spark.createDataFrame([(Vectors.dense(1, -20),), (Vectors.dense(3, 40),)], ["v"])
frame.select(Summarizer.mean(frame.v), Summarizer.max(frame.v)).show()`,
  KernelDensity: `from pyspark.mllib.stat import KernelDensity

density = KernelDensity()
density.setSample(sc.parallelize([1.0, 4.0, 7.0, 20.0]))
density.setBandwidth(2.0)
print(density.estimate([4.0, 12.0]))`,
  LinearRegressionWithSGD: `from pyspark.mllib.regression import LabeledPoint, LinearRegressionWithSGD

points = sc.parallelize([LabeledPoint(2 * x, [x]) for x in (-1, -0.5, 0.5, 1)])
LinearRegressionWithSGD.train(points, iterations=50).predict([0.25])`,
  LogisticRegressionWithSGD: `from pyspark.mllib.classification import LogisticRegressionWithSGD
from pyspark.mllib.regression import LabeledPoint

points = sc.parallelize([LabeledPoint(x > 0, [x]) for x in (-1, -0.5, 0.5, 1)])
LogisticRegressionWithSGD.train(points).predict([0.25])`,
  loadModel: `from kindling import loadModel
from pyspark.ml.feature import StringIndexer

frame = spark.createDataFrame([("Oslo",), ("Lima",), ("Oslo",)], ["city"])
StringIndexer(inputCol="city", outputCol="index").fit(frame).write().overwrite().save("city-indexer")
loadModel("city-indexer").transform(frame).show()`,
  withSteps: `import kindling
from pyspark.ml import Pipeline
from pyspark.ml.feature import RFormula
from pyspark.ml.regression import LinearRegression

spark.createDataFrame([(12, 5), (24, 8), (48, 14)], ["months", "fee"]).write.csv("fees", header=True)
rows = kindling.read("fees").selectExpr("*", "months / 12 AS years")
model = Pipeline(stages=[RFormula(formula="fee ~ years"), LinearRegression()]).fit(rows)
steps = [{"kind": "derive", "name": "years", "formula": "months / 12"}]
whole = kindling.withSteps(model, "fees", steps=steps, rows=rows)
whole.transform(spark.createDataFrame([(36,)], ["months"])).show()`,
  NeuralNetworkRegressor: `from kindling import NeuralNetworkRegressor
from pyspark.ml.linalg import Vectors

frame = spark.createDataFrame([(Vectors.dense(x / 2), float(x)) for x in range(-2, 3)], ["features", "label"])
NeuralNetworkRegressor(hiddenLayers=[8], maxIter=200).fit(frame).transform(frame).show()`,
};
