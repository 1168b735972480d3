// Python's readers and writers, which do what Spark's do and detect nothing.
import { action } from "../../frame/boundary.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { saveAsSpark, type SparkWrite } from "../../frame/io/save-as-spark.ts";
import { filesReadBy, scanAsSpark, type SparkRead } from "../../frame/io/scan-as-spark.ts";
import { columnsFrom, type Schema } from "../../frame/schema.ts";
import { withViews } from "./frames-views.ts";

export const FILE_SERVICES = {
  read: withViews(
    "spark.read",
    "Opening files",
    async (run, { schema, ...read }: Omit<SparkRead, "columns"> & { schema?: Schema }) => {
      const columns = schema === undefined ? undefined : columnsFrom(schema);
      return new DataFrame(await scanAsSpark({ ...read, columns }, run));
    },
  ),

  write: withViews("save", "Writing files", (run, { plan }: DataFrame, write: SparkWrite) =>
    saveAsSpark(plan, write, run),
  ),

  inputFiles: ({ plan }: DataFrame) =>
    action("inputFiles", undefined, async (run) => filesReadBy(await run.analyze(plan))),
};
