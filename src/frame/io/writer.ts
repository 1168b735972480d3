import { KindlingError, listNames } from "../../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../../core/options.ts";
import type { SaveMode } from "../../data/write-parts.ts";
import { action, noted } from "../boundary.ts";
import { formatsWith, type WriteFormat } from "../formats/formats.ts";
import type { Plan } from "../plan/plan.ts";
import { keepsOtherPartitions } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import type { TableFormat } from "../sql/statement.ts";
import { savedTablePath } from "../warehouse.ts";
import { insertRows } from "../operations/insert.ts";
import { saveTable } from "../operations/tables.ts";
import { saveFrame } from "./save-frame.ts";

export interface WriteOptions {
  /**
   * What to do when the path exists. Default: `"error"`.
   * @example
   * await spark.range(3).write.mode("overwrite").parquet("examples/parquet");
   * await spark.range(3).write.mode("append").parquet("examples/parquet");
   * await (await spark.read.parquet("examples/parquet")).count();
   */
  mode?: SaveMode;
  /**
   * Columns whose values each get a folder, such as `year=2018`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.write.mode("overwrite").partitionBy("zone").parquet("examples/trips");
   * await (await spark.read.parquet("examples/trips/zone=A")).show();
   */
  partitionBy?: string | readonly string[];
}

/** The options for writing a Delta table. */
export interface DeltaWriteOptions extends WriteOptions {
  /**
   * Whether columns that the table lacks are added to it.
   * @example
   * await spark.range(3).write.format("delta").mode("overwrite").save("examples/delta");
   * const wider = spark.range(3).selectExpr("id", "2 * id AS twice");
   * await wider.write.format("delta").mode("append").option("mergeSchema", true).save("examples/delta");
   * await (await spark.read.load("examples/delta")).show();
   */
  mergeSchema?: boolean;
  /** Whether overwriting replaces the table's columns and partitions too. */
  overwriteSchema?: boolean;
  /** A condition in SQL. Overwriting replaces only the rows that meet it. */
  replaceWhere?: string;
  /** A note for the table's history. */
  userMetadata?: string;
}

/** The options of the writer. Parquet and JSON use only `mode` and `partitionBy`. */
export interface CsvWriteOptions extends DeltaWriteOptions {
  /** Whether to write the column names first. Default: false. */
  header?: boolean;
  /** The character between cells. Default: `","`. */
  sep?: string;
  /** Another name for `sep`. */
  delimiter?: string;
}

const MODES = ["error", "errorifexists", "overwrite", "append", "ignore"];
const DELTA_OPTIONS = ["mergeSchema", "overwriteSchema", "replaceWhere", "userMetadata"] as const;
const FORMATS = formatsWith("write").map(({ name }) => name);

/** Saves a DataFrame as a folder of part files, as Spark does. The folder appears whole or not at all. */
export class DataFrameWriter {
  /** @internal */
  constructor(
    private readonly plan: Plan,
    private readonly settings: CsvWriteOptions = {},
    private readonly chosenFormat: WriteFormat = "parquet",
  ) {}

  /** What to do when the path exists: `"error"` (the default), `"overwrite"`, `"append"` or `"ignore"`. */
  mode(mode: SaveMode): DataFrameWriter {
    return noted(this, "mode", arguments, this.options({ mode }));
  }

  /** Gives each value of these columns a folder, such as `year=2018`. Reading the whole folder brings them back. */
  partitionBy(...columns: (string | readonly string[])[]): DataFrameWriter {
    return noted(this, "partitionBy", arguments, this.options({ partitionBy: columns.flat() }));
  }

  /** Sets one option, such as `"header"`. */
  option<Name extends keyof CsvWriteOptions>(name: Name, value: CsvWriteOptions[Name]): DataFrameWriter {
    return noted(this, "option", arguments, this.options({ [name]: value }));
  }

  /** Sets several options. */
  options(options: CsvWriteOptions): DataFrameWriter {
    requireKnownOptions(
      options,
      ["mode", "partitionBy", "header", "sep", "delimiter", ...DELTA_OPTIONS],
      "The writer",
    );
    const writer = new DataFrameWriter(this.plan, { ...this.settings, ...options }, this.chosenFormat);
    return noted(this, "options", arguments, writer);
  }

  /** Sets the format for `save`. Default: `"parquet"`. */
  format(format: WriteFormat): DataFrameWriter {
    requireThat(FORMATS.includes(format), "The format", `one of ${listNames(FORMATS)}`, format);
    return noted(this, "format", arguments, new DataFrameWriter(this.plan, this.settings, format));
  }

  /** Saves in the format that was set. */
  save(path: string, options: CsvWriteOptions = {}): Promise<void> {
    requireText(path, "The path");
    const {
      mode = "error",
      partitionBy = [],
      header,
      delimiter,
      sep = delimiter ?? ",",
    } = this.options(options).settings;
    requireThat(MODES.includes(mode), "The mode", `one of ${listNames(MODES)}`, mode);
    requireThat(typeof sep === "string" && sep.length === 1, 'The option "sep"', "one character", sep);
    const settings = { format: this.chosenFormat, mode, partitionBy: [partitionBy].flat(), header, sep };
    const deltaOptions = this.deltaOptions(options);
    const saved = action(settings.format, `Writing ${path}`, (run) =>
      saveFrame(
        this.plan,
        path,
        {
          ...settings,
          options: deltaOptions,
          keepsOtherPartitions: keepsOtherPartitions(sqlState(run.session)),
        },
        run,
      ),
    );
    return noted(this, "save", arguments, saved, { ...this.settings, ...options, format: settings.format });
  }

  /**
   * Saves as Parquet, which keeps the columns' types.
   * @example
   * await spark.range(3).write.mode("overwrite").parquet("examples/parquet");
   * await (await spark.read.parquet("examples/parquet")).show();
   */
  parquet(path: string, options: WriteOptions = {}): Promise<void> {
    return noted(this, "parquet", arguments, this.format("parquet").save(path, options));
  }

  /**
   * Saves as CSV.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.write.csv("examples/csv", { header: true, sep: ";", mode: "overwrite" });
   * await (await spark.read.text("examples/csv")).show();
   */
  csv(path: string, options: CsvWriteOptions = {}): Promise<void> {
    return noted(this, "csv", arguments, this.format("csv").save(path, options));
  }

  /**
   * Saves as JSON, with an object on each line.
   * @example
   * await spark.range(3).write.mode("overwrite").json("examples/json");
   * await (await spark.read.text("examples/json")).show();
   */
  json(path: string, options: WriteOptions = {}): Promise<void> {
    return noted(this, "json", arguments, this.format("json").save(path, options));
  }

  /**
   * Saves as a table that SQL can name from any notebook, also after a reload. It is Parquet, unless the format is Delta.
   * @example
   * await spark.range(3).write.mode("overwrite").saveAsTable("example_numbers");
   * await (await spark.sql("SELECT * FROM example_numbers")).show();
   */
  saveAsTable(name: string, options: WriteOptions = {}): Promise<void> {
    const { mode = "error", partitionBy = [] } = this.options(options).settings;
    requireThat(MODES.includes(mode), "The mode", `one of ${listNames(MODES)}`, mode);
    savedTablePath(name);
    const [format, deltaOptions] = [this.chosenFormat, this.deltaOptions(options)];
    const saved = action("saveAsTable", `Writing ${name}`, (run) =>
      saveTable(this.plan, name, mode, [partitionBy].flat(), run, {
        format: format as TableFormat,
        options: deltaOptions,
      }),
    );
    const facts = { ...this.settings, ...options, format, defines: name, keeps: mode === "append" };
    return noted(this, "saveAsTable", arguments, saved, facts);
  }

  /**
   * Adds the rows to a saved table, or with the mode `"overwrite"` replaces its rows. Columns are matched by place.
   * @example
   * await spark.range(3).write.mode("overwrite").saveAsTable("example_numbers");
   * await spark.range(7, 9).write.insertInto("example_numbers");
   * await (await spark.sql("SELECT * FROM example_numbers")).show();
   */
  insertInto(name: string): Promise<void> {
    requireText(name, "The table's name");
    const overwrites = this.settings.mode === "overwrite";
    const saved = action("insertInto", `Writing ${name}`, (run) =>
      insertRows({ table: { name }, plan: this.plan, overwrites }, run),
    );
    return noted(this, "insertInto", arguments, saved, { overwrites, defines: name, keeps: true });
  }

  private deltaOptions(options: DeltaWriteOptions): Record<string, string> {
    const settings = { ...this.settings, ...options };
    const given = DELTA_OPTIONS.filter((name) => settings[name] !== undefined);
    if (given.length > 0 && this.chosenFormat !== "delta")
      throw new KindlingError(
        `The option "${given[0]}" is for Delta tables. Add format("delta"), or leave it out.`,
      );
    return Object.fromEntries(given.map((name) => [name, String(settings[name])]));
  }
}
