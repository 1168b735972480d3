// The functions that tell where a row is, and not what it holds.
import { KindlingError } from "../../core/errors.ts";
import { FILE_NAME } from "../../data/partitions.ts";
import { BIGINT, INT, STRING } from "../../data/types.ts";
import { quoteText } from "../../data/sql-text.ts";
import type { Visible } from "../expr/scope.ts";
import { inputsOf, sourceOf, type Plan } from "../plan/plan.ts";
import { currentDatabase } from "../sql-state.ts";
import { fixed, typed, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const always = (text: string): Implementation =>
  typed([], STRING, () => quoteText(text), { label: (_, name) => `${name}()` });

function readsFiles(visible: Visible): boolean {
  if (!("plan" in visible)) return true;
  const steps = new Set([visible.plan as Plan]);
  for (const step of steps) for (const input of inputsOf(step)) steps.add(input);
  // A rule may stand for a saved table.
  return [...steps].some((step) =>
    step.kind === "scan" ? sourceOf(step).stretches : step.kind === "derived",
  );
}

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
  /**
   * The address of the row's file, before any join, union or grouping. Rows that come from no file have empty text.
   * @example
   * await spark.range(3).write.mode("overwrite").parquet("examples/numbers");
   * await (await spark.read.parquet("examples/numbers")).select(F.input_file_name()).show({ truncate: false });
   */
  input_file_name: define("")((_, { scope }) => {
    const [field, other] = scope.visible.hidden.filter(({ name }) => name === FILE_NAME);
    if (field && !other) return { sql: scope.field(field).sql, type: STRING };
    if (!readsFiles(scope.visible)) return fixed("");
    throw new KindlingError(
      "input_file_name() cannot tell a row's file here. Add it as a column straight after reading, before any join, union or grouping.",
      { kind: "unsupported", condition: "NOT_IMPLEMENTED" },
    );
  }, "never"),
  /** Always `"kindling"`, because there are no accounts. */
  current_user: define("", "session_user", "user")(always("kindling"), "never"),
  /** The release of Spark whose answers Kindling gives, and then the word `kindling`. */
  version: define("")(always("4.1.2 kindling"), "never"),
} satisfies FunctionTable;
