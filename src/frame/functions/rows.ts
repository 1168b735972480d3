// The functions whose value comes from the row itself, and not from its columns.
import { BIGINT, INT, STRING } from "../../data/types.ts";
import { typed } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const salts = new WeakMap<object, string>();

export const ROW_FUNCTIONS = {
  /**
   * A number that rises from row to row, with gaps.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("row", F.monotonically_increasing_id()).show();
   */
  monotonically_increasing_id: define("")((_, { scope }) => ({
    sql: `${scope.rowNumber()}::BIGINT`,
    type: BIGINT,
  })),
  /** Always 0, because there is one partition. */
  spark_partition_id: define("")(typed([], INT, () => "0", { label: () => "SPARK_PARTITION_ID()" })),
  /** A random identifier. A row keeps it on every action. */
  uuid: define("")({
    // A hash of the row's number and a random salt for this call, so that every action sees the same value.
    build(_, { scope, call }) {
      if (!salts.has(call)) salts.set(call, crypto.getRandomValues(new Uint32Array(4)).join());
      const digits = `md5('${salts.get(call)}' || ${scope.rowNumber()})`;
      const sql = String.raw`regexp_replace(${digits}, '(.{8})(.{4}).(.{3}).(.{3})', '\1-\2-4\3-a\4-')`;
      return { sql, type: STRING };
    },
  }),
} satisfies FunctionTable;
