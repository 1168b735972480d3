from pyspark.ml.feature import VectorAssembler
from pyspark.ml.regression import LinearRegression
from pyspark.sql import SparkSession

spark = SparkSession.builder.getOrCreate()
rows = spark.range(10).selectExpr("id AS x", "2 * id + 1 AS label")
model = LinearRegression().fit(VectorAssembler(inputCols=["x"], outputCol="features").transform(rows))
print([float(model.coefficients[0]), model.intercept])
