import { KindlingError, countOf } from "../../core/errors.ts";
import { quoteText } from "../../data/sql-text.ts";
import { STRING } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { checkedNumber, ofColumn, requireNumber, type NumberRule } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, inputField, type ColumnParams } from "./column-pairs.ts";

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
  override extend(input: Plan, fields: readonly Field[], params: IndexToStringParams): Plan {
    const { name } = inputField(fields, params, this.name);
    const labels = params.labels ?? requireNumber(fields, name, "IndexToString's inputCol").levels;
    if (!labels) {
      throw new KindlingError(
        `IndexToString does not know what the indexes in "${name}" stand for. Give it labels, such as those of the fitted StringIndexer.`,
      );
    }
    const known: NumberRule = {
      holds: (value) => `${value} >= 0 AND ${value} < ${labels.length}`,
      explain: (column, rows, example) =>
        `IndexToString has ${countOf(labels.length, "label")}, but "${column}" is no index of them, such as ${example}, in ${rows}. Give it the labels that made the indexes.`,
    };
    const value = ofColumn(name, (column, scope) => ({
      sql: `([${labels.map(quoteText).join(", ")}]::VARCHAR[])[trunc(${checkedNumber(column, known, scope)})::INTEGER + 1]`,
      type: STRING,
      name,
    }));
    return { kind: "withColumns", input, columns: [{ name: params.outputCol, value }] };
  }
}

registerStage(IndexToString);
