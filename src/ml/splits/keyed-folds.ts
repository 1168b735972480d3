// Folds by group or by time. Rows are put in the order of a key, and cut where the key changes.
import { argsort } from "../../compute/order.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { rowsWhere, take } from "../../data/row-lists.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { BIGINT, DOUBLE, isNumeric, isTime, STRING, TIMESTAMP, typeName } from "../../data/types.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { alias, call, cast, columnNamed, literal, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { readColumns } from "../../frame/results/read-columns.ts";
import { defineExpr } from "../../frame/rules.ts";
import { defineColumn, requireField, unsuitable } from "../columns.ts";
import { param, unset } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import type { Fitting } from "../stage.ts";
import type { Folds } from "./query-folds.ts";
import { foldStart } from "./splitter.ts";

export interface KeyParams {
  /** Keeps the rows that share a value, such as a customer's, on one side of every split. */
  groupCol?: string;
  /** Judges each model on rows that are later than those it learned from. Rows with no time only train. */
  timeCol?: string;
}

/** @internal */
export const KEY_SPECS: ParamSpecs<KeyParams> = {
  groupCol: unset(param.column(), "the groups that no split divides"),
  timeCol: unset(param.column(), "the time by which rows are split"),
};

/** @internal */
type Keyed = Pick<Fitting<KeyParams & { seed: number }>, "data" | "fields" | "params" | "run" | "stage">;

const timeOf = defineColumn("foldTime", (column, scope) => {
  const { sql } = castTo(isNumeric(column.type) ? column : castTo(column, TIMESTAMP), DOUBLE);
  const known = `CASE WHEN isfinite(${sql}) THEN ${sql} END`;
  if (column.type.kind !== "string") return { sql: known, type: DOUBLE, name: "" };
  const checked = scope.guarded(known, {
    failsWhen: `trim(${column.sql}) <> '' AND ${sql} IS NULL`,
    example: column.sql,
    explain: (rows, example) =>
      `"${column.name}" must be a time, but it is other text, such as "${example}", in ${countOf(rows, "row")}. Convert it with to_timestamp.`,
  });
  return { sql: checked, type: DOUBLE, name: "" };
});

/** @internal Each row's time, or a hash of its group that Spark can compute too. Undefined for neither. */
export function keyOf(
  fields: readonly Field[],
  { groupCol, timeCol, seed }: Keyed["params"],
  stage: string,
): Expr | undefined {
  if (groupCol && timeCol)
    throw unsuitable("The rows can be split by timeCol or by groupCol, but not by both. Choose one.");
  if (groupCol) {
    requireField(fields, groupCol, `${stage}'s groupCol`);
    return cast(call("hash", cast(columnNamed(groupCol), STRING), cast(literal(seed), BIGINT)), DOUBLE);
  }
  if (!timeCol) return undefined;
  const { type } = requireField(fields, timeCol, `${stage}'s timeCol`);
  if (isNumeric(type) || isTime(type) || type.kind === "string") return timeOf(timeCol);
  throw unsuitable(
    `${stage}'s timeCol must be a date, a timestamp or a number, but "${timeCol}" is ${typeName(type)}.`,
  );
}

/** The keys at which to cut, so that about these shares of the rows lie before each cut. No part is left empty. */
async function cutsAt(shares: readonly number[], key: Expr, { data, params, run }: Keyed): Promise<number[]> {
  const [keyed, own] = [select(data.plan, [alias(key, "key")]), columnNamed("key")];
  const items = [own, alias(cast(call("count", literal(1)), DOUBLE), "rows")];
  const counted: Plan = { kind: "aggregate", input: keyed, keys: [own], items };
  const [all, sizes] = (await readColumns([counted], [own, columnNamed("rows")], run))
    .columns as Float64Array[];
  const known = rowsWhere(Uint32Array.from(all.keys()), (at) => !Number.isNaN(all[at]));
  const order = argsort(take(all, known)).map((at) => known[at]);
  const [keys, counts] = [take(all, order), take(sizes, order)];
  if (keys.length <= shares.length) {
    const [column, noun] = params.timeCol ? [params.timeCol, "different time"] : [params.groupCol, "group"];
    throw new KindlingError(
      `"${column}" has ${countOf(keys.length, noun)}, but this split needs ${shares.length + 1}. ${shares.length > 1 ? "Lower numFolds, or split" : "Split"} the rows another way.`,
    );
  }
  const total = sum(counts);
  let [before, next, last] = [0, 0, 0];
  return shares.map((share, at) => {
    // A key goes to the side on which the middle of its rows lies.
    while (next < keys.length && before + counts[next] / 2 < share * total) before += counts[next++];
    last = Math.min(Math.max(next, last + 1), keys.length - (shares.length - at));
    return keys[last];
  });
}

/** `folds` has the fold before the first cut, and after each. A null is before all. */
const foldOfKey = defineExpr(
  "foldOfKey",
  ([{ sql }], _, cuts: readonly number[], folds: readonly number[]) => ({
    sql: `[${folds.join(", ")}][1 + coalesce(len(list_filter([${cuts.map(doubleLiteral).join(", ")}], lambda cut: cut <= ${sql})), 0)]::DOUBLE`,
    type: DOUBLE,
    name: "fold",
  }),
);

async function foldsAt(fitting: Keyed, shares: readonly number[], folds: readonly number[]) {
  const key = keyOf(fitting.fields, fitting.params, fitting.stage);
  if (!key) return undefined;
  const { groupCol, timeCol, seed } = fitting.params;
  const cuts = await cutsAt(shares, key, fitting);
  return {
    value: foldOfKey([key], cuts, folds),
    key: JSON.stringify(["keyed", groupCol, timeCol, seed, cuts, folds]),
  };
}

/** @internal By time, the folds are successive periods of the later half, as AutoML's are. Undefined without a key. */
export async function keyedFolds(fitting: Keyed, count: number): Promise<Folds | undefined> {
  const isByTime = Boolean(fitting.params.timeCol);
  const folds = Array.from({ length: count }, (_, fold) => fold);
  const shares = folds.slice(isByTime ? 0 : 1).map((fold) => foldStart(fold, count, isByTime));
  const found = await foldsAt(fitting, shares, isByTime ? [-1, ...folds] : folds);
  return found && { ...found, count, isByTime };
}

/** @internal The latest rows, or some groups, are held out. The training rows are in fold 1. */
export async function keyedHoldout(fitting: Keyed, trainRatio: number): Promise<Folds | undefined> {
  const found = await foldsAt(fitting, [trainRatio], [1, 0]);
  return found && { ...found, count: 1 };
}
