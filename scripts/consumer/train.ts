import {
  LinearRegression,
  Pipeline,
  spark,
  VectorAssembler,
  type LinearRegressionModel,
} from "kindling-studio";

const points = spark.range(20).selectExpr("id AS x", "2 * id + 1 AS label");
const model = await new Pipeline({
  stages: [new VectorAssembler({ inputCols: ["x"], outputCol: "features" }), new LinearRegression()],
}).fit(points);
await model.save("line");
const line = model.stages[1] as LinearRegressionModel;
console.log(JSON.stringify([line.coefficients.toArray()[0], line.intercept]));
