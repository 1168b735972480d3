import { KindlingError } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { arrayOf, BOOLEAN, STRING, type SqlType } from "../../data/types.ts";
import { comparable, unify, wrongType } from "../expr/coercion.ts";
import { mapList } from "../expr/lambdas.ts";
import { mapFromEntries, mapFromLists, memberSql } from "../expr/nested.ts";
import type { Typed } from "../expr/scope.ts";
import { castTo } from "../expr/casts.ts";
import { asArray, mapOf, nullOrHoldsNull, withAll } from "./array-arguments.ts";
import { typedByRow } from "./by-row.ts";
import { fixed, type Built, type Implementation } from "./definition.ts";
import { define, withDefaults, type FunctionTable } from "./entry.ts";
import { PATTERNS } from "./patterns.ts";
import { scriptRegex, splitAtMatches } from "./script-regex.ts";

export type TypedMap = Typed & { type: SqlType & { kind: "map" } };

export function asMap(value: Typed, place: string): TypedMap {
  if (value.type.kind !== "map") throw wrongType(value, "a map", place);
  return value as TypedMap;
}

const ofMap = (build: (map: TypedMap, rest: Typed[]) => Built): Implementation => ({
  build: ([map, ...rest], { name }) => build(asMap(map, `${name}()`), rest),
});

const TEXT_MAP: SqlType = { kind: "map", key: STRING, value: STRING };

/** For a delimiter that the engine may be unable to split by. */
function textAsMap(
  lastKeyWins: boolean,
  text: string,
  between: string,
  within: string,
): Map<string, string | null> {
  const entries = new Map<string, string | null>();
  for (const pair of splitAtMatches(text, scriptRegex(between), -1)) {
    const [key, value = null] = splitAtMatches(pair, scriptRegex(within), 2);
    if (entries.has(key) && !lastKeyWins)
      throw new KindlingError(`str_to_map() found the key "${key}" twice. A map's keys must differ.`);
    entries.set(key, value);
  }
  return entries;
}

export const MAPS = {
  /** A map's keys. */
  map_keys: define("col")(
    ofMap(({ sql, type }) => ({ sql: `map_keys(${sql})`, type: arrayOf(type.key) })),
    "any",
  ),
  /** A map's values. */
  map_values: define("col")(
    ofMap(({ sql, type }) => ({ sql: `map_values(${sql})`, type: arrayOf(type.value) })),
    "any",
  ),
  /** A map as an array of structs, with `key` and `value`. */
  map_entries: define("col")(
    ofMap(({ sql, type }) => {
      const fields = [
        { name: "key", type: type.key, nullable: false },
        { name: "value", type: type.value, nullable: type.valueContainsNull },
      ];
      return { sql: `map_entries(${sql})`, type: arrayOf({ kind: "struct", fields }, false) };
    }),
    "any",
  ),
  /** True when the map has the key. */
  map_contains_key: define("col, value: Any")(
    ofMap(({ sql, type, name }, [wanted]) => {
      const [, key] = comparable(
        { sql: "NULL", type: type.key, name: `a key of ${name}` },
        wanted,
        "map_contains_key()",
      );
      const keys = castTo({ sql: `map_keys(${sql})`, type: arrayOf(type.key), name }, arrayOf(key.type));
      return { sql: `list_contains(${keys.sql}, ${key.sql})`, type: BOOLEAN };
    }),
  ),
  /** A map from an array of keys and one of values. */
  map_from_arrays: define("col1: operand, col2: operand")(
    (args) => mapOf(args.map((arg) => asArray(arg, "map_from_arrays()"))),
    "any",
  ),
  /** A map from an array of structs with two fields. */
  map_from_entries: define("col")(([entries]) => {
    const { element } = asArray(entries, "map_from_entries()").type;
    if (element.kind !== "struct" || element.fields.length !== 2)
      throw wrongType(entries, "an array of structs with two fields", "map_from_entries()");
    const [key, value] = element.fields;
    const sides = element.fields.map(({ name }) => mapList(entries.sql, (entry) => memberSql(entry, name)));
    return {
      sql: mapFromLists(sides[0], sides[1]),
      type: { kind: "map", key: key.type, value: value.type, valueContainsNull: value.nullable },
    };
  }, nullOrHoldsNull),
  /** The entries of several maps, which may not share a key. */
  map_concat: define("*cols")(
    {
      arity: [1, Infinity],
      build(args) {
        const maps = unify(
          args.map((arg) => asMap(arg, "map_concat()")),
          "map_concat()",
        );
        // DuckDB's map_concat lets a later key win, where Spark refuses a duplicate.
        const sql = withAll(maps, (each) =>
          mapFromEntries(`flatten([${each.map((map) => `map_entries(${map})`).join(", ")}])`),
        );
        return { sql, type: maps[0].type };
      },
    },
    "any",
  ),
  /** A map from text such as `a:1,b:2`. */
  str_to_map: define("text, pairDelim?, keyValueDelim?")(
    {
      ...withDefaults(",", ":"),
      build([text, between, within], site) {
        const isPlain = /^[\w ,;:/@#=&-]+$/.test(String(within.constant?.value ?? ""));
        if (!isPlain)
          return typedByRow(
            [STRING, STRING, STRING],
            TEXT_MAP,
            textAsMap.bind(null, dialect().lastKeyWins),
          ).build([text, between, within], site);
        const pairs = PATTERNS.split.build([text, between, fixed(-1)], site).sql;
        const side = (place: number) =>
          mapList(
            pairs,
            (sql) =>
              `${PATTERNS.split.build([{ sql, type: STRING, name: "" }, within, fixed(2)], site).sql}[${place}]`,
          );
        return { sql: mapFromLists(side(1), side(2)), type: TEXT_MAP };
      },
    },
    "any",
  ),
} satisfies FunctionTable;
