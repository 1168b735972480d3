// The functions that make rows, and the columns that each one gives.
import { requireCount, requireThat } from "../../core/options.ts";
import { INT, VOID, type NamedType } from "../../data/types.ts";
import { unify, wrongType } from "../expr/coercion.ts";
import { mapList } from "../expr/lambdas.ts";
import { memberSql } from "../expr/nested.ts";
import type { Typed } from "../expr/scope.ts";
import { constantOf, requireArity, type CallSite } from "./definition.ts";
import { member, type FunctionTable, type Member } from "./entry.ts";
import { JSON_MEMBER } from "./json.ts";
import { timeWindows } from "./time-windows.ts";

/** `list` is SQL for the column's values, one for each row that is made. */
export type Generated = NamedType & { list: string };

type Generate = (args: Typed[], site: CallSite) => Generated[];

export interface GeneratorEntry<Signature extends string> extends Member<Signature, never> {
  generate: Generate;
}

function generator<Signature extends string>(
  signature: Signature,
  generate: Generate,
): GeneratorEntry<Signature> {
  return { ...member(signature), generate };
}

function exploded([value]: Typed[], { name }: CallSite): Generated[] {
  const { sql, type } = value;
  if (type.kind !== "array" && type.kind !== "map") throw wrongType(value, "an array or a map", `${name}()`);
  const columns =
    type.kind === "array"
      ? [{ name: "col", type: type.element, nullable: type.containsNull, list: sql }]
      : [
          { name: "key", type: type.key, nullable: false, list: `map_keys(${sql})` },
          { name: "value", type: type.value, nullable: type.valueContainsNull, list: `map_values(${sql})` },
        ];
  const places = {
    name: "pos",
    type: INT,
    nullable: false,
    list: `range(len(${columns[0].list}))::INTEGER[]`,
  };
  return name === "posexplode" ? [places, ...columns] : columns;
}

function inlined([value]: Typed[]): Generated[] {
  const { sql, type } = value;
  if (type.kind !== "array" || type.element.kind !== "struct")
    throw wrongType(value, "an array of structs", "inline()");
  return type.element.fields.map((field) => ({
    ...field,
    nullable: type.containsNull === false ? field.nullable : true,
    list: mapList(sql, (item) => memberSql(item, field.name)),
  }));
}

function stacked([count, ...cells]: Typed[]): Generated[] {
  const rows = constantOf(count, "number", "The number of rows in stack()");
  requireCount(rows, "The number of rows in stack()", 1);
  requireThat(
    rows <= Math.max(cells.length, 10_000),
    "The number of rows in stack()",
    "at most 10,000, or the number of values",
    rows,
  );
  const width = Math.ceil(cells.length / rows);
  return Array.from({ length: width }, (_, at) => {
    const column = Array.from(
      { length: rows },
      (_row, row) => cells[row * width + at] ?? { sql: "NULL", type: VOID, name: "NULL" },
    );
    const values = unify(column, "Each column of stack()");
    return { name: `col${at}`, type: values[0].type, list: `[${values.map(({ sql }) => sql).join(", ")}]` };
  });
}

function jsonMembers([text, ...keys]: Typed[], site: CallSite): Generated[] {
  return keys.map((key, at) => {
    const { sql, type } = JSON_MEMBER.build([text, key], site);
    return { name: `c${at}`, type, list: `[${sql}]` };
  });
}

export const GENERATORS = {
  /**
   * A row for each item of an array or map.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.explode("xs")).show();
   */
  explode: generator("col", exploded),
  /** As `explode`, but a row with no items stays, with nulls. */
  explode_outer: generator("col", exploded),
  /**
   * A row for each item of an array or map, with its place from 0.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.posexplode("xs")).show();
   */
  posexplode: generator("col", exploded),
  /** As `posexplode`, but a row with no items stays, with nulls. */
  posexplode_outer: generator("col", exploded),
  /** A row for each struct of an array, with a column for each field. */
  inline: generator("col", inlined),
  /** As `inline`, but a row with no items stays, with nulls. */
  inline_outer: generator("col", inlined),
  /** Deals the later columns into as many rows as the first, given with `lit`, says. */
  stack: generator("*cols", stacked),
  /** A column for each of these members of a JSON object. */
  json_tuple: generator("col, *fields: str", jsonMembers),
  /**
   * For `groupBy`: the span of time, such as `"15 minutes"`, that a time falls in, with its `start` and
   * `end`.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.groupBy(F.window("at", "1 hour")).count().show({ truncate: false });
   */
  window: generator("timeColumn, windowDuration: str, slideDuration?: str, startTime?: str", (args) => [
    timeWindows(args),
  ]),
} satisfies FunctionTable;

/** LATERAL VIEW OUTER adds the suffix to any generator's name. The plan's step then keeps rows that have no items. */
const withoutOuter = (name: string) => name.replace(/_outer$/, "") as keyof typeof GENERATORS;

export function isGenerator(name: string): boolean {
  return Object.hasOwn(GENERATORS, withoutOuter(name));
}

export function generatedColumns(args: Typed[], site: CallSite): Generated[] {
  const name = withoutOuter(site.name);
  const { parameters, generate } = GENERATORS[name];
  // stack and json_tuple take one argument, and then a list that may not be empty.
  const required = parameters.filter(({ optional }) => !optional).length;
  requireArity(name, args.length, parameters.at(-1)!.rest ? [2, Infinity] : [required, parameters.length]);
  return generate(args, { ...site, name });
}
