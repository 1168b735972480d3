import { countOf, KindlingError } from "../core/errors.ts";
import { DOUBLE, isNumeric, sameType, typeName } from "../data/types.ts";
import { vectorSize, type VectorPart, type VectorType } from "../data/vector-type.ts";
import { castTo } from "../frame/expr/casts.ts";
import { columnNamed, type Expr } from "../frame/expr/expression.ts";
import { fieldsNamed } from "../frame/expr/find-fields.ts";
import { unknownColumn, type Field, type Scope, type Typed } from "../frame/expr/scope.ts";
import { handleOf, targetOf, type Handle } from "../frame/handle.ts";
import { STORED } from "../frame/io/stored-vectors.ts";
import { defineExpr } from "../frame/rules.ts";
import { isSized } from "./outline.ts";

/** The error for a column that does not suit a stage. Spark blames the argument, even where it is analysing a plan. */
export const unsuitable = (message: string) => new KindlingError(message, { kind: "argument" });

export function findField(fields: readonly Field[], name: string): Field | undefined {
  return fieldsNamed(fields, name)[0];
}

/** The column that a stage's parameter names. `role` is as in "LogisticRegression's labelCol". */
export function requireField(fields: readonly Field[], name: string, role: string): Field {
  const field = findField(fields, name);
  if (field) return field;
  throw unsuitable(`${role} is "${name}". ${unknownColumn(name, fields).message}`);
}

export function requireNumber(fields: readonly Field[], name: string, role: string): Field {
  const field = requireField(fields, name, role);
  if (isNumeric(field.type)) return field;
  const way = field.type.kind === "string" ? "Index it with StringIndexer, or cast it" : 'Use cast("double")';
  throw unsuitable(`${role} must be a number, but "${name}" is ${typeName(field.type)}. ${way}.`);
}

export function requireVector(fields: readonly Field[], name: string, role: string): VectorType {
  const { type } = requireField(fields, name, role);
  if (type.kind === "vector") return type;
  if (sameType(type, STORED))
    throw unsuitable(
      `${role} must be vectors of one size, but "${name}" has several. Choose one with VectorSizeHint and handleInvalid "skip".`,
    );
  const inPython = type.kind === "array" ? " In Python, array_to_vector makes one of an array." : "";
  throw unsuitable(
    `${role} must be a vector, but "${name}" is ${typeName(type)}. Make one with VectorAssembler or RFormula.${inPython}`,
  );
}

/** The vector that a model reads, which must be as long as the ones that it was fitted on. */
export function requireVectorOfSize(
  fields: readonly Field[],
  name: string,
  role: string,
  size: number,
): VectorType {
  const type = requireVector(fields, name, role);
  if (!isSized(type) || vectorSize(type.parts) === size) return type;
  throw unsuitable(
    `The model was fitted on ${countOf(size, "feature")}, but "${name}" has ${vectorSize(type.parts)}. ` +
      `Make the features with the same fitted stages as in training, as a Pipeline does.`,
  );
}

export function requireFree(fields: readonly Field[], name: string, stage: string): void {
  if (!findField(fields, name)) return;
  throw unsuitable(
    `${stage} would add the column "${name}", but there is one already. Drop it first, or choose another output column.`,
  );
}

export function noRows(stage: string): KindlingError {
  return new KindlingError(
    `${stage} was given no rows. A filter, sample or split before it probably removed them all: count() the rows after each step to find it.`,
  );
}

/** `defineExpr` for an expression of one column, which is given by its name. */
export function defineColumn<Options extends unknown[]>(
  rule: string,
  build: (column: Typed, scope: Scope, ...options: Options) => Typed,
): (name: string, ...options: Options) => Expr {
  const call = defineExpr<Options>(rule, ([column], scope, ...options) => build(column, scope, ...options));
  return (name, ...options) => call([columnNamed(name)], ...options);
}

/** The column, failing the query when it is null in any row. */
export const withoutNulls = defineColumn("withoutNulls", ({ sql, type, name }, scope, stage: string) => ({
  type,
  name,
  sql: scope.guarded(sql, {
    failsWhen: `${sql} IS NULL`,
    explain: (rows) =>
      `${stage} cannot read a null, and "${name}" is null in ${countOf(rows, "row")}. Filter them out with isNotNull(), or fill them in with F.coalesce.`,
  }),
}));

/** A vector from one scalar a part. */
export function packVector(
  parts: readonly VectorPart[],
  scalars: readonly string[],
  storage: VectorType["storage"],
): Typed {
  const members = scalars.map((scalar, at) => `p${at} := ${scalar}`);
  return {
    sql: `struct_pack(${members.join(", ")})`,
    type: { kind: "vector", parts, storage },
    name: "vector",
  };
}

export function partOf(vector: Typed, at: number): string {
  return `struct_extract(${vector.sql}, 'p${at}')`;
}

/** What a number column must hold, as SQL, and what to say when some rows do not. */
export interface NumberRule {
  holds(value: string): string;
  explain(column: string, rows: string, example: string): string;
}

export const BINARY_LABEL: NumberRule = {
  holds: (value) => `${value} IN (0, 1)`,
  explain: (column, rows, example) =>
    `The label "${column}" must be 0 or 1, but it is something else, such as ${example}, in ${rows}. ` +
    `Filter those rows out, or make a label with two classes, as in expr("double(x > 0)").`,
};

export const MOST_CLASSES = 1000;

export const CLASS_LABEL: NumberRule = {
  holds: (value) => `${value} >= 0 AND ${value} < ${MOST_CLASSES} AND ${value} = floor(${value})`,
  explain: (column, rows, example) =>
    `The label "${column}" must be 0 or 1, or with more classes a whole number below ${MOST_CLASSES}, but it is something else, such as ${example}, in ${rows}. ` +
    `Filter those rows out, or number the classes with StringIndexer. To predict an amount, use LinearRegression.`,
};

export const FINITE: NumberRule = {
  holds: (value) => `isfinite(${value})`,
  explain: (column, rows, example) =>
    `"${column}" must be a finite number, but it is something else, such as ${example}, in ${rows}. Filter those rows out, or fill them in with Imputer.`,
};

export const COUNT: NumberRule = {
  holds: (value) => `${value} >= 0 AND isfinite(${value})`,
  explain: (column, rows, example) =>
    `The Poisson loss needs a label of 0 or more, but "${column}" is something else, such as ${example}, in ${rows}. Filter those rows out, or choose another lossType.`,
};

export const FLAG: NumberRule = {
  holds: (value) => `${value} IN (0, 1)`,
  explain: (column, rows, example) =>
    `"${column}" must be true or false, but it is something else, such as ${example}, in ${rows}. Make it with a comparison, as in expr("rand(1) < 0.1").`,
};

export const WEIGHT: NumberRule = {
  holds: (value) => `${value} >= 0 AND isfinite(${value})`,
  explain: (column, rows, example) =>
    `The weight "${column}" must be a number, 0 or more, but it is something else, such as ${example}, in ${rows}. Filter those rows out, or mend their weights.`,
};

/** The value as a double, failing the query when any row breaks the rule. */
export function checkedNumber(column: Typed, rule: NumberRule, scope: Scope): string {
  const { sql } = castTo(column, DOUBLE);
  const failure = scope.failure({
    failsWhen: `(${rule.holds(sql)}) IS NOT TRUE`,
    example: column.sql,
    explain: (rows, example) => rule.explain(column.name, countOf(rows, "row"), example ?? "null"),
  });
  return `CASE WHEN ${rule.holds(sql)} THEN ${sql} ELSE ${failure} END`;
}

const checked = defineExpr("checkedNumber", ([value], scope, rule: Handle<NumberRule>) => ({
  sql: checkedNumber(value, targetOf(rule), scope),
  type: DOUBLE,
  name: value.name,
}));

/** `checkedNumber` as an expression, of a column's name or of another expression. */
export function checkedColumn(value: string | Expr, rule: NumberRule): Expr {
  return checked([typeof value === "string" ? columnNamed(value) : value], handleOf(rule));
}
