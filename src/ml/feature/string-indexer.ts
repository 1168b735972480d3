import * as v from "valibot";
import { DOUBLE, isNumeric, STRING } from "../../data/types.ts";
import { call, columnAt, literal } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { findField, noRows } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_STRING, savedArray } from "../persistence/data-types.ts";
import { registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import { unlessInvalid, type HandleInvalid, type Operation } from "../row/operation.ts";
import { withOperations } from "../row/to-plan.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import {
  COLUMN_PAIR_SPECS,
  columnCounts,
  columnPairs,
  eachColumn,
  outlinesOf,
  type ColumnPairParams,
} from "./column-pairs.ts";
import { FittedModel } from "./fitted-model.ts";
import { stackedColumns } from "./stacked-columns.ts";

export type StringOrder = "frequencyDesc" | "frequencyAsc" | "alphabetDesc" | "alphabetAsc";

export interface StringIndexerParams extends ColumnPairParams {
  /** For a null or a value that the fit never saw: fail, drop the row, or give it the next index. Default: `"error"`. */
  handleInvalid: HandleInvalid;
  /** Which value gets index 0. Default: `"frequencyDesc"`, the most common. Ties go alphabetically. */
  stringOrderType: StringOrder;
}

const ORDERS: Record<StringOrder, string> = {
  frequencyDesc: "a1 DESC, a0",
  frequencyAsc: "a1, a0",
  alphabetDesc: "a0 DESC",
  alphabetAsc: "a0",
};

/** @internal */
export const STRING_ORDERS = Object.keys(ORDERS);

const KIND = kindOf<StringIndexerParams>("feature.StringIndexer", {
  ...COLUMN_PAIR_SPECS,
  handleInvalid: param.choice("error", "skip", "keep"),
  stringOrderType: param.choice(...STRING_ORDERS),
});

/**
 * Learns a number for each distinct value of a column: 0 for the most common, then 1, and so on.
 * @example
 * const frame = spark.createDataFrame([{ city: "Oslo" }, { city: "Lima" }, { city: "Oslo" }]);
 * const model = await new StringIndexer({ inputCol: "city", outputCol: "index" }).fit(frame);
 * await model.transform(frame).show();
 */
export class StringIndexer extends stageClass(Estimator<StringIndexerModel, StringIndexerParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: StringIndexerParams): Outlined[] {
    return outlinesOf(eachColumn(params, this.name, { type: "category" }), fields, this.name, {
      type: DOUBLE,
      levels: [],
    });
  }

  /** @internal */
  async learn(fitting: Fitting<StringIndexerParams>): Promise<StringIndexerModel> {
    const { data, fields, params, run } = fitting;
    const names = columnPairs(params, this.name).map(({ input }) => input);
    const labelsArray = names.map((): string[] => []);
    for (const { rows, first } of await stackedColumns(data.plan, names, STRING, run)) {
      const keys = [columnAt(1), columnAt(0)];
      const items = [keys[0], call("count", literal(1)), keys[1]];
      const { sql } = await run.select({ kind: "aggregate", input: rows, keys, items });
      const values = await run.queries.values<[string | null, number]>(
        `SELECT a0, a2 FROM (${sql}) ORDER BY ${ORDERS[params.stringOrderType]}`,
      );
      if (values.length === 0) throw noRows(this.name);
      for (const [value, place] of values) if (value !== null) labelsArray[first + place].push(value);
    }
    const numbers = names.filter((name) => isNumeric(findField(fields, name)!.type));
    return new StringIndexerModel(this.originOf(fitting), { labelsArray, numberColumns: numbers });
  }
}

/** `numberColumns` held numbers in the fit. */
type Labels = { labelsArray: string[][]; numberColumns: string[] };

/** Replaces each value with the number that `StringIndexer` gave it. */
export class StringIndexerModel extends modelClass(FittedModel<StringIndexerParams, Labels>, KIND) {
  /** For each input column, its values in the order of their indexes. */
  readonly labelsArray: readonly (readonly string[])[] = this.learned.labelsArray;

  /** The first input column's values, in the order of their indexes. */
  get labels(): readonly string[] {
    return this.labelsArray[0];
  }

  /** @internal */
  override get shownFacts(): object {
    const [{ handleInvalid }, { stringOrderType }] = [this.params, this.given];
    return { handleInvalid, stringOrderType, ...columnCounts(this.params) };
  }

  /** @internal */
  override rowOperations(params: StringIndexerParams): Operation[] {
    const inputOf = (name: string, at: number) => {
      const levels = this.labelsArray[at];
      const signatureType = levels.some((label) => Number.isNaN(Number(label))) ? "string" : "any";
      const type = this.learned.numberColumns.includes(name) ? "number" : "category";
      return { type, validate: "category", levels, signatureType } as const;
    };
    return eachColumn(params, "StringIndexer", inputOf, (value, at) => ({
      ...indexOf({ ...value, kind: "text" }, this.labelsArray[at], params.handleInvalid),
      nullable: false,
    }));
  }

  /** @internal As in Spark, it passes over a missing column, since rows to score often lack the label. */
  override extend(input: Plan, fields: readonly Field[], params: StringIndexerParams): Plan {
    const present: Operation[] = [];
    for (const operation of this.rowOperations(params)) {
      const [[{ name }], [output]] = [operation.inputs, operation.outputs];
      const text = `There is no column "${name}" to index, so "${output}" was not added.`;
      if (findField(fields, name)) present.push(operation);
      else if (output !== "label") input = { kind: "notice", input, text };
    }
    return withOperations(input, fields, present, "StringIndexer");
  }

  /** @internal */
  override readonly savedColumns = { labelsArray: savedArray(savedArray(SAVED_STRING)) };

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return super.writeTo(writer, { kindlingNumberColumns: this.learned.numberColumns });
  }
}

function indexOf(text: R.Input, labels: readonly string[], handleInvalid: HandleInvalid): R.RowExpr {
  if (handleInvalid === "keep")
    return { ...R.indexOf(text, labels, labels.length), levels: [...labels, "__unknown"] };
  const index = R.indexOf(text, labels, null);
  const explain = (example: string | null, rows: string) =>
    `Column "${text.name}" ${example === null ? "is null" : `has values that StringIndexer never saw in its fit, such as "${example}",`} ` +
    `in ${rows}. Set handleInvalid to "keep" to give them an index of their own, or to "skip" to drop those rows.`;
  return { ...unlessInvalid(index, handleInvalid, R.isNull(index), text, explain), levels: labels };
}

registerStage(StringIndexer);
registerModel(StringIndexerModel, async (reader) => {
  const { labelsArray } = await reader.data(v.object({ labelsArray: v.array(v.array(v.string())) }));
  const { length } = columnPairs(reader.params(), "StringIndexerModel");
  reader.require(length === labelsArray.length, "its labels do not match its columns");
  const facts = reader.facts(v.object({ kindlingNumberColumns: v.optional(v.array(v.string()), []) }));
  return [0, { labelsArray, numberColumns: facts.kindlingNumberColumns }];
});
