import * as v from "valibot";
import { requireThat } from "../../core/options.ts";
import { DOUBLE } from "../../data/types.ts";
import { call, cast, columnNamed, literal } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { BINARY_LABEL, checkedColumn, FINITE, noRows, requireNumber, type NumberRule } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_DOUBLE, SAVED_INT, savedArray } from "../persistence/data-types.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import { unlessInvalid, type Operation } from "../row/operation.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import {
  COLUMN_PAIR_SPECS,
  columnPairs,
  eachColumn,
  outlinesOf,
  type ColumnPairParams,
} from "./column-pairs.ts";
import { FittedModel } from "./fitted-model.ts";

export interface TargetEncoderParams extends ColumnPairParams {
  /** What is averaged. Rows where it is null or NaN are passed over. Default: `"label"`. */
  labelCol: string;
  /** Whether the label is 0 or 1, or an amount. Default: `"binary"`. */
  targetType: "binary" | "continuous";
  /** Each category counts this many more rows, which have the overall mean. Default: 0. */
  smoothing: number;
  /** For a category that the fit never saw: fail, or give the overall mean. Default: `"error"`. */
  handleInvalid: "error" | "keep";
}

const KIND = kindOf<TargetEncoderParams>("feature.TargetEncoder", {
  ...COLUMN_PAIR_SPECS,
  labelCol: param.column("label"),
  targetType: {
    ...param.choice("binary", "continuous"),
    meaning: "whether the label is 0 or 1, or an amount",
  },
  smoothing: {
    ...param.number(0),
    meaning: "each category counts this many more rows, which have the overall mean",
  },
  handleInvalid: param.choice("error", "keep"),
});

/** The categories under which Spark saves the rows with a null, and all rows. */
const [NULLS, ALL_ROWS] = [-1, 2 ** 31 - 1];

const INDEX: NumberRule = {
  holds: (value) =>
    `${value} IS NULL OR (${value} >= 0 AND ${value} < ${ALL_ROWS} AND ${value} = floor(${value}))`,
  explain: (column, rows, example) =>
    `TargetEncoder needs categories that are numbered 0, 1, 2, …, but "${column}" is something else, such as ${example}, in ${rows}. Number them with StringIndexer.`,
};

/** For each of a column's categories: its rows, and their sum of a binary label or their mean of a continuous one. */
type Tally = { categories: number[]; counts: number[]; stats: number[] };

/**
 * Replaces each numbered category with the mean label of its rows.
 * @example
 * const frame = spark.createDataFrame([[0, 1], [0, 0], [1, 1]], ["city", "label"]);
 * const model = await new TargetEncoder({ inputCol: "city", outputCol: "rate", smoothing: 1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class TargetEncoder extends stageClass(Estimator<TargetEncoderModel, TargetEncoderParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: TargetEncoderParams): Outlined[] {
    requireNumber(fields, params.labelCol, `${this.name}'s labelCol`);
    return outlinesOf(eachColumn(params, this.name, { type: "number" }), fields, this.name, { type: DOUBLE });
  }

  /** @internal */
  async learn(fitting: Fitting<TargetEncoderParams>): Promise<TargetEncoderModel> {
    const { data, params, run } = fitting;
    const isBinary = params.targetType === "binary";
    const label = cast(columnNamed(params.labelCol), DOUBLE);
    // The comparison is null for a null label.
    const labelled: Plan = { kind: "filter", input: data.plan, condition: call("<", label, literal(NaN)) };
    const inputs = columnPairs(params, this.name).map(({ input }) => checkedColumn(input, INDEX));
    const items = [checkedColumn(params.labelCol, isBinary ? BINARY_LABEL : FINITE), ...inputs];
    const { sql } = await run.select(select(labelled, items));
    // One pass serves every column. The last entry of each row stands for all rows.
    const categories = [...inputs.map((_, at) => `coalesce(a${at + 1}, ${NULLS})`), ALL_ROWS];
    const groups = await run.queries.values<[number, number, number, number]>(
      `SELECT place::INTEGER, category + 0, count(*)::DOUBLE, ${isBinary ? "sum" : "favg"}(label)
       FROM (SELECT a0 AS label, unnest(range(${categories.length})) AS place, unnest([${categories.join(", ")}]::DOUBLE[]) AS category FROM (${sql}))
       GROUP BY place, category ORDER BY place, category`,
    );
    if (groups.length === 0) throw noRows(this.name);
    const tallies = inputs.map((): Tally => ({ categories: [], counts: [], stats: [] }));
    for (const [place, category, count, stat] of groups) {
      for (const tally of category === ALL_ROWS ? tallies : [tallies[place]]) {
        tally.categories.push(category);
        tally.counts.push(count);
        tally.stats.push(stat);
      }
    }
    return new TargetEncoderModel(this.originOf(fitting), tallies);
  }
}

function encoded(
  value: R.Input,
  { categories, counts, stats }: Tally,
  params: TargetEncoderParams,
): R.RowExpr {
  const meanAt = (at: number) => (params.targetType === "binary" ? stats[at] / counts[at] : stats[at]);
  const overall = meanAt(categories.indexOf(ALL_ROWS));
  const codeAt = (at: number) => {
    const share = counts[at] / (counts[at] + params.smoothing);
    return share * meanAt(at) + (1 - share) * overall;
  };
  const seen = [...categories.keys()].filter((at) => categories[at] !== NULLS && categories[at] !== ALL_ROWS);
  const places = new Map(seen.map((at, place) => [categories[at], place]));
  // An unseen category gets the place after the last, and a null the one after that.
  const found = R.element(R.recode(R.concat([value]), new Map([[0, places]])), 0);
  const ofNulls = categories.includes(NULLS) ? [codeAt(categories.indexOf(NULLS))] : [];
  const place = R.where(R.isNull(value), seen.length + ofNulls.length, found);
  const explain = (example: string | null, rows: string) =>
    `Column "${value.name}" is ${example} in ${rows}, which TargetEncoder never saw in its fit. Set handleInvalid to "keep" to give such rows the overall mean.`;
  const code = R.pick(place, [...seen.map(codeAt), overall, ...ofNulls]);
  return unlessInvalid(code, params.handleInvalid, R.equal(place, seen.length), value, explain);
}

/** Replaces each category with its mean label in the fit. `smoothing` may still be changed. */
export class TargetEncoderModel extends modelClass(FittedModel<TargetEncoderParams, Tally[]>, KIND) {
  /** @internal */
  override get shownFacts(): object {
    const [{ handleInvalid, targetType, smoothing }, { length }] = [this.params, this.learned];
    return { handleInvalid, targetType, numInputCols: length, numOutputCols: length, smoothing };
  }

  /** @internal */
  override rowOperations(params: TargetEncoderParams): Operation[] {
    const { length } = columnPairs(params, this.name);
    requireThat(
      length === this.learned.length,
      "The number of input columns",
      `${this.learned.length}, as in the fit`,
      length,
    );
    return eachColumn(params, "TargetEncoder", { type: "number" }, (value, at) =>
      encoded(value, this.learned[at], params),
    );
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    const doubles = savedArray(SAVED_DOUBLE);
    writer.metadata(this);
    return writer.table(
      "data",
      { index: SAVED_INT, categories: doubles, counts: doubles, stats: doubles },
      this.learned.map((tally, index) => ({ ...tally, index })),
    );
  }
}

registerPair(TargetEncoder, TargetEncoderModel, async (reader) => {
  const numbers = v.array(v.number());
  const rows = await reader.table(
    "data",
    v.object({ index: v.number(), categories: numbers, counts: numbers, stats: numbers }),
  );
  const isWhole = ({ categories, counts, stats }: Tally) =>
    categories.includes(ALL_ROWS) &&
    counts.length === categories.length &&
    stats.length === categories.length;
  reader.require(rows.length > 0 && rows.every(isWhole), "its categories are incomplete");
  return [0, rows.toSorted((a, b) => a.index - b.index)];
});
