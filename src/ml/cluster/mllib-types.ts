// Some of Spark's cluster models save the vectors and matrices of its RDD-based MLlib, and load no others.
import { SAVED_MATRIX, SAVED_VECTOR, type SavedType } from "../persistence/data-types.ts";

function asMllib(type: SavedType, name: string): SavedType {
  const classes = { class: `org.apache.spark.mllib.linalg.${name}`, pyClass: `pyspark.mllib.linalg.${name}` };
  return { ...type, spark: { ...(type.spark as object), ...classes } };
}

export const MLLIB_VECTOR = asMllib(SAVED_VECTOR, "VectorUDT");
export const MLLIB_MATRIX = asMllib(SAVED_MATRIX, "MatrixUDT");
