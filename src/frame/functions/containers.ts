import { KindlingError } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { engineType } from "../../data/sql-text.ts";
import { arrayOf, INT, VOID, type SqlType } from "../../data/types.ts";
import { coerce, unify, wrongType } from "../expr/coercion.ts";
import type { Expr } from "../expr/expression.ts";
import { withValue } from "../expr/lambdas.ts";
import { memberOf, ownName, packStruct } from "../expr/nested.ts";
import { mayBeNull } from "../expr/nullability.ts";
import { sameName, type Typed } from "../expr/scope.ts";
import { checkedItem, mapOf, unlessNull } from "./array-arguments.ts";
import { callLabel, constantOf } from "./definition.ts";
import type { Built, FunctionDefinition, Implementation } from "./definition.ts";
import { callOf, define, member, sqlOnly, type FunctionTable } from "./entry.ts";

function listOf(values: Typed[], place: string): Built & { type: SqlType & { kind: "array" } } {
  const items = unify(values, place);
  const type = arrayOf(items[0]?.type ?? VOID, values.some(mayBeNull));
  return {
    sql: `CAST([${items.map(({ sql }) => sql).join(", ")}] AS ${engineType(type)})`,
    type,
    items: values,
  };
}

function inPairs(args: Typed[], name: string): [Typed[], Typed[]] {
  if (args.length % 2 === 1)
    throw new KindlingError(
      `${name}() takes names and values in pairs, but was given ${args.length} arguments.`,
    );
  return [args.filter((_, at) => at % 2 === 0), args.filter((_, at) => at % 2 === 1)];
}

function fieldOf(owner: Typed, nameArg: Typed): Typed & Built {
  const field = memberOf(owner, constantOf(nameArg, "string", "A field's name"));
  return { ...field, label: field.name };
}

/** An array's item, from 0, or a map's value. Null if there is none, though in ANSI mode `[ ]` fails on an array. */
export function itemOf(owner: Typed, key: Typed, place: string): Built {
  const { type } = owner;
  if (type.kind === "map")
    return { sql: `map_extract_value(${owner.sql}, ${coerce(key, type.key, place).sql})`, type: type.value };
  if (type.kind !== "array") throw wrongType(owner, "an array, a map or a struct", place);
  const item = (list: string, index: string) =>
    `list_extract(${list}, ${withValue(index, (at) => `CASE WHEN ${at} >= 0 THEN ${at} + 1::BIGINT END`)})`;
  const values: [string, string] = [owner.sql, coerce(key, INT, place).sql];
  if (place !== "[ ]") return { sql: item(...values), type: type.element };
  const failure = { name: place, condition: "INVALID_ARRAY_INDEX", instead: "Use get to get null" };
  const sql = checkedItem(failure, values, (length, at) => `${at} >= 0 AND ${at} < ${length}`, item);
  return { sql, type: type.element };
}

const wantsField = ({ type }: Typed, key: Typed) =>
  type.kind === "struct" ||
  (type.kind === "array" && type.element.kind === "struct" && key.type.kind === "string");

/** Spark looks into an array that is written out, when the place is fixed too. `first` is the first item's place. */
export function mayLackItem({ items }: Typed, { constant }: Typed, first = 0): boolean {
  const item = typeof constant?.value === "number" && items?.[constant.value - first];
  return !item || mayBeNull(item);
}

const getItem: FunctionDefinition = {
  arity: [2, 2],
  nullable: ([owner, key]) =>
    wantsField(owner, key) ? mayBeNull(fieldOf(owner, key)) : mayLackItem(owner, key),
  build: ([owner, key]) => (wantsField(owner, key) ? fieldOf(owner, key) : itemOf(owner, key, "[ ]")),
  label: ([owner, key]) => `${owner}[${key}]`,
};

const size = (withoutAnsi: string): Implementation => ({
  build([value], { name }) {
    const [{ kind }, ofNull] = [value.type, dialect().isAnsi ? "NULL" : withoutAnsi];
    if (kind === "void") return { sql: `(${ofNull})::INTEGER`, type: INT };
    if (kind !== "array" && kind !== "map") throw wrongType(value, "an array or a map", `${name}()`);
    const count = `${kind === "map" ? "cardinality" : "len"}(${value.sql})`;
    return { sql: `coalesce(${count}, ${ofNull})::INTEGER`, type: INT };
  },
});

const fieldName = (written: Expr, value: Typed, at: number) => ownName(written, value) ?? `col${at + 1}`;

const struct: FunctionDefinition = {
  arity: [1, Infinity],
  build: (args, { written }) =>
    packStruct(
      args.map((arg, at) => fieldName(written[at], arg, at)),
      args,
    ),
};

/** The struct with the field at a path set to `value`, or dropped if there is no `value`. */
function withMember(owner: Typed, [name, ...deeper]: string[], value?: Typed): Built {
  if (owner.type.kind !== "struct") throw wrongType(owner, "a struct", value ? "withField" : "dropFields");
  const inner = deeper.length > 0 && memberOf(owner, name);
  const member = inner ? { ...withMember(inner, deeper, value), name, nullable: inner.nullable } : value;
  const members = owner.type.fields.map((field): [string, Typed] => [
    field.name,
    { ...memberOf(owner, field.name), nullable: field.nullable },
  ]);
  const found = members.findIndex(([own]) => sameName(own, name));
  members.splice(
    found < 0 ? members.length : found,
    1,
    ...(member ? [[name, member] as [string, Typed]] : []),
  );
  const { sql, type } = packStruct(
    members.map(([own]) => own),
    members.map(([, part]) => part),
  );
  return { sql: unlessNull([owner.sql], sql), type };
}

/** Making arrays, maps and structs, and reaching into them. */
export const CONTAINERS = {
  /**
   * An array of the columns.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select(F.array("a", "b")).show();
   */
  array: define("*cols")((args) => listOf(args, "array()"), "never"),
  map: sqlOnly("*cols", (args) => mapOf(inPairs(args, "map").map((side) => listOf(side, "map()"))), "never"),
  /**
   * A map from keys and values, by turns.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.create_map("zone", "fare")).show();
   */
  create_map: member("*cols", callOf("map")),
  /**
   * A struct with a field for each column.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.struct("zone", "fare")).show();
   */
  struct: define("*cols")(struct, "never"),
  tuple: {
    nullable: "never",
    arity: [1, Infinity],
    build(args, site) {
      const built = struct.build(args, site);
      const names = args.flatMap((arg, at) => [fieldName(site.written[at], arg, at), arg.name]);
      return { ...built, label: callLabel("named_struct")(names) };
    },
  },
  /** A struct from names, given with `lit`, and values, by turns. */
  named_struct: define("*cols")(
    {
      arity: [2, Infinity],
      build(args) {
        const [names, values] = inPairs(args, "named_struct");
        return packStruct(
          names.map((name) => constantOf(name, "string", "A name in named_struct()")),
          values,
        );
      },
    },
    "never",
  ),
  withfield: {
    arity: [3, 3],
    nullable: "first",
    build: ([owner, path, value]) =>
      withMember(owner, constantOf(path, "string", "A field's name").split("."), value),
    label: ([owner, , value]) => `update_fields(${owner}, WithField(${value}))`,
  },
  dropfield: {
    arity: [2, 2],
    nullable: "first",
    build: ([owner, path]) => withMember(owner, constantOf(path, "string", "A field's name").split(".")),
    label: ([owner]) => `update_fields(${owner}, dropfield())`,
  },
  getitem: getItem,
  getfield: getItem,
  /**
   * The number of items in an array or a map. Null has -1, or null in ANSI mode.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.size("xs")).show();
   */
  size: define("col", "cardinality")(size("-1"), ([value]) => dialect().isAnsi && mayBeNull(value)),
  /** The number of items in an array. Null has null. */
  array_size: define("col")(size("NULL"), "any"),
} satisfies FunctionTable;
