import { requireCount } from "../../core/options.ts";
import { DOUBLE, INT, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { mayBeNull } from "../expr/nullability.ts";
import type { Typed } from "../expr/scope.ts";
import { callLabel, constantOf, type FunctionDefinition, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const ranking = (engineName: string, type: SqlType, label = engineName.toUpperCase()): Implementation => ({
  // Spark lets a rank function take the window's order keys as arguments, and ignores them.
  arity: [0, engineName.endsWith("rank") ? Infinity : 0],
  build: (_, { window }) => ({
    sql: `(${engineName}() OVER (${window}))::${type === INT ? "INTEGER" : "DOUBLE"}`,
    type,
  }),
  label: () => `${label}()`,
});

const nullRule = (flag?: Typed) =>
  flag && constantOf(flag, "boolean", "Whether to ignore nulls") ? " IGNORE NULLS" : "";

const neighbour = (engineName: string): Implementation => ({
  arity: [1, 4],
  defaults: [1, null],
  nullable: ([value, , fallback]) => mayBeNull(value) || mayBeNull(fallback),
  label: (args) => callLabel(engineName)(args.slice(0, 3)),
  build([value, offset, fallback, skipsNulls], { window }) {
    const rows = constantOf(offset, "number", `The offset of ${engineName}()`);
    requireCount(Math.abs(rows), `The offset of ${engineName}()`);
    const sql = `${engineName}(${value.sql}, ${rows}, ${castTo(fallback, value.type).sql}${nullRule(skipsNulls)}) OVER (${window})`;
    return { sql, type: value.type };
  },
});

/** The functions that exist only over a window. Aggregates work over one too. */
export const WINDOW_FUNCTIONS = {
  /**
   * Over a window: 1, 2, 3, …
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("place", F.row_number().over(Window.orderBy("zone"))).show();
   */
  row_number: define("")(ranking("row_number", INT, "row_number"), "never"),
  /**
   * Over a window: the place from 1, which ties share, with gaps after them.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("place", F.rank().over(Window.orderBy("zone"))).show();
   */
  rank: define("")(ranking("rank", INT), "never"),
  /**
   * Over a window: the place from 1, which ties share, with no gaps.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("place", F.dense_rank().over(Window.orderBy("zone"))).show();
   */
  dense_rank: define("")(ranking("dense_rank", INT), "never"),
  /** Over a window: the rank, scaled from 0 to 1. */
  percent_rank: define("")(ranking("percent_rank", DOUBLE), "never"),
  /** Over a window: the share of the rows up to this one and its ties. */
  cume_dist: define("")(ranking("cume_dist", DOUBLE, "cume_dist"), "never"),
  /**
   * Over a window: the value `offset` rows before (default 1), or `default` where there is none.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("lag", F.lag("fare").over(Window.orderBy("fare"))).show();
   */
  lag: define("col, offset: int = 1, default?: Any")(neighbour("lag")),
  /**
   * Over a window: the value `offset` rows after (default 1), or `default` where there is none.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("lead", F.lead("fare").over(Window.orderBy("fare"))).show();
   */
  lead: define("col, offset: int = 1, default?: Any")(neighbour("lead")),
  /**
   * Over a window: which of `n` equal parts the row is in, from 1.
   * @example
   * await spark.range(6).withColumn("third", F.ntile(3).over(Window.orderBy("id"))).show();
   */
  ntile: define("n: int")(([arg], { window }) => {
    const tiles = constantOf(arg, "number", "The argument of ntile()");
    requireCount(tiles, "The argument of ntile()", 1);
    return { sql: `(ntile(${tiles}) OVER (${window}))::INTEGER`, type: INT };
  }, "never"),
  /** Over a window: the value at a place in the frame, from 1. */
  nth_value: define("col, offset: int, ignoreNulls: bool = false")({
    build([value, placeArg, flag], { window }) {
      const place = constantOf(placeArg, "number", "The place in nth_value()");
      requireCount(place, "The place in nth_value()", 1);
      return { sql: `nth_value(${value.sql}, ${place}${nullRule(flag)}) OVER (${window})`, type: value.type };
    },
    label: ([value, place, flag]) => `nth_value(${value}, ${place})${flag === "true" ? " ignore nulls" : ""}`,
  }),
} satisfies FunctionTable;

export const WINDOW_DEFINITIONS: Record<string, FunctionDefinition> = WINDOW_FUNCTIONS;

export function isWindowFunction(name: string): boolean {
  return Object.hasOwn(WINDOW_DEFINITIONS, name);
}

const edge = (engineName: string): FunctionDefinition => ({
  arity: [1, 2],
  isAggregate: true,
  build([value, flag], { window }) {
    return { sql: `${engineName}(${value.sql}${nullRule(flag)}) OVER (${window})`, type: value.type };
  },
  label: ([value], name) => `${name}(${value})`,
});

/** Over a window, DuckDB's first and last are window functions, which skip nulls by IGNORE NULLS, not FILTER. */
export const EDGES_OVER_WINDOW = new Map(
  ["first", "first_value", "any_value", "last", "last_value"].map((name) => [
    name,
    edge(name.startsWith("last") ? "last_value" : "first_value"),
  ]),
);
