import { Column, columnExpr, valueExpr, type ColumnOrName, type ColumnOrValue } from "../column.ts";
import { calling, lambdaOf, of, ofAll, ofPair, operand, type Operand } from "./arguments.ts";

/** A function of one column or two, such as `(x) => x.plus(1)`. It is called once, to make an expression. */
type Lambda = (first: Column, second: Column) => ColumnOrValue;

const applying =
  (name: string) =>
  (column: ColumnOrName, fn: Lambda): Column =>
    calling(name, [columnExpr(column), lambdaOf(fn)]);
const folding =
  (name: string) =>
  (column: ColumnOrName, start: Operand, merge: Lambda, finish?: (total: Column) => ColumnOrValue): Column =>
    calling(name, [
      columnExpr(column),
      operand(start),
      lambdaOf(merge),
      ...(finish ? [lambdaOf(finish)] : []),
    ]);

/** The members of `F` for arrays, maps and structs. */
export const COLLECTIONS = {
  /**
   * An array of the columns.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select(F.array("a", "b")).show();
   */
  array: ofAll("array"),
  /**
   * A struct with a field for each column.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.struct("zone", "fare")).show();
   */
  struct: ofAll("struct"),
  /** A struct from names, given with `lit`, and values, by turns. */
  named_struct: ofAll("named_struct"),
  /**
   * A map from keys and values, by turns.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.create_map("zone", "fare")).show();
   */
  create_map: ofAll("map"),
  /**
   * The number of items in an array or a map. Null has -1.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.size("xs")).show();
   */
  size: of("size"),
  /** Another name for `size`. */
  cardinality: of("cardinality"),
  /** The number of items in an array. Null has null. */
  array_size: of("array_size"),
  /**
   * An array's item from 1, or back from -1, or a map's value.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.element_at("xs", -1)).show();
   */
  element_at: of<[key: ColumnOrValue]>("element_at"),
  /** As `element_at`, with the key from a column. */
  try_element_at: ofPair("try_element_at"),
  /** An array's item, counted from 0. */
  get: ofPair("get"),
  /** `length` items from `start`, which counts from 1. */
  slice: ofAll<[column: ColumnOrName, start: Operand, length: Operand]>("slice"),
  /** Whole numbers or times from `start` to `stop`, both included. */
  sequence: ofAll<[start: Operand, stop: Operand, step?: Operand]>("sequence"),
  /** An array that holds the value so many times. */
  array_repeat: ofPair("array_repeat"),
  /**
   * True when the array holds the value.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.array_contains("xs", 2)).show();
   */
  array_contains: of<[value: ColumnOrValue]>("array_contains"),
  /** Where the value first is, counted from 1, or 0. */
  array_position: of<[value: ColumnOrValue]>("array_position"),
  /** The array with the value at its end. */
  array_append: of<[value: ColumnOrValue]>("array_append"),
  /** The array with the value at its start. */
  array_prepend: of<[value: ColumnOrValue]>("array_prepend"),
  /** The array with the value put in at a place, counted from 1. */
  array_insert: (column: ColumnOrName, position: Operand, value: ColumnOrValue): Column =>
    calling("array_insert", [columnExpr(column), operand(position), valueExpr(value)]),
  /** The array without the items that equal the value. */
  array_remove: of<[value: ColumnOrValue]>("array_remove"),
  /** The array without its nulls. */
  array_compact: of("array_compact"),
  /** The array without repeats. */
  array_distinct: of("array_distinct"),
  /** The distinct items of two arrays. */
  array_union: ofPair("array_union"),
  /** The distinct items that both arrays have. */
  array_intersect: ofPair("array_intersect"),
  /** The distinct items of the first array that the second lacks. */
  array_except: ofPair("array_except"),
  /** True when two arrays share an item. */
  arrays_overlap: ofPair("arrays_overlap"),
  /** An array of structs, with an item of each array in each. */
  arrays_zip: ofAll("arrays_zip"),
  /** The largest item. */
  array_max: of("array_max"),
  /** The smallest item. */
  array_min: of("array_min"),
  /** Joins the items as text. Nulls are skipped, or written as `nullText`. */
  array_join: of<[separator: string, nullText?: string]>("array_join"),
  /**
   * The array in order, with nulls counting as smallest.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.sort_array("xs")).show();
   */
  sort_array: of<[ascending?: boolean]>("sort_array"),
  /** The array in order with its nulls last, or in the order of `compare`, which is negative when its first comes first. */
  array_sort: (column: ColumnOrName, compare?: Lambda): Column =>
    calling("array_sort", [columnExpr(column), ...(compare ? [lambdaOf(compare)] : [])]),
  /** An array of arrays as one array. */
  flatten: of("flatten"),

  /**
   * Computes a new item from each item, and from its place if the function takes two.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.transform("xs", (x) => x.multiply(10))).show();
   */
  transform: applying("transform"),
  /**
   * Keeps the items for which the function is true.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.filter("xs", (x) => x.gt(1))).show();
   */
  filter: applying("filter"),
  /** True when the function is true for some item. */
  exists: applying("exists"),
  /** True when the function is true for every item. */
  forall: applying("forall"),
  /**
   * Folds the items into one value.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.aggregate("xs", lit(0).cast("long"), (sum, x) => sum.plus(x))).show();
   */
  aggregate: folding("aggregate"),
  /** Another name for `aggregate`. */
  reduce: folding("reduce"),
  /** Computes an item from the items at each place of two arrays. */
  zip_with: (first: ColumnOrName, second: ColumnOrName, fn: Lambda): Column =>
    calling("zip_with", [columnExpr(first), columnExpr(second), lambdaOf(fn)]),

  /** A map's keys. */
  map_keys: of("map_keys"),
  /** A map's values. */
  map_values: of("map_values"),
  /** A map as an array of structs, with `key` and `value`. */
  map_entries: of("map_entries"),
  /** True when the map has the key. */
  map_contains_key: of<[key: ColumnOrValue]>("map_contains_key"),
  /** A map from an array of keys and one of values. */
  map_from_arrays: ofPair("map_from_arrays"),
  /** A map from an array of structs with two fields. */
  map_from_entries: of("map_from_entries"),
  /** The entries of several maps, which may not share a key. */
  map_concat: ofAll("map_concat"),
  /** A map from text such as `a:1,b:2`. */
  str_to_map: ofAll<[column: ColumnOrName, between?: ColumnOrName, within?: ColumnOrName]>("str_to_map"),
  /** Keeps the entries for whose key and value the function is true. */
  map_filter: applying("map_filter"),
  /** Computes a new key from each key and value. */
  transform_keys: applying("transform_keys"),
  /** Computes a new value from each key and value. */
  transform_values: applying("transform_values"),
  /** Computes a value from each key and its values in two maps. */
  map_zip_with: (
    first: ColumnOrName,
    second: ColumnOrName,
    fn: (key: Column, left: Column, right: Column) => ColumnOrValue,
  ): Column => calling("map_zip_with", [columnExpr(first), columnExpr(second), lambdaOf(fn)]),

  /**
   * A row for each item of an array or map.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.explode("xs")).show();
   */
  explode: of("explode"),
  /** As `explode`, but a row with no items stays, with nulls. */
  explode_outer: of("explode_outer"),
  /**
   * A row for each item of an array or map, with its place from 0.
   * @example
   * const frame = spark.createDataFrame([{ xs: [3, 1, 2] }]);
   * await frame.select(F.posexplode("xs")).show();
   */
  posexplode: of("posexplode"),
  /** As `posexplode`, but a row with no items stays, with nulls. */
  posexplode_outer: of("posexplode_outer"),
  /** A row for each struct of an array, with a column for each field. */
  inline: of("inline"),
  /** As `inline`, but a row with no items stays, with nulls. */
  inline_outer: of("inline_outer"),
  /** Deals the later columns into as many rows as the first, given with `lit`, says. */
  stack: ofAll("stack"),
};
