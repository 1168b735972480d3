import { shownTypeName } from "../../data/dialect.ts";
import { BOOLEAN, DOUBLE, isFloating, isInteger, isNested, STRING, VOID } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { asCondition, coerce, comparable, unify } from "../expr/coercion.ts";
import { mayRaise } from "../expr/failures.ts";
import { withValue, withValues } from "../expr/lambdas.ts";
import { orderKey } from "../expr/order-key.ts";
import { mayBeNull } from "../expr/nullability.ts";
import type { Typed } from "../expr/scope.ts";
import { containsSql, withElement } from "./array-arguments.ts";
import {
  fixed,
  typed,
  type Built,
  type CallSite,
  type FunctionDefinition,
  type Implementation,
} from "./definition.ts";
import { define, sqlOnly, type FunctionTable } from "./entry.ts";

/** Structs are compared field by field, whatever the fields' names. */
function withNamesOf({ type: model }: Typed, value: Typed): Typed {
  const { type } = value;
  if (model.kind !== "struct" || type.kind !== "struct" || model.fields.length !== type.fields.length)
    return value;
  return castTo(value, {
    kind: "struct",
    fields: type.fields.map((field, at) => ({ ...field, name: model.fields[at].name })),
  });
}

function compare(operator: string, left: Typed, right: Typed): string {
  const [a, b] = comparable(left, withNamesOf(left, right), operator);
  if (/^[<>]=?$/.test(operator)) return `(${orderKey(a)} ${operator} ${orderKey(b)})`;
  return `(${a.sql} ${operator === "<=>" ? "IS NOT DISTINCT FROM" : operator} ${b.sql})`;
}

const condition = (
  write: (args: Typed[], site: CallSite) => string,
  label?: FunctionDefinition["label"],
): Implementation => ({ build: (args, site) => ({ sql: write(args, site), type: BOOLEAN }), label });

/** Spark rewrites `id > 1.5` as `id > 1` for an integer column, and names the result so. */
function comparedName({ name, type, constant }: Typed, other: Typed, roundsDown: boolean): string {
  const isRounded = type.kind === "decimal" && constant && isInteger(other.type);
  return isRounded ? String((roundsDown ? Math.floor : Math.ceil)(Number(constant.value))) : name;
}

const comparison = (operator: string): FunctionDefinition => ({
  arity: [2, 2],
  nullable: operator === "<=>" ? "never" : "any",
  build([left, right]) {
    const rightRoundsDown = operator === ">" || operator === "<=";
    const [a, b] =
      operator === "=" || operator === "<=>"
        ? [left.name, right.name]
        : [comparedName(left, right, !rightRoundsDown), comparedName(right, left, rightRoundsDown)];
    return { sql: compare(operator, left, right), type: BOOLEAN, label: `(${a} ${operator} ${b})` };
  },
});

const connective = (word: string) =>
  sqlOnly(
    "left, right",
    condition(
      (args, { scope }) => {
        const [left, right] = args.map((arg) => asCondition(arg, word).sql);
        // Outside a filter or a join, the engine computes both sides in every row.
        if (scope.choosesRows || !mayRaise(right)) return `(${left} ${word} ${right})`;
        const decides = word === "OR";
        return withValue(
          left,
          (first) => `CASE WHEN ${first} IS ${decides} THEN ${decides} ELSE ${first} ${word} ${right} END`,
        );
      },
      ([a, b]) => `(${a} ${word} ${b})`,
    ),
    "any",
  );

/** A function that returns one of its arguments. */
const choice = (engineName: string): Implementation => ({
  build(args, { name }) {
    const values = unify(args, `${name}()`);
    const [{ type }, [first, ...others]] = [values[0], values.map(({ sql }) => sql)];
    if (engineName !== "coalesce" || !others.some(mayRaise))
      return { sql: `${engineName}(${[first, ...others].join(", ")})`, type };
    // Only a CASE keeps the engine from computing a repeated part in every row.
    const sql = withValue(
      first,
      (own) => `CASE WHEN ${own} IS NULL THEN coalesce(${others.join(", ")}) ELSE ${own} END`,
    );
    return { sql, type };
  },
});

/** DuckDB's greatest and least lose the sign of a zero, and order nulls last inside arrays and structs. */
const extreme = (engineName: string, beats: string): FunctionDefinition => ({
  arity: [2, Infinity],
  build(args, site) {
    const values = unify(args, `${engineName}()`);
    const [{ type }] = values;
    if (!isFloating(type) && !isNested(type)) return choice(engineName).build(values, site);
    const key = (sql: string) => orderKey({ sql, type });
    const winner = (candidates: readonly Typed[]): string => {
      if (candidates.length === 1) return candidates[0].sql;
      const halves = [candidates.slice(0, candidates.length >> 1), candidates.slice(candidates.length >> 1)];
      return withValues(
        halves.map(winner),
        (a, b) => `CASE WHEN ${b} IS NULL OR ${key(a)} ${beats} ${key(b)} THEN ${a} ELSE ${b} END`,
      );
    };
    return { sql: winner(values), type };
  },
});

/** IN. A single array stands for its items, so that a query's parameter can be a list. */
function isAmong([value, ...given]: Typed[]): string {
  const [first] = given;
  const isList = given.length === 1 && first.type.kind === "array" && value.type.kind !== "array";
  if (isList && !first.items) {
    const [item, list] = withElement(value, first, "IN");
    return containsSql(list.sql, item.sql);
  }
  const [item, ...list] = unify(
    [value, ...(isList ? first.items! : given).map((option) => withNamesOf(value, option))],
    "IN",
  ).map(({ sql }) => sql);
  return list.length > 0 ? `(${item} IN (${list.join(", ")}))` : "false";
}

function either(test: string, branches: Typed[], place: string): Built {
  const [yes, no] = unify(branches, place);
  return { sql: `(CASE WHEN ${test} THEN ${yes.sql} ELSE ${no.sql} END)`, type: yes.type };
}

const ofBranches = ([, ...branches]: readonly Typed[]) => branches.some(mayBeNull);

function nullIf(value: Typed, other: Typed) {
  const sql = `(CASE WHEN ${compare("=", value, other)} THEN NULL ELSE ${value.sql} END)`;
  return { sql, type: value.type };
}

/** decode() with three or more arguments: a value, then pairs of a key and a result, then a default. */
export function lookUp([value, ...rest]: Typed[]): Built {
  const keys = rest.filter((_, at) => at % 2 === 0 && at + 1 < rest.length);
  const results = unify(
    [
      ...rest.filter((_, at) => at % 2 === 1),
      rest.length % 2 === 1 ? rest.at(-1)! : castTo(fixed(null), STRING),
    ],
    "decode()",
  );
  const branches = keys.map((key, at) => `WHEN ${compare("<=>", value, key)} THEN ${results[at].sql}`);
  const sql = `(CASE ${branches.join(" ")} ELSE ${results.at(-1)!.sql} END)`;
  return { sql, type: results[0].type, givesNull: results.some(mayBeNull) };
}

export const LOGIC = {
  ...Object.fromEntries(
    ["=", "<", "<=", ">", ">=", "<=>"].map((operator) => [operator, comparison(operator)]),
  ),
  and: connective("AND"),
  or: connective("OR"),
  not: sqlOnly(
    "value",
    condition(
      ([arg]) => `(NOT ${asCondition(arg, "NOT").sql})`,
      ([value]) => `(NOT ${value})`,
    ),
    "any",
  ),
  /**
   * True where the value is missing.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select("a", F.isnull("a")).show();
   */
  isnull: define("col")(
    condition(
      ([{ sql }]) => `(${sql} IS NULL)`,
      ([value]) => `(${value} IS NULL)`,
    ),
    "never",
  ),
  /** True where there is a value. */
  isnotnull: define("col")(
    condition(
      ([{ sql }]) => `(${sql} IS NOT NULL)`,
      ([value]) => `(${value} IS NOT NULL)`,
    ),
    "never",
  ),
  /**
   * True where the value is NaN.
   * @example
   * const frame = spark.createDataFrame([{ x: 1.5 }, { x: NaN }]);
   * await frame.select("x", F.isnan("x")).show();
   */
  isnan: define("col")(
    typed([DOUBLE], BOOLEAN, (x) => `coalesce(isnan(${x}), false)`),
    "never",
  ),
  between: sqlOnly(
    "value, low, high",
    condition(([value, low, high]) => `(${compare(">=", value, low)} AND ${compare("<=", value, high)})`),
    "any",
  ),
  in: sqlOnly(
    "value, *list",
    condition(isAmong, ([value, ...list]) => `(${value} IN (${list.join(", ")}))`),
    "any",
  ),
  /**
   * The first value that is not null.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select(F.coalesce("a", "b")).show();
   */
  coalesce: define("*cols")({ ...choice("coalesce"), arity: [1, Infinity] }, "all"),
  /** The first column, or the second where the first is null. */
  nvl: define("col1: operand, col2: operand", "ifnull")(choice("coalesce"), "all"),
  /**
   * The largest value in the row, skipping nulls.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select(F.greatest("a", "b")).show();
   */
  greatest: define("*cols")(extreme("greatest", ">="), "all"),
  /**
   * The smallest value in the row, skipping nulls.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select(F.least("a", "b")).show();
   */
  least: define("*cols")(extreme("least", "<="), "all"),
  /** The first column, or null where it equals the second. */
  nullif: define("col1: operand, col2: operand")(([value, other]) => nullIf(value, other)),
  /** The value, or null in place of 0. */
  nullifzero: define("col")(([value]) => nullIf(value, fixed(0))),
  /** The value, or 0 in place of null. */
  zeroifnull: define("col")(([value], site) => choice("coalesce").build([value, fixed(0)], site), "never"),
  /** `col2` where `col1` has a value, else `col3`. */
  nvl2: define("col1, col2: operand, col3: operand")(
    ([test, ...branches]) => either(`${test.sql} IS NOT NULL`, branches, "nvl2()"),
    ofBranches,
  ),
  /** Equality in which null equals null. */
  equal_null: define("col1: operand, col2: operand")(
    condition(([left, right]) => compare("<=>", left, right)),
    "never",
  ),
  /** The column's type, as text. */
  typeof: define("col")(([{ type }]) => fixed(shownTypeName(type)), "never"),
  /** Stops the query with this message. */
  raise_error: define("errMsg: Column|str")(([message]) => ({
    sql: `error(coalesce(${coerce(message, STRING, "raise_error()").sql}, 'null'))::INTEGER`,
    type: VOID,
  })),
  /** Stops the query in a row where the condition is not true. */
  assert_true: define("col, errMsg?: Column|str")(
    ([test, message = fixed(`'${test.name}' is not true!`)]) => {
      const failure = `error(coalesce(${coerce(message, STRING, "assert_true()").sql}, 'null'))`;
      const sql = `(CASE WHEN ${asCondition(test, "assert_true()").sql} THEN NULL ELSE ${failure} END)::INTEGER`;
      return { sql, type: VOID, label: `assert_true(${test.name}, ${message.name})` };
    },
  ),
  /** The first column, or the second where the first is NaN. */
  nanvl: define("col1: operand, col2: operand")((args, site) => {
    const type =
      args[0].type.kind === "float" && /^(float|void)$/.test(args[1].type.kind) ? args[0].type : DOUBLE;
    return typed([type, type], type, (x, other) => `CASE WHEN isnan(${x}) THEN ${other} ELSE ${x} END`).build(
      args,
      site,
    );
  }, "any"),
  if: {
    arity: [3, 3],
    nullable: ofBranches,
    build: ([test, ...branches]) => either(asCondition(test, "if()").sql, branches, "if()"),
    label: (args) => `(IF(${args.join(", ")}))`,
  },
} satisfies FunctionTable;
