import { countOf, KindlingError } from "../../core/errors.ts";
import { DOUBLE, isFloating, isNumeric, typeName } from "../../data/types.ts";
import { renamePart, type VectorPart } from "../../data/vector-type.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { call, columnNamed, type Expr } from "../../frame/expr/expression.ts";
import type { Field, Scope, Typed } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { packVector, partOf, requireField, requireFree } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Transformer } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import type { HandleInvalid } from "./string-indexer.ts";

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
  override extend(
    input: Plan,
    fields: readonly Field[],
    { inputCols = [], outputCol, handleInvalid }: VectorAssemblerParams,
  ): Plan {
    if (inputCols.length === 0)
      throw new KindlingError("VectorAssembler needs inputCols, with at least one column.");
    const inputs = inputCols.map((name) => requireField(fields, name, "One of VectorAssembler's inputCols"));
    requireFree(fields, outputCol, this.name);
    const wrong = inputs.filter(
      ({ type }) => !isNumeric(type) && type.kind !== "boolean" && type.kind !== "vector",
    );
    if (wrong.length > 0) {
      throw new KindlingError(
        `VectorAssembler takes numbers, booleans and vectors, but ${wrong.map(({ name, type }) => `"${name}" is ${typeName(type)}`).join(", ")}. ` +
          `Encode text with StringIndexer and OneHotEncoder, and turn times into numbers, as with F.hour.`,
      );
    }
    const value: Expr = {
      kind: "custom",
      args: inputCols.map(columnNamed),
      build: (columns, scope) => assemble(columns, handleInvalid, scope),
    };
    const rows = handleInvalid === "skip" ? withoutMissing(input, inputs) : input;
    return { kind: "withColumns", input: rows, columns: [{ name: outputCol, value }] };
  }
}

function withoutMissing(input: Plan, fields: readonly Field[]): Plan {
  const tests = fields.flatMap(({ name, type }) => [
    call("isnotnull", columnNamed(name)),
    ...(isFloating(type) ? [call("not", call("isnan", columnNamed(name)))] : []),
  ]);
  return { kind: "filter", input, condition: tests.reduce((all, test) => call("and", all, test)) };
}

function assemble(columns: readonly Typed[], handleInvalid: HandleInvalid, scope: Scope): Typed {
  const parts: VectorPart[] = [];
  const scalars: string[] = [];
  for (const column of columns) {
    if (column.type.kind !== "vector") {
      parts.push({ kind: "number", name: column.name, levels: column.levels });
      scalars.push(numberOf(column, handleInvalid, scope));
      continue;
    }
    for (const [at, part] of column.type.parts.entries()) {
      parts.push(renamePart(part, (name) => `${column.name}_${name}`));
      scalars.push(at > 0 || handleInvalid === "skip" ? partOf(column, at) : firstPartOf(column, scope));
    }
  }
  return packVector(parts, scalars, "smaller");
}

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
    explain: (rows, example) =>
      `The feature "${column.name}" is ${example === null ? "null" : "null or NaN"} in ${countOf(rows, "row")}. Set handleInvalid to "skip" ` +
      `to drop those rows, filter them out with isNotNull(), or fill them in with Imputer or F.coalesce.`,
  });
}

registerStage(VectorAssembler);
