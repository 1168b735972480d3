import { sortOrder } from "../expr/expression.ts";
import { member, type FunctionTable } from "./entry.ts";

const order = (descending: boolean, nullsFirst?: boolean) =>
  member("col", ([value]) => sortOrder(value, descending, nullsFirst));

export const SORT_ORDERS = {
  /**
   * For `orderBy`: smallest first.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.orderBy(F.asc("fare")).show();
   */
  asc: order(false),
  /**
   * For `orderBy`: largest first.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.orderBy(F.desc("fare")).show();
   */
  desc: order(true),
  /** For `orderBy`: smallest first, after the nulls. */
  asc_nulls_first: order(false, true),
  /** For `orderBy`: smallest first, with the nulls last. */
  asc_nulls_last: order(false, false),
  /** For `orderBy`: largest first, after the nulls. */
  desc_nulls_first: order(true, true),
  /** For `orderBy`: largest first, with the nulls last. */
  desc_nulls_last: order(true, false),
} satisfies FunctionTable;
