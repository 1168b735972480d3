import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { checkedColumn, findField, noRows, type NumberRule } from "../columns.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_INT, savedArray } from "../persistence/data-types.ts";
import { registerStage } from "../persistence/load.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import { unlessInvalid, type Operation } from "../row/operation.ts";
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

const KIND = kindOf<OneHotEncoderParams>("feature.OneHotEncoder", {
  ...COLUMN_PAIR_SPECS,
  dropLast: param.flag(true),
  handleInvalid: param.choice("error", "keep"),
});

/**
 * Turns a category's index into a vector of zeros with a single one, so that no order among categories is
 * implied.
 * @example
 * const frame = spark.createDataFrame([{ index: 0 }, { index: 1 }, { index: 2 }]);
 * const model = await new OneHotEncoder({ inputCol: "index", outputCol: "oneHot" }).fit(frame);
 * await model.transform(frame).show();
 */
export class OneHotEncoder extends stageClass(Estimator<OneHotEncoderModel, OneHotEncoderParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: OneHotEncoderParams): Outlined[] {
    return outlinesOf(eachColumn(params, this.name, { type: "number" }), fields, this.name, {
      type: UNSIZED_VECTOR,
    });
  }

  /** @internal */
  async learn(fitting: Fitting<OneHotEncoderParams>): Promise<OneHotEncoderModel> {
    const { data, fields, params, run } = fitting;
    const sizes: number[] = [];
    for (const { input: name } of columnPairs(params, this.name))
      sizes.push(findField(fields, name)!.levels?.length ?? (await countCategories(data.plan, name, run)));
    return new OneHotEncoderModel(this.originOf(fitting), { categorySizes: sizes });
  }
}

/** Writes each index as a vector with a single one. */
export class OneHotEncoderModel extends modelClass(
  FittedModel<OneHotEncoderParams, { categorySizes: number[] }>,
  KIND,
) {
  /** The number of categories in each input column. */
  readonly categorySizes: readonly number[] = this.learned.categorySizes;

  /** @internal */
  override get shownFacts(): object {
    const { dropLast, handleInvalid } = this.params;
    return { dropLast, handleInvalid, ...columnCounts(this.params) };
  }

  /** @internal */
  override rowOperations(params: OneHotEncoderParams): Operation[] {
    return eachColumn(params, "OneHotEncoder", { type: "number" }, (index, at) =>
      encode(index, this.categorySizes[at], params),
    );
  }

  /** @internal */
  override readonly savedColumns = { categorySizes: savedArray(SAVED_INT) };
}

async function countCategories(input: Plan, name: string, run: Run): Promise<number> {
  const { sql } = await run.select({ kind: "select", input, items: [checkedColumn(name, INDEX)] });
  const [[largest]] = await run.queries.values<[number | null]>(`SELECT max(a0) FROM (${sql})`);
  if (largest === null) throw noRows("OneHotEncoder");
  return largest + 1;
}

function encode(
  index: R.Input,
  categories: number,
  { dropLast, handleInvalid }: OneHotEncoderParams,
): R.RowExpr {
  const { name, levels } = index;
  const size = categories + Number(handleInvalid === "keep") - Number(dropLast);
  if (size < 1 && categories < 1)
    throw new KindlingError(`Column "${name}" has no categories: it is null in every row. Leave it out.`);
  const isKnown = R.isIndex(index, categories);
  const explain = (example: string | null, rows: string) =>
    `Column "${name}" is ${example ?? "null"}, or otherwise outside the ${categories} categories that OneHotEncoder was fitted on, ` +
    `in ${rows}. Set handleInvalid to "keep" to count those as one more category.`;
  const place =
    handleInvalid === "keep"
      ? R.where(isKnown, R.trunc(index), categories)
      : unlessInvalid(R.trunc(index), handleInvalid, R.not(isKnown), index, explain);
  const names = Array.from(
    { length: size },
    (_, at) => levels?.[at] ?? (at < categories ? String(at) : "invalidValues"),
  );
  return { ...R.oneHot(place, size), names };
}

registerStage(OneHotEncoder);
registerModel(OneHotEncoderModel, async (reader) => {
  const size = v.pipe(v.number(), v.minValue(0), v.maxValue(MOST_CATEGORIES));
  const { categorySizes } = await reader.data(v.object({ categorySizes: v.array(size) }));
  const { length } = columnPairs(reader.params(), "OneHotEncoderModel");
  reader.require(length === categorySizes.length, "its sizes do not match its columns");
  return [0, { categorySizes }];
});
