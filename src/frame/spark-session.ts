import { requireText, requireThat } from "../core/options.ts";
import { findTable } from "./catalog.ts";
import { valueExpr, type ColumnOrValue } from "./column.ts";
import { action, noted } from "./boundary.ts";
import { DataFrame } from "./data-frame.ts";
import { call } from "./expr/expression.ts";
import { isRecord } from "./io/infer-type.ts";
import { arrowSource, localSource, type ArrowTable, type LocalRow } from "./io/local-rows.ts";
import { DataFrameReader } from "./io/reader.ts";
import type { Facts } from "./journal.ts";
import { analyze } from "./plan/analyze.ts";
import { rangePlan, scan } from "./plan/plan.ts";
import { runSql } from "./run-statement.ts";
import { RuntimeConfig } from "./runtime-config.ts";
import type { Schema } from "./schema.ts";
import { Catalog } from "./spark-catalog.ts";
import { parseTableText } from "./sql/parse-from.ts";
import type { Bindings, FileTable } from "./sql/statement.ts";
import { factsOfStatement } from "./statement-facts.ts";
import { TableValuedFunction } from "./table-functions.ts";
import { UDFRegistration } from "./user-functions.ts";

/** A value for a marker in SQL text. A DataFrame can stand where a table does. */
export type Parameter = ColumnOrValue | readonly ColumnOrValue[] | DataFrame;

/** A job for Spark spells out at most this many rows. */
const MOST_NOTED_ROWS = 1000;

function bind(args: object): Bindings {
  requireThat(
    Array.isArray(args) || isRecord(args),
    "The values for spark.sql",
    "an object or an array",
    args,
  );
  const bindings: Bindings = { parameters: Object.create(null), frames: Object.create(null) };
  for (const [name, value] of Object.entries(args)) {
    if (value instanceof DataFrame) bindings.frames[name] = value.plan;
    else
      bindings.parameters[name] = Array.isArray(value)
        ? call("array", ...value.map(valueExpr))
        : valueExpr(value);
  }
  return bindings;
}

/** A name that is no SQL, such as "my-table", is still looked up, which gives the clearer error. */
const tableNamed = (name: string) => (/[`@]|^spark_catalog\./i.test(name) ? parseTableText(name) : { name });

/** The way to make DataFrames. There is one, `spark`. */
export class SparkSession {
  /**
   * The views and saved tables.
   * @example
   * await spark.range(3).createOrReplaceTempView("numbers");
   * await spark.catalog.listTables();
   */
  readonly catalog = new Catalog();

  /** Spark's settings. */
  readonly conf = new RuntimeConfig();

  /** The functions that make a table, such as `explode`. */
  readonly tvf = new TableValuedFunction();

  /** Makes ordinary functions callable in SQL. */
  readonly udf = new UDFRegistration();

  /**
   * Opens files.
   * @example
   * await spark.range(3).write.mode("overwrite").parquet("examples/numbers");
   * await (await spark.read.parquet("examples/numbers")).show();
   */
  get read(): DataFrameReader {
    return new DataFrameReader();
  }

  /**
   * Runs a statement of Spark SQL, such as a query over views, saved tables or files. `args` gives the values of `:name`
   * markers, or as an array those of `?` markers. They are never read as SQL.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * const dear = await spark.sql("SELECT * FROM :trips WHERE fare > :least", { trips, least: 10 });
   * await dear.show();
   */
  sql(
    query: string,
    args: Readonly<Record<string, Parameter>> | readonly Parameter[] = {},
  ): Promise<DataFrame> {
    const facts: Facts = {};
    const opened = action("spark.sql", "Running SQL", async (run) => {
      requireText(query, "The query");
      const paths: string[] = [];
      const locate = async (files: FileTable) => {
        if (!files.asSpark && files.format !== "delta") paths.push(files.path);
        return files;
      };
      const { statement, plan } = await runSql(query, bind(args), locate, run);
      const readings = new Map(paths.map((path) => [path, run.session.readings.get(path)]));
      Object.assign(
        facts,
        await run.session.aside((own) => factsOfStatement(statement, query, own.quiet())),
        { readings },
      );
      return new DataFrame(plan);
    });
    return noted(this, "sql", arguments, opened, facts);
  }

  /**
   * The view or saved table of this name.
   * @example
   * await spark.range(3).createOrReplaceTempView("numbers");
   * await (await spark.table("numbers")).show();
   */
  table(name: string): Promise<DataFrame> {
    const opened = action("spark.table", "Opening the table", async (run) => {
      requireText(name, "The table's name");
      return new DataFrame(await findTable(tableNamed(name), run));
    });
    return noted(this, "table", arguments, opened);
  }

  /**
   * A column `id` that counts from `start` up to, but not including, `end`. With one argument it starts at 0.
   * @example
   * await spark.range(0, 10, 3).show();
   */
  range(start: number, end?: number, step?: number): DataFrame {
    return noted(this, "range", arguments, new DataFrame(rangePlan(start, end, step)));
  }

  /**
   * A DataFrame from objects or arrays, with the columns' names or a schema. Without a schema, whole numbers
   * become longs.
   * @example
   * await spark.createDataFrame([{ name: "Ada", age: 36 }]).show();
   * await spark.createDataFrame([["Ada", 36]], "name STRING, age INT").show();
   */
  createDataFrame(rows: readonly LocalRow[], schema?: Schema | readonly string[]): DataFrame;
  /** A DataFrame from an Arrow table, or from the bytes of an Arrow file or stream. */
  createDataFrame(table: ArrowTable | Uint8Array): DataFrame;
  createDataFrame(
    data: readonly LocalRow[] | ArrowTable | Uint8Array,
    schema?: Schema | readonly string[],
  ): DataFrame {
    const isArrow = data instanceof Uint8Array || Array.isArray((data as ArrowTable | undefined)?.batches);
    const source = isArrow ? arrowSource(data as ArrowTable) : localSource(data as LocalRow[], schema);
    const frame = new DataFrame(scan(source));
    const isSmall = Array.isArray(data) && data.length <= MOST_NOTED_ROWS;
    return noted(this, "createDataFrame", isSmall ? arguments : [], frame, {
      fields: analyze(frame.plan).fields.map(({ name, type }) => ({ name, type })),
    });
  }

  /** Frees the memory of every cache and decoded file, and forgets the views. Saved files stay, and so do DataFrames. */
  stop(): Promise<void> {
    const stopped = action("spark.stop", "Freeing memory", (run) => run.session.clear(run));
    return noted(this, "stop", [], stopped);
  }
}

/**
 * The session: read files with `spark.read`, and run SQL with `spark.sql`.
 * @example
 * const answer = await spark.sql("SELECT 6 * 7 AS answer");
 * await answer.show();
 */
export const spark = new SparkSession();
