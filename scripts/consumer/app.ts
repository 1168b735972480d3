import { datasets, loadModel, spark } from "kindling-studio";
import { loadModel as loadForRows } from "kindling-studio/predict";

const scored = (await loadModel("line")).transform(spark.createDataFrame([{ x: 10 }]));
const [row] = await scored.select("prediction").collect<{ prediction: number }>();
const alone = (await loadForRows("line")).predict({ x: 10 });
const readings: number = await (await datasets.hvac()).count();
console.log(JSON.stringify([row.prediction, alone?.prediction, readings]));
