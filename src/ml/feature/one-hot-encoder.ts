import * as v from "valibot";
import { countOf, KindlingError } from "../../core/errors.ts";
import { DOUBLE } from "../../data/types.ts";
import { castTo } from "../../frame/expr/casts.ts";
import type { Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import {
  checkedNumber,
  noRows,
  ofColumn,
  packVector,
  requireFree,
  requireNumber,
  type NumberRule,
} from "../columns.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type ModelAccessors } from "../params.ts";
import { SAVED_INT, savedArray } from "../persistence/data-types.ts";
import { registerLoader, registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Estimator, Transformer, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_PAIR_SPECS, columnPairs, type ColumnPairParams } from "./column-pairs.ts";

export interface OneHotEncoderParams extends ColumnPairParams {
  /** Whether the last category is written as all zeros, which makes the vector one shorter. Default: true. */
  dropLast: boolean;
  /** For an index that the fit never saw: fail, or count it as one more category. Default: `"error"`. */
  handleInvalid: "error" | "keep";
}

const MOST_CATEGORIES = 2 ** 22;

const INDEX: NumberRule = {
  holds: (value) => `${value} >= 0 AND ${value} = floor(${value}) AND ${value} < ${MOST_CATEGORIES}`,
  explain: (column, rows, example) =>
    `OneHotEncoder needs indexes (0, 1, 2, … below ${MOST_CATEGORIES.toLocaleString("en-US")}), but "${column}" is something else, such as ${example}, in ${rows}. Put a StringIndexer before it.`,
};

const specs = {
  ...COLUMN_PAIR_SPECS,
  dropLast: param.flag(true),
  handleInvalid: param.choice("error", "keep"),
};
const [ESTIMATOR, MODEL] = kindsOf<OneHotEncoderParams>("feature.OneHotEncoder", specs);

/**
 * Turns a category's index into a vector of zeros with a single one, so that no order among categories is
 * implied.
 * @example
 * const frame = spark.createDataFrame([{ index: 0 }, { index: 1 }, { index: 2 }]);
 * const model = await new OneHotEncoder({ inputCol: "index", outputCol: "oneHot" }).fit(frame);
 * await model.transform(frame).show();
 */
export class OneHotEncoder extends stageClass(Estimator<OneHotEncoderModel, OneHotEncoderParams>, ESTIMATOR) {
  /** @internal */
  outputs(fields: readonly Field[], params: OneHotEncoderParams): Outlined[] {
    checkedInputs(fields, params);
    return columnPairs(params, this.name).map(({ output }) => ({ name: output, type: UNSIZED_VECTOR }));
  }

  /** @internal */
  async learn({
    data: { plan: input },
    fields,
    params,
    given,
    run,
  }: Fitting<OneHotEncoderParams>): Promise<OneHotEncoderModel> {
    const sizes: number[] = [];
    for (const field of checkedInputs(fields, params))
      sizes.push(field.levels?.length ?? (await countCategories(input, field.name, run)));
    return new OneHotEncoderModel(sizes, given, this.uid);
  }
}

export interface OneHotEncoderModel extends ModelAccessors<OneHotEncoderParams, OneHotEncoderModel> {}

/** Writes each index as a vector with a single one. */
export class OneHotEncoderModel extends Transformer<OneHotEncoderParams> {
  /** The number of categories in each input column. */
  readonly categorySizes: readonly number[];

  /** @internal */
  constructor(categorySizes: number[], params: Partial<OneHotEncoderParams>, uid: string) {
    super(MODEL, params, uid);
    this.categorySizes = categorySizes;
  }

  /** A short description, with its uid. */
  override toString(): string {
    const { dropLast, handleInvalid } = this.params;
    return `OneHotEncoderModel: uid=${this.uid}, dropLast=${dropLast}, handleInvalid=${handleInvalid}`;
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: OneHotEncoderParams): Plan {
    checkedInputs(fields, params);
    const pairs = columnPairs(params, this.name);
    return {
      kind: "withColumns",
      input,
      columns: pairs.map((pair, at) => ({
        name: pair.output,
        value: encode(pair.input, this.categorySizes[at], params),
      })),
    };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    await writer.data({ categorySizes: savedArray(SAVED_INT) }, { categorySizes: this.categorySizes });
  }
}

function checkedInputs(fields: readonly Field[], params: OneHotEncoderParams): Field[] {
  return columnPairs(params, "OneHotEncoder").map(({ input, output }) => {
    requireFree(fields, output, "OneHotEncoder");
    return requireNumber(fields, input, "OneHotEncoder's input");
  });
}

async function countCategories(input: Plan, name: string, run: Run): Promise<number> {
  const index = ofColumn(name, (column, scope) => ({
    sql: checkedNumber(column, INDEX, scope),
    type: DOUBLE,
    name,
  }));
  const { sql } = await run.select({ kind: "select", input, items: [index] });
  const [[largest]] = await run.queries.values<[number | null]>(`SELECT max(a0) FROM (${sql})`);
  if (largest === null) throw noRows("OneHotEncoder");
  return largest + 1;
}

function encode(name: string, categories: number, { dropLast, handleInvalid }: OneHotEncoderParams): Expr {
  const size = categories + Number(handleInvalid === "keep") - Number(dropLast);
  if (size < 1 && categories < 1)
    throw new KindlingError(`Column "${name}" has no categories: it is null in every row. Leave it out.`);
  return ofColumn(name, (column, scope) => {
    const { sql } = castTo(column, DOUBLE);
    const isKnown = `${sql} >= 0 AND ${sql} < ${categories}`;
    const explain = (rows: number, example: string | null) =>
      `Column "${name}" is ${example ?? "null"}, or otherwise outside the ${categories} categories that OneHotEncoder was fitted on, ` +
      `in ${countOf(rows, "row")}. Set handleInvalid to "keep" to count those as one more category.`;
    const level = `trunc(${sql})::INTEGER`;
    const index =
      handleInvalid === "keep"
        ? `CASE WHEN ${isKnown} THEN ${level} ELSE ${categories} END`
        : scope.guarded(level, { failsWhen: `(${isKnown}) IS NOT TRUE`, example: column.sql, explain });
    const names = Array.from(
      { length: size },
      (_, at) => column.levels?.[at] ?? (at < categories ? String(at) : "invalidValues"),
    );
    return packVector([{ kind: "oneHot", names }], [index], "sparse");
  });
}

registerStage(OneHotEncoder);
registerLoader(MODEL, async (reader) => {
  const size = v.pipe(v.number(), v.minValue(0), v.maxValue(MOST_CATEGORIES));
  const { categorySizes } = await reader.data(v.object({ categorySizes: v.array(size) }));
  const model = new OneHotEncoderModel(categorySizes, reader.params(), reader.uid);
  reader.require(
    columnPairs(model.params, model.name).length === categorySizes.length,
    "its sizes do not match its columns",
  );
  return model;
});
