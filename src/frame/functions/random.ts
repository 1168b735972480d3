// The functions of chance. Each draws from the seed and the row, so a row keeps its value on every action.
import { requireCount, requireThat } from "../../core/options.ts";
import { DOUBLE, STRING, widerType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { asNumber } from "../expr/coercion.ts";
import { call, literal } from "../expr/expression.ts";
import { computedOnce, mapList } from "../expr/lambdas.ts";
import { LETTERS, newSeed, STREAMS } from "../expr/random.ts";
import type { Typed } from "../expr/scope.ts";
import { asArray, joinedSql } from "./array-arguments.ts";
import { callLabel, constantOf, type Built, type CallSite, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

type Seed = number | bigint;

/** The seeds of calls that were written without one. */
const drawnSeeds = new WeakMap<object, Seed>();

/** 64 bits, so that two calls of uuid() are all but sure to differ. */
const longSeed = (): bigint => crypto.getRandomValues(new BigInt64Array(1))[0];

function seedOf(arg: Typed | undefined, site: CallSite): Seed {
  if (!arg) return drawnSeeds.get(site.call) ?? drawnSeeds.set(site.call, longSeed()).get(site.call)!;
  if (arg.type.kind === "bigint" && typeof arg.constant?.value === "bigint") return arg.constant.value;
  const seed = arg.constant?.value === null ? 0 : constantOf(arg, "number", `The seed of ${site.name}()`);
  requireThat(Number.isInteger(seed), `The seed of ${site.name}()`, "a whole number", seed);
  return seed;
}

/** The seed is the argument at `seedAt`. Unless `showsSeed`, the column's name leaves it out. */
const seeded = (
  seedAt: number,
  showsSeed: boolean,
  build: (args: Typed[], seed: Seed, site: CallSite) => Built,
): Implementation => ({
  // F draws the seed at once, so that every use of the column sees the same values.
  toExpr: (args, name) =>
    call(name, ...args.slice(0, seedAt), args[seedAt] ?? literal(showsSeed ? newSeed() : longSeed())),
  build: (args, site) => build(args, seedOf(args[seedAt], site), site),
  label: (args, name) => callLabel(name.replace("random", "rand"))(showsSeed ? args : args.slice(0, seedAt)),
});

/** SQL for a list of 64 random bits for each place from 1 to `count`. */
function draws(count: string, seed: Seed, { scope }: CallSite): string {
  const ofRow = `hash(${scope.uniform(seed, STREAMS.rand)})`;
  return computedOnce(ofRow, (row) =>
    mapList(`generate_series(1, ${count})`, (place) => `hash(xor(${row}, hash(${place})))`),
  );
}

/** Spark's own texts are made for all rows of a small table at once, so they must be short. */
const MOST_DRAWN_LETTERS = 256;

export const RANDOM = {
  /**
   * A number from 0 up to 1. A row keeps its number on every action.
   * @example
   * await spark.range(1, 4).select("id", F.rand(42)).show();
   */
  rand: define("seed?: int", "random")(
    seeded(0, true, (_, seed, { scope }) => ({ sql: scope.random("rand", seed), type: DOUBLE })),
    "never",
  ),
  /**
   * A number from the standard normal distribution. A row keeps its number on every action.
   * @example
   * await spark.range(1, 4).select("id", F.randn(42)).show();
   */
  randn: define("seed?: int")(
    seeded(0, true, (_, seed, { scope }) => ({ sql: scope.random("randn", seed), type: DOUBLE })),
    "never",
  ),
  /** A number from `min` up to `max`. It is whole if both are. */
  uniform: define("min: Column|int, max: Column|int, seed?: Column|int")(
    seeded(2, true, (args, seed, { scope }) => {
      const ends = args.slice(0, 2).map((end) => asNumber(end, "uniform()"));
      const [low, high] = ends.map((end) => castTo(end, DOUBLE).sql);
      const sql = `(${low} + (${high} - ${low}) * ${scope.random("rand", seed)})`;
      return castTo({ sql, type: DOUBLE, name: "" }, widerType(ends[0].type, ends[1].type)!);
    }),
    "never",
  ),
  /** So many random letters and digits. */
  randstr: define("length: Column|int, seed?: Column|int")(
    seeded(1, true, ([lengthArg], seed, site) => {
      const length = constantOf(lengthArg, "number", "The length in randstr()");
      requireCount(length, "The length in randstr()");
      const letters = mapList(
        draws(String(length), seed, site),
        (bits) => `'${LETTERS}'[(${bits} % ${LETTERS.length})::INTEGER + 1]`,
      );
      const hashed = joinedSql(letters, "''");
      return {
        sql: length > MOST_DRAWN_LETTERS ? hashed : site.scope.random({ letters: length }, seed, hashed),
        type: STRING,
      };
    }),
    "never",
  ),
  /** The array's items in a random order. */
  shuffle: define("col, seed?: Column|int")(
    seeded(1, false, ([array], seed, site) => {
      const { sql, type } = asArray(array, "shuffle()");
      const order = (list: string) => `list_grade_up(${draws(`len(${list})`, seed, site)})`;
      return { sql: computedOnce(sql, (list) => `list_select(${list}, ${order(list)})`), type };
    }),
    "first",
  ),
  /** A random identifier. A row keeps it on every action. */
  uuid: define("seed?: Column|int")(
    seeded(0, false, (_, seed, { scope }) => {
      const digits = `md5('${seed} ' || ${scope.rowNumber()})`;
      const sql = String.raw`regexp_replace(${digits}, '(.{8})(.{4}).(.{3}).(.{3})', '\1-\2-4\3-a\4-')`;
      return { sql, type: STRING };
    }),
    "never",
  ),
} satisfies FunctionTable;
