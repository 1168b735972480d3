// `pyspark.ml` keeps each stage's parameters in Python, and asks here for the engine's stage with those values.
import { Column, columnExpr } from "../../frame/column.ts";
import { arrayToVector, vectorToArray } from "../../ml/vector-functions.ts";
import * as folders from "./ml/folders.ts";
import * as predictions from "./ml/predictions.ts";
import * as stages from "./ml/stages.ts";

export const ML_SERVICES = {
  ...stages,
  ...predictions,
  ...folders,
  vectorToArray: (column: Column, dtype: string) => new Column(vectorToArray(columnExpr(column), dtype)),
  arrayToVector: (column: Column) => new Column(arrayToVector(columnExpr(column))),
};
