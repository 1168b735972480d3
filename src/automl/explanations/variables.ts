// The values that an explanation varies, read into memory: one list for each column, or for each feature of a vector.
import { KindlingError, listNames } from "../../core/errors.ts";
import { DOUBLE, isNumeric, typeName, type SqlType } from "../../data/types.ts";
import { featureNames, vectorSize } from "../../data/vector-type.ts";
import { alias, cast, columnNamed, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { vectorTypeOf } from "../../frame/io/infer-type.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { collectRows } from "../../frame/results/collect.ts";
import type { Value } from "../../frame/row.ts";
import type { Run } from "../../frame/run.ts";
import type { DenseVector } from "../../frame/vector.ts";
import { findField } from "../../ml/columns.ts";
import type { ExplainedModel, ReadColumn } from "./explained-model.ts";
import { isFreeText, type Tokenizing } from "./words.ts";

/** A longer vector is one variable. */
const MOST_FEATURES = 300;

export interface Variable extends ReadColumn {
  type: SqlType;
  /** For a feature: its vector's column, and its place there. */
  within?: { column: string; at: number };
  /** Set for free text. */
  tokenizing?: Tokenizing;
  /** One for each row that was read. */
  values: Value[];
}

export function requireFeatures(columns: readonly ReadColumn[], fields: readonly Field[]): void {
  const missing = columns.filter(({ name, use }) => use === "feature" && !findField(fields, name));
  if (missing.length > 0) throw lacking(missing.map(({ name }) => name));
}

export function lacking(names: readonly string[]): KindlingError {
  return new KindlingError(
    `The model reads ${listNames(names)}, which these rows lack. Add or rename ${names.length > 1 ? "them" : "it"}; an unknown value may be null.`,
  );
}

/** A list of values for each item. */
export async function readValues(plan: Plan, items: readonly Expr[], run: Run): Promise<Value[][]> {
  const named = items.map((item, at) => alias(item, `a${at}`));
  const rows = await collectRows(select(plan, named), run);
  return items.map((_, at) => rows.map((row) => row[`a${at}`]));
}

const arraysOf = (vectors: readonly Value[]) => vectors.map((own) => (own as DenseVector | null)?.toArray());

export async function readVariables(model: ExplainedModel, plan: Plan, run: Run): Promise<Variable[]> {
  const { fields } = await run.analyze(plan);
  const columns = model.columnsAmong(fields);
  requireFeatures(columns, fields);
  const items = columns.map(({ name }) => columnNamed(name));
  const lists = await readValues(plan, items, run);
  return columns.flatMap((column, place): Variable[] => {
    const [{ name, type }, values] = [findField(fields, column.name)!, lists[place]];
    if (type.kind !== "vector") {
      const tokenizing = isFreeText(column, type, values) ? model.tokenizing : undefined;
      return [{ ...column, name, type, values, tokenizing }];
    }
    if (vectorSize(type.parts) > MOST_FEATURES)
      return [{ ...column, name, type: vectorTypeOf(vectorSize(type.parts), "sparse"), values }];
    const arrays = arraysOf(values);
    return featureNames(type.parts).map((own, at) => ({
      name: /^\d*$/.test(own) ? `${name}[${at}]` : own,
      use: column.use,
      type: DOUBLE,
      within: { column: name, at },
      values: arrays.map((array) => array?.[at] ?? null),
    }));
  });
}

export const columnOf = ({ name, within }: Variable) => within?.column ?? name;

/** The values that more rows have for these variables, in the variables' types. One of whole numbers widens to take a fraction. */
export async function readMore(variables: readonly Variable[], plan: Plan, run: Run): Promise<Value[][]> {
  const { fields } = await run.analyze(plan);
  const names = [...new Set(variables.map(columnOf))];
  const given = await readValues(plan, names.map(columnNamed), run);
  const arrays = new Map<string, (number[] | undefined)[]>();
  const lists: Value[][] = [];
  for (const variable of variables) {
    const name = columnOf(variable);
    const [{ type }, values] = [findField(fields, name)!, given[names.indexOf(name)]];
    const isWhole = (value: Value) => value === null || Number.isInteger(Number(value));
    if (variable.type.kind === "void") variable.type = type;
    if (isNumeric(variable.type) && type.kind !== variable.type.kind && !values.every(isWhole))
      variable.type = DOUBLE;
    const size = variable.within && variables.filter((own) => columnOf(own) === name).length;
    const misfit = (value: Value, wanted: string) =>
      new KindlingError(`"${name}" must be ${wanted}, but it is ${JSON.stringify(String(value))}.`);
    if (size) {
      const wrong = values.findIndex((value) => (value as DenseVector | null)?.size !== size);
      if (wrong >= 0) throw misfit(values[wrong], `a vector of ${size} numbers`);
      if (!arrays.has(name)) arrays.set(name, arraysOf(values));
      lists.push(arrays.get(name)!.map((array) => array![variable.within!.at]));
    } else if (type.kind === "vector" || typeName(type) === typeName(variable.type)) lists.push(values);
    else {
      const wanted = variable.type;
      const [converted] = await readValues(plan, [cast(columnNamed(name), wanted)], run);
      const wrong = values.findIndex((value, row) => converted[row] === null && String(value ?? "").trim());
      if (wrong >= 0) throw misfit(values[wrong], isNumeric(wanted) ? "a number" : `a ${typeName(wanted)}`);
      lists.push(converted);
    }
  }
  return lists;
}
