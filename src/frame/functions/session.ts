// The functions that tell where a row is, and not what it holds.
import { BIGINT, INT, STRING } from "../../data/types.ts";
import { quoteText } from "../../data/sql-text.ts";
import { typed, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const always = (text: string, label?: string): Implementation =>
  typed([], STRING, () => quoteText(text), { label: (_, name) => `${label ?? name}()` });

export const SESSION = {
  /**
   * A number that rises from row to row, with gaps.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("row", F.monotonically_increasing_id()).show();
   */
  monotonically_increasing_id: define("")(
    (_, { scope }) => ({
      sql: `${scope.rowNumber()}::BIGINT`,
      type: BIGINT,
    }),
    "never",
  ),
  /** Always 0, because there is one partition. */
  spark_partition_id: define("")(
    typed([], INT, () => "0", { label: () => "SPARK_PARTITION_ID()" }),
    "never",
  ),
  /** Always `"spark_catalog"`. */
  current_catalog: define("")(always("spark_catalog"), "never"),
  /** Always `"default"`, the one database. */
  current_schema: define("", "current_database")(always("default", "current_schema"), "never"),
  /** Always `"kindling"`, because there are no accounts. */
  current_user: define("", "session_user", "user")(always("kindling"), "never"),
  /** The release of Spark whose answers Kindling gives, and then the word `kindling`. */
  version: define("")(always("4.1.2 kindling"), "never"),
} satisfies FunctionTable;
