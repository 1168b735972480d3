import * as v from "valibot";
import { countOf, KindlingError } from "../../core/errors.ts";
import { quoteText } from "../../data/sql-text.ts";
import { DOUBLE, isNumeric, STRING, typeName } from "../../data/types.ts";
import { activeSession } from "../../frame/session-state.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { call, columnNamed, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { findField, noRows, ofColumn, requireField, requireFree } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type ModelAccessors } from "../params.ts";
import { SAVED_STRING, savedArray } from "../persistence/data-types.ts";
import { registerLoader, registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Estimator, Transformer, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_PAIR_SPECS, columnPairs, type ColumnPairParams } from "./column-pairs.ts";

export type StringOrder = "frequencyDesc" | "frequencyAsc" | "alphabetDesc" | "alphabetAsc";
export type HandleInvalid = "error" | "skip" | "keep";

export interface StringIndexerParams extends ColumnPairParams {
  /** For a null or a value that the fit never saw: fail, drop the row, or give it the next index. Default: `"error"`. */
  handleInvalid: HandleInvalid;
  /** Which value gets index 0. Default: `"frequencyDesc"`, the most common. Ties go alphabetically. */
  stringOrderType: StringOrder;
}

const ORDERS: Record<StringOrder, string> = {
  frequencyDesc: "count(*) DESC, a0",
  frequencyAsc: "count(*), a0",
  alphabetDesc: "a0 DESC",
  alphabetAsc: "a0",
};
/** Up to this many, comparing with each label beats a hash lookup. */
const FEW_LABELS = 12;

/** @internal */
export const STRING_ORDERS = Object.keys(ORDERS);

const specs = {
  ...COLUMN_PAIR_SPECS,
  handleInvalid: param.choice("error", "skip", "keep"),
  stringOrderType: param.choice(...STRING_ORDERS),
};
const [ESTIMATOR, MODEL] = kindsOf<StringIndexerParams>("feature.StringIndexer", specs);

/**
 * Learns a number for each distinct value of a column: 0 for the most common, then 1, and so on.
 * @example
 * const frame = spark.createDataFrame([{ city: "Oslo" }, { city: "Lima" }, { city: "Oslo" }]);
 * const model = await new StringIndexer({ inputCol: "city", outputCol: "index" }).fit(frame);
 * await model.transform(frame).show();
 */
export class StringIndexer extends stageClass(Estimator<StringIndexerModel, StringIndexerParams>, ESTIMATOR) {
  /** @internal */
  outputs(fields: readonly Field[], params: StringIndexerParams): Outlined[] {
    return columnPairs(params, this.name).map((pair) => {
      checkPair(fields, pair);
      return { name: pair.output, type: DOUBLE, levels: [] };
    });
  }

  /** @internal */
  async learn({
    data: { plan: input },
    fields,
    params,
    given,
    run,
  }: Fitting<StringIndexerParams>): Promise<StringIndexerModel> {
    const pairs = columnPairs(params, this.name);
    const labelsArray: string[][] = [];
    for (const { input: name } of pairs) {
      const { sql } = await run.select({
        kind: "select",
        input,
        items: [{ kind: "cast", value: columnNamed(name), type: STRING }],
      });
      const values = await run.queries.values<[string | null]>(
        `SELECT a0 FROM (${sql}) GROUP BY a0 ORDER BY ${ORDERS[params.stringOrderType]}`,
      );
      if (values.length === 0) throw noRows(this.name);
      labelsArray.push(values.flat().filter((value) => value !== null));
    }
    const numbers = pairs
      .map((pair) => pair.input)
      .filter((name) => isNumeric(findField(fields, name)!.type));
    return new StringIndexerModel(labelsArray, given, this.uid, numbers);
  }
}

export interface StringIndexerModel extends ModelAccessors<StringIndexerParams, StringIndexerModel> {}

/** Replaces each value with the number that `StringIndexer` gave it. */
export class StringIndexerModel extends Transformer<StringIndexerParams> {
  /** For each input column, its values in the order of their indexes. */
  readonly labelsArray: readonly (readonly string[])[];

  /** @internal */
  constructor(
    labelsArray: string[][],
    params: Partial<StringIndexerParams>,
    uid: string,
    /** @internal The columns that held numbers in the fit. */
    readonly numberColumns: readonly string[],
  ) {
    super(MODEL, params, uid);
    this.labelsArray = labelsArray;
  }

  /** The first input column's values, in the order of their indexes. */
  get labels(): readonly string[] {
    return this.labelsArray[0];
  }

  /** A short description, with its uid. */
  override toString(): string {
    return `StringIndexerModel: uid=${this.uid}, handleInvalid=${this.params.handleInvalid}`;
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: StringIndexerParams): Plan {
    const pairs = columnPairs(params, this.name).map((pair, at) => ({
      ...pair,
      labels: this.labelsArray[at],
    }));
    // As in Spark, a missing column is passed over, since rows to score often lack the label.
    const present = pairs.filter((pair) => findField(fields, pair.input));
    for (const pair of pairs.filter((other) => !present.includes(other) && other.output !== "label")) {
      activeSession().host.emit({
        kind: "notice",
        text: `There is no column "${pair.input}" to index, so "${pair.output}" was not added.`,
      });
    }
    for (const pair of present) checkPair(fields, pair);
    const columns = present.map(({ input: name, output, labels }) => ({
      name: output,
      value: indexOf(name, labels, params.handleInvalid),
    }));
    const indexed: Plan = { kind: "withColumns", input, columns };
    if (params.handleInvalid !== "skip") return indexed;
    return present.reduce<Plan>(
      (plan, { output }) => ({
        kind: "filter",
        input: plan,
        condition: call("isnotnull", columnNamed(output)),
      }),
      indexed,
    );
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, { kindlingNumberColumns: this.numberColumns });
    await writer.data(
      { labelsArray: savedArray(savedArray(SAVED_STRING)) },
      { labelsArray: this.labelsArray },
    );
  }
}

function checkPair(fields: readonly Field[], { input, output }: { input: string; output: string }): void {
  const { type } = requireField(fields, input, "StringIndexer's input");
  requireFree(fields, output, "StringIndexer");
  if (type.kind === "string" || isNumeric(type)) return;
  throw new KindlingError(
    `StringIndexer needs text or numbers, but "${input}" is ${typeName(type)}. Use cast("string") first.`,
  );
}

/** SQL for the text's place among the labels, or null. */
function lookUp(text: string, labels: readonly string[]): string {
  if (labels.length === 0) return "NULL::DOUBLE";
  const quoted = labels.map(quoteText);
  if (labels.length > FEW_LABELS && !labels.some((label) => label.includes("\0"))) {
    return `enum_code(TRY_CAST(${text} AS ENUM(${quoted.join(", ")})))::DOUBLE`;
  }
  return `(CASE ${text} ${quoted.map((label, at) => `WHEN ${label} THEN ${at}`).join(" ")} END)::DOUBLE`;
}

function indexOf(name: string, labels: readonly string[], handleInvalid: HandleInvalid): Expr {
  return ofColumn(name, (column, scope) => {
    const text = castTo(column, STRING).sql;
    const index = lookUp(text, labels);
    if (handleInvalid === "keep")
      return {
        sql: `coalesce(${index}, ${labels.length})`,
        type: DOUBLE,
        name,
        levels: [...labels, "__unknown"],
      };
    const explain = (rows: number, example: string | null) =>
      `Column "${name}" ${example === null ? "is null" : `has values that StringIndexer never saw in its fit, such as "${example}",`} ` +
      `in ${countOf(rows, "row")}. Set handleInvalid to "keep" to give them an index of their own, or to "skip" to drop those rows.`;
    const sql =
      handleInvalid === "skip"
        ? index
        : scope.guarded(index, { failsWhen: `${index} IS NULL`, example: text, explain });
    return { sql, type: DOUBLE, name, levels: labels };
  });
}

registerStage(StringIndexer);
registerLoader(MODEL, async (reader) => {
  const { labelsArray } = await reader.data(v.object({ labelsArray: v.array(v.array(v.string())) }));
  const model = new StringIndexerModel(
    labelsArray,
    reader.params(),
    reader.uid,
    reader.columnNames("kindlingNumberColumns"),
  );
  reader.require(
    columnPairs(model.params, model.name).length === labelsArray.length,
    "its labels do not match its columns",
  );
  return model;
});
