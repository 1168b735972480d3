import { KindlingError } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import { VOID, type SqlType } from "../data/types.ts";
import { noted, notedEffect } from "./boundary.ts";
import { defineLookup } from "./callbacks.ts";
import { Column, columnExpr, type ColumnOrName } from "./column.ts";
import { alias, columnAt, columnNamed } from "./expr/expression.ts";
import { newFieldId, type Field } from "./expr/scope.ts";
import { widenedFor } from "./io/infer-type.ts";
import { handleOf, targetOf, type Handle } from "./handle.ts";
import { byRow, rowFunction } from "./functions/by-row.ts";
import { registerFunction } from "./functions/catalog.ts";
import { callLabel } from "./functions/definition.ts";
import { select, type Plan } from "./plan/plan.ts";
import { readRows } from "./results/collect.ts";
import type { Row, Value } from "./row.ts";
import { definePlan } from "./rules.ts";
import { columnsFrom, sqlTypeFrom, type DataType, type Schema } from "./schema.ts";

/** What `udf` makes. Call it with columns, as you would a member of `F`. */
export type UserFunction = (...columns: ColumnOrName[]) => Column;

/**
 * Makes a column function from an ordinary one. It is called for every row, nulls included. Built-in
 * functions are many times faster.
 * @example
 * const vowels = udf((name: string) => name.replace(/[^aeiou]/gi, "").length, "int");
 * await spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]).select("name", vowels("name")).show();
 */
export function udf(
  fn: (...values: never[]) => unknown,
  returnType: DataType | string = "string",
): UserFunction {
  requireThat(typeof fn === "function", "The first argument of udf", "a function", fn);
  const type = sqlTypeFrom(returnType);
  const made = callable(fn.name || "udf", type, (values) => fn(...(values as never[])));
  return noted(undefined, "udf", [fn, returnType], made);
}

function callable(name: string, type: SqlType, apply: (values: Value[]) => unknown): UserFunction {
  const made = (...columns: ColumnOrName[]): Column =>
    noted(made, "call", columns, new Column(rowFunction(name, columns.map(columnExpr), type, apply)));
  return made;
}

/** `spark.udf`. */
export class UDFRegistration {
  /**
   * As `udf`, and the function can also be called in SQL under this name.
   * @example
   * spark.udf.register("shout", (text: string) => `${text.toUpperCase()}!`);
   * await (await spark.sql("SELECT shout('hello')")).show();
   */
  register(
    name: string,
    fn: (...values: never[]) => unknown,
    returnType: DataType | string = "string",
  ): UserFunction {
    requireThat(
      typeof name === "string" && /^[a-z_]\w*$/i.test(name),
      "A function's name",
      "letters, digits and underscores",
      name,
    );
    requireThat(typeof fn === "function", "The second argument of register", "a function", fn);
    const type = sqlTypeFrom(returnType);
    const apply = (values: Value[]) => fn(...(values as never[]));
    const version = newFieldId();
    registerFunction(name.toLowerCase(), {
      arity: [0, Infinity],
      build: (args, site) => byRow(site, { args, type, apply }, version),
      label: callLabel(name),
    });
    return notedEffect(this, "register", [name, fn, returnType], callable(name, type, apply), {
      defines: name,
    });
  }
}

/** @internal A result that is no object or array of columns becomes the one column `value`. */
export function mapPlan(input: Plan, fn: (row: Row) => unknown, schema?: Schema): Plan {
  requireThat(typeof fn === "function", "The argument of map", "a function from a row to a row", fn);
  const declared: SqlType | undefined =
    schema === undefined ? undefined : { kind: "struct", fields: columnsFrom(schema) };
  return mapped(input, { input, fn: handleOf(fn), declared });
}

interface Mapping {
  input: Plan;
  fn: Handle<(row: Row) => unknown>;
  declared?: SqlType;
}

function applied(mapping: Mapping, fields: readonly Field[]): (values: Value[]) => unknown {
  const fn = targetOf(mapping.fn);
  return (values) => fn(Object.fromEntries(fields.map(({ name }, at) => [name, values[at]])));
}

const mapped = definePlan("map", (input, fields, mapping: Mapping) => {
  const type = mapping.declared ?? inferredType(mapping);
  const columns = fields.map((_, at) => columnAt(at));
  const values = select(input, [alias(rowFunction("map", columns, type, applied(mapping, fields)), "value")]);
  return select(values, [
    type.kind === "struct" ? { kind: "star", qualifier: "value" } : columnNamed("value"),
  ]);
});

/** The type of a map's result. It is taken from every row, since a fraction or a text may come late. */
const inferredType = defineLookup(async (mapping: Mapping, run): Promise<SqlType> => {
  const { fields, sql } = await run.select(mapping.input);
  const apply = applied(mapping, fields);
  let [type, rows] = [VOID, 0];
  const place = () => `The result of map for row ${rows}`;
  for await (const batch of readRows(
    sql,
    fields.map((field) => field.type),
    run,
  )) {
    for (const values of batch) [rows, type] = [++rows, widenedFor(type, apply(values), place)];
  }
  if (type !== VOID) return type;
  throw new KindlingError(
    "map got no rows, or its function returned nothing, so its columns are unknown. Return an object, as in (row) => ({ a: 1 }), or give a schema.",
  );
});
