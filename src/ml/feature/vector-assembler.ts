import { countOf } from "../../core/errors.ts";
import { DOUBLE, isFloating, isNumeric, typeName } from "../../data/types.ts";
import { renamePart, type VectorPart } from "../../data/vector-type.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import { hasValues } from "../../frame/expr/has-values.ts";
import { mapList } from "../../frame/expr/lambdas.ts";
import type { Field, Scope, Typed } from "../../frame/expr/scope.ts";
import { GUARD_MARK } from "../../frame/plan/fragment.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { defineExpr } from "../../frame/rules.ts";
import { packVector, partOf, unsuitable } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import * as R from "../row/expr.ts";
import { requireColumns, unlessInvalid, type HandleInvalid, type Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { manyColumns } from "./column-pairs.ts";

export interface VectorAssemblerParams {
  /** The number, boolean and vector columns to join, in order. */
  inputCols?: readonly string[];
  /** The column to add. */
  outputCol: string;
  /** For a null or NaN: fail, drop the row, or keep it as NaN. Default: `"error"`. */
  handleInvalid: HandleInvalid;
}

const KIND = kindOf<VectorAssemblerParams>("feature.VectorAssembler", {
  inputCols: param.columns(),
  outputCol: param.output(),
  handleInvalid: param.choice("error", "skip", "keep"),
});

/**
 * Joins columns into the one vector of features that a model reads.
 * @example
 * const frame = spark.createDataFrame([{ miles: 2.5, riders: 1 }, { miles: 8, riders: 3 }]);
 * const stage = new VectorAssembler({ inputCols: ["miles", "riders"], outputCol: "features" });
 * await stage.transform(frame).show();
 */
export class VectorAssembler extends stageClass(Transformer<VectorAssemblerParams>, KIND) {
  /** @internal */
  override rowOperations(params: VectorAssemblerParams): [Operation] {
    const checked = (value: R.Input) =>
      value.kind === "vector"
        ? value
        : unlessInvalid(value, params.handleInvalid, R.isMissing(value), value, missingFeature(value.name));
    const columns = manyColumns(params, this.name, () => ({ type: "number", validate: () => true }));
    return [{ ...columns, compute: (...values) => R.concat(values.map(checked)) }];
  }

  /** @internal The engine only lists the columns as the vector's parts, and computes nothing. */
  override extend(input: Plan, fields: readonly Field[], params: VectorAssemblerParams): Plan {
    const { inputCols = [], outputCol, handleInvalid } = params;
    const inputs = requireColumns(this.rowOperations(params)[0], fields, this.name);
    const wrong = inputs.filter(
      ({ type }) => !isNumeric(type) && type.kind !== "boolean" && type.kind !== "vector",
    );
    if (wrong.length > 0) {
      throw unsuitable(
        `VectorAssembler takes numbers, booleans and vectors, but ${wrong.map(({ name, type }) => `"${name}" is ${typeName(type)}`).join(", ")}. ` +
          `Encode text with StringIndexer and OneHotEncoder, and turn times into numbers, as with F.hour.`,
      );
    }
    const columns = inputCols.map(columnNamed);
    const value = assemble(columns, handleInvalid);
    const rows: Plan =
      handleInvalid === "skip"
        ? { kind: "filter", input, condition: hasValues(columns, columns.length) }
        : input;
    return { kind: "withColumns", input: rows, columns: [{ name: outputCol, value }] };
  }
}

/** The engine is slow to plan more checks than this. */
const MOST_CHECKED_APART = 100;

const assemble = defineExpr("assemble", (columns, scope, handleInvalid: HandleInvalid) => {
  const parts: VectorPart[] = [];
  const scalars: string[] = [];
  const numbers = columns.filter(({ type }) => type.kind !== "vector");
  const areCheckedTogether = handleInvalid === "error" && numbers.length > MOST_CHECKED_APART;
  for (const column of columns) {
    if (column.type.kind !== "vector") {
      parts.push({ kind: "number", name: column.name, levels: column.levels });
      if (!areCheckedTogether) scalars.push(numberOf(column, handleInvalid, scope));
      else
        scalars.push(column === numbers[0] ? firstIfAllPresent(numbers, scope) : castTo(column, DOUBLE).sql);
      continue;
    }
    for (const [at, part] of column.type.parts.entries()) {
      parts.push(renamePart(part, (name) => `${column.name}_${name}`));
      scalars.push(at > 0 || handleInvalid === "skip" ? partOf(column, at) : firstPartOf(column, scope));
    }
  }
  return packVector(parts, scalars, "smaller");
});

function firstPartOf(vector: Typed, scope: Scope): string {
  return scope.guarded(partOf(vector, 0), {
    failsWhen: `${vector.sql} IS NULL`,
    explain: (rows) =>
      `The vector "${vector.name}" is null in ${countOf(rows, "row")}. Set handleInvalid to "skip" to drop those rows.`,
  });
}

function numberOf(column: Typed, handleInvalid: HandleInvalid, scope: Scope): string {
  const { sql } = castTo(column, DOUBLE);
  if (handleInvalid !== "error") return handleInvalid === "keep" ? `coalesce(${sql}, 'nan'::DOUBLE)` : sql;
  return scope.guarded(sql, {
    failsWhen: isFloating(column.type)
      ? `(${column.sql} IS NULL OR isnan(${column.sql}))`
      : `${column.sql} IS NULL`,
    example: column.sql,
    explain: (rows, example) => missingFeature(column.name)(example, countOf(rows, "row")),
  });
}

/** The first number, in a row that has them all. Any other row trips the guard of the first that it lacks. */
function firstIfAllPresent(columns: readonly Typed[], scope: Scope): string {
  const ids = columns.map((column) => (numberOf(column, "error", scope), scope.guards.at(-1)!.id));
  const values = columns.map((column) => castTo(column, DOUBLE).sql);
  const isMissing = (value: string) => `isnan(${value}) IS NOT FALSE`;
  const place = `list_position(${mapList(`[${values.join(", ")}]`, isMissing)}, true)`;
  const failure = `error('${GUARD_MARK}' || ('[${ids.join()}]'::INTEGER[])[${place}])`;
  return `CASE WHEN ${values.map(isMissing).join(" OR ")} THEN ${failure} ELSE ${values[0]} END`;
}

const missingFeature = (name: string) => (example: string | null, rows: string) =>
  `The feature "${name}" is ${example === null ? "null" : "null or NaN"} in ${rows}. Set handleInvalid to "skip" ` +
  `to drop those rows, filter them out with isNotNull(), or fill them in with Imputer or F.coalesce.`;

registerStage(VectorAssembler);
