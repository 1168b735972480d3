// The functions that tell where a row is, and not what it holds.
import { KindlingError } from "../../core/errors.ts";
import { FILE_NAME } from "../../data/partitions.ts";
import { BIGINT, INT, STRING } from "../../data/types.ts";
import { quoteText } from "../../data/sql-text.ts";
import { currentDatabase } from "../sql-state.ts";
import { typed, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const always = (text: string): Implementation =>
  typed([], STRING, () => quoteText(text), { label: (_, name) => `${name}()` });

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
  /** The database that USE has chosen. */
  current_schema: define("", "current_database")(
    typed([], STRING, () => quoteText(currentDatabase()), { label: () => "current_schema()" }),
    "never",
  ),
  /** The address of the row's file, for rows from Python's `spark.read`, before any join, union or grouping. */
  input_file_name: define("")((_, { scope }) => {
    const field = scope.visible.hidden.find(({ name }) => name === FILE_NAME);
    if (field) return { sql: scope.field(field).sql, type: STRING };
    throw new KindlingError(
      "input_file_name() needs rows from Python's spark.read, before any join, union or grouping. Elsewhere, add the name with lit.",
      { kind: "unsupported", condition: "NOT_IMPLEMENTED" },
    );
  }, "never"),
  /** Always `"kindling"`, because there are no accounts. */
  current_user: define("", "session_user", "user")(always("kindling"), "never"),
  /** The release of Spark whose answers Kindling gives, and then the word `kindling`. */
  version: define("")(always("4.1.2 kindling"), "never"),
} satisfies FunctionTable;
