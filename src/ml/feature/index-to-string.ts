import { KindlingError, countOf } from "../../core/errors.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";

export interface IndexToStringParams extends ColumnParams {
  /** The text for each index, such as a `StringIndexerModel`'s `labels`. A column that an indexer made knows its own. */
  labels?: readonly string[];
}

const KIND = kindOf<IndexToStringParams>("feature.IndexToString", { ...COLUMN_SPECS, labels: param.texts() });

/**
 * Turns indexes, such as predicted classes, back into the texts that they stand for.
 * @example
 * const frame = spark.createDataFrame([{ index: 1 }, { index: 0 }]);
 * const stage = new IndexToString({ inputCol: "index", outputCol: "answer", labels: ["no", "yes"] });
 * await stage.transform(frame).show();
 */
export class IndexToString extends stageClass(Transformer<IndexToStringParams>, KIND) {
  /** @internal */
  override rowOperations(params: IndexToStringParams): Operation[] {
    // As in Spark, text is read as a number where the labels are given.
    const validate = params.labels && (() => true);
    return oneColumn(params, this.name, { type: "number", validate }, (index) => {
      const labels = params.labels ?? index.levels;
      if (!labels) {
        throw new KindlingError(
          `IndexToString does not know what the indexes in "${index.name}" stand for. Give it labels, such as those of the fitted StringIndexer.`,
        );
      }
      return R.check(R.pick(index, labels), R.not(R.isIndex(index, labels.length)), index, {
        explain: (example, rows) =>
          `IndexToString has ${countOf(labels.length, "label")}, but "${index.name}" is no index of them, such as ${example}, in ${rows}. Give it the labels that made the indexes.`,
      });
    });
  }
}

registerStage(IndexToString);
