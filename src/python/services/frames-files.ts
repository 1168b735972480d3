// Python's readers and writers, which do what Spark's do and detect nothing.
import { action } from "../../frame/boundary.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { saveAsSpark, type SparkWrite } from "../../frame/io/save-as-spark.ts";
import { filesReadBy, scanAsSpark, type SparkRead } from "../../frame/io/scan-as-spark.ts";
import { columnsFrom, type Schema } from "../../frame/schema.ts";

export const FILE_SERVICES = {
  read: ({ schema, ...read }: Omit<SparkRead, "columns"> & { schema?: Schema }) =>
    action(`spark.read.${read.format}`, "Opening files", async (run) => {
      const columns = schema === undefined ? undefined : columnsFrom(schema);
      return new DataFrame(await scanAsSpark({ ...read, columns }, run));
    }),

  write: ({ plan }: DataFrame, write: SparkWrite) =>
    action(write.format, `Writing ${write.path}`, (run) => saveAsSpark(plan, write, run)),

  inputFiles: ({ plan }: DataFrame) =>
    action("inputFiles", undefined, async (run) => filesReadBy(await run.analyze(plan))),
};
