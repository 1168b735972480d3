import { arrayOf, INT, STRING } from "../../data/types.ts";
import { typedByRow } from "./by-row.ts";
import { define, type FunctionTable } from "./entry.ts";
import { asText, parseJson, writeJson } from "./json-text.ts";
import { toJson } from "./json-writing.ts";

const PATH_STEP = /\.([^.[]+)|\['([^']*)'\]|\[(\d+|\*)\]/g;

function atPath(text: string, path: string): string | null {
  if (path.replace(PATH_STEP, "") !== "$") return null;
  const root = parseJson(text);
  let [found, isMany] = [root === undefined ? [] : [root], false];
  for (const [, name, quotedName, index] of path.matchAll(PATH_STEP)) {
    isMany ||= index === "*";
    found = found.flatMap((value) => {
      if (index === undefined) {
        const member = value instanceof Map ? value.get(name ?? quotedName) : undefined;
        return member === undefined || member === null ? [] : [member];
      }
      return !Array.isArray(value)
        ? []
        : index === "*"
          ? value
          : value.slice(Number(index), Number(index) + 1);
    });
  }
  if (found.length === 0) return null;
  return isMany ? writeJson(found.length === 1 ? found[0] : found) : (asText(found[0]) ?? "null");
}

export const JSON_FUNCTIONS = {
  /**
   * The text at a path such as `"$.tags[0]"` in JSON text.
   * @example
   * const frame = spark.createDataFrame([{ json: '{"tags": ["red", "new"]}' }]);
   * await frame.select(F.get_json_object("json", "$.tags[0]")).show();
   */
  get_json_object: define("col, path: str")(typedByRow([STRING, STRING], STRING, atPath)),
  /** The number of items in a JSON array. */
  json_array_length: define("col")(
    typedByRow([STRING], INT, (text: string) => {
      const parsed = parseJson(text);
      return Array.isArray(parsed) ? parsed.length : null;
    }),
  ),
  /** The keys of a JSON object. */
  json_object_keys: define("col")(
    typedByRow([STRING], arrayOf(STRING), (text: string) => {
      const parsed = parseJson(text);
      return parsed instanceof Map ? [...parsed.keys()] : null;
    }),
  ),
  /**
   * A struct, an array or a map as JSON text.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.to_json(F.struct("zone", "fare"))).show();
   */
  to_json: define("col, options?: options")(toJson),
} satisfies FunctionTable;

/** One of the columns of json_tuple. */
export const JSON_MEMBER = typedByRow([STRING, STRING], STRING, (text: string, key: string) => {
  const parsed = parseJson(text);
  return parsed instanceof Map ? asText(parsed.get(key)) : null;
});
