import { listNames } from "../../core/errors.ts";
import { requireText, requireThat } from "../../core/options.ts";
import {
  type ReadOptions,
  type CsvOptions,
  type ExcelOptions,
  type JsonOptions,
} from "../../data/read-options.ts";
import { refuseLoggedFormat } from "../../workspace/logged-tables.ts";
import { findTable } from "../catalog.ts";
import { action, noted } from "../boundary.ts";
import { corruptRecordRead } from "../corrupt-records.ts";
import { DataFrame } from "../data-frame.ts";
import { FORMATS, type ReadFormat } from "../formats/formats.ts";
import type { Facts } from "../journal.ts";
import type { Run } from "../run.ts";
import { columnsFrom, type Schema } from "../schema.ts";
import { isRecord } from "./infer-type.ts";
import { scanFiles, type ReadSettings } from "./scan-files.ts";

/** A file, a folder, a URL or a glob such as `"trips/2018-*.csv"`, or a list of them. */
export type Paths = string | readonly string[];

export interface SchemaOption {
  /**
   * The columns' names and types, in place of detected ones. A CSV's columns are then taken by place.
   * @example
   * await spark.range(3).write.mode("overwrite").csv("examples/csv");
   * await (await spark.read.schema("amount DOUBLE").csv("examples/csv")).show();
   */
  schema?: Schema;
}

const NAMES = FORMATS.map(({ name }) => name);

/** Opens files as DataFrames. Files that are read together are matched by column name. */
export class DataFrameReader {
  /** @internal */
  constructor(private readonly settings: ReadSettings = {}) {}

  /**
   * Sets one option, such as `"header"`.
   * @example
   * await spark.range(3).write.mode("overwrite").csv("examples/csv", { header: true });
   * const frame = await spark.read.option("header", true).option("inferSchema", false).csv("examples/csv");
   * await frame.printSchema();
   */
  option<Name extends keyof ReadOptions>(name: Name, value: ReadOptions[Name]): DataFrameReader {
    return noted(this, "option", arguments, this.options({ [name]: value }));
  }

  /** Sets several options. */
  options({ schema, ...options }: ReadOptions & SchemaOption): DataFrameReader {
    const reader = new DataFrameReader({
      ...this.settings,
      options: { ...this.settings.options, ...options },
    });
    return noted(this, "options", arguments, schema === undefined ? reader : reader.schema(schema));
  }

  /** Declares the columns, as in `schema("name STRING, fare DOUBLE")`. Those of a CSV or a sheet are then taken by place, and all others by name. */
  schema(schema: Schema): DataFrameReader {
    const reader = new DataFrameReader({ ...this.settings, columns: columnsFrom(schema) });
    return noted(this, "schema", [schema], reader);
  }

  /**
   * Sets the format for `load`.
   * @example
   * await spark.range(3).write.mode("overwrite").json("examples/json");
   * await (await spark.read.format("json").load("examples/json")).show();
   */
  format(format: ReadFormat): DataFrameReader {
    refuseLoggedFormat(String(format));
    requireThat(NAMES.includes(format), "The format", `one of ${listNames(NAMES)}`, format);
    return noted(this, "format", [format], new DataFrameReader({ ...this.settings, format }));
  }

  /**
   * Opens Parquet. Only the columns that a query uses are ever decoded.
   * @example
   * await spark.range(3).write.mode("overwrite").parquet("examples/parquet");
   * await (await spark.read.parquet("examples/parquet")).show();
   */
  parquet(...paths: Paths[]): Promise<DataFrame> {
    return this.open("parquet", paths, paths.flat(), {}, "parquet");
  }

  /**
   * Opens CSV. The separator, header, encoding and types are detected unless the options give them.
   * @example
   * await spark.range(3).write.mode("overwrite").csv("examples/csv", { header: true });
   * await (await spark.read.csv("examples/csv", { header: true })).show();
   */
  csv(paths: Paths, options: CsvOptions & SchemaOption = {}): Promise<DataFrame> {
    return this.open("csv", [paths, options], paths, options, "csv");
  }

  /**
   * Opens JSON Lines, or a JSON array of objects. Nested values become structs and arrays, and strings stay strings.
   * @example
   * await spark.range(3).write.mode("overwrite").json("examples/json");
   * await (await spark.read.json("examples/json")).show();
   */
  json(paths: Paths, options: JsonOptions & SchemaOption = {}): Promise<DataFrame> {
    return this.open("json", [paths, options], paths, options, "json");
  }

  /** Opens a sheet of an .xlsx, .xls or .ods workbook: the one that `sheet` names, or else the first with a table. */
  excel(paths: Paths, options: ExcelOptions & SchemaOption = {}): Promise<DataFrame> {
    return this.open("excel", [paths, options], paths, options, "xlsx");
  }

  /**
   * Opens text, as a row for each line in the column `value`.
   * @example
   * await spark.range(3).write.mode("overwrite").json("examples/json");
   * await (await spark.read.text("examples/json")).show();
   */
  text(paths: Paths, options: Pick<CsvOptions, "encoding" | "basePath"> = {}): Promise<DataFrame> {
    return this.open("text", [paths, options], paths, options, "text");
  }

  /**
   * Opens files of the format that was set. With none, it is detected: Parquet, CSV, Excel, JSON, Arrow or Delta.
   * @example
   * await spark.range(3).write.mode("overwrite").csv("examples/csv", { header: true });
   * await (await spark.read.load("examples/csv")).show();
   */
  load(paths: Paths, options: ReadOptions & SchemaOption = {}): Promise<DataFrame> {
    return this.open("load", [paths, options], paths, options);
  }

  /** The view or saved table of this name. */
  table(name: string): Promise<DataFrame> {
    requireText(name, "The table's name");
    const open = async (run: Run) => new DataFrame(await findTable({ name }, run));
    return noted(this, "table", [name], action("spark.read.table", "Opening the table", open));
  }

  /** @internal `load`, as a step of a run. */
  async loadIn(run: Run, paths: Paths, options: ReadOptions & SchemaOption = {}): Promise<DataFrame> {
    const facts: Facts = {};
    return noted(undefined, "read", [paths], await this.scan(run, paths, options, facts), facts);
  }

  private open(method: string, args: unknown[], paths: Paths, options = {}, format?: ReadFormat) {
    const [reader, facts] = [format ? this.format(format) : this, {}];
    const open = (run: Run) => reader.scan(run, paths, options, facts);
    return noted(this, method, args, action(`spark.read.${method}`, "Opening files", open), facts);
  }

  private async scan(run: Run, paths: Paths, options: ReadOptions & SchemaOption, facts: Facts) {
    const list = [paths].flat();
    for (const path of list.length > 0 ? list : [undefined]) requireText(path, "A path");
    requireThat(isRecord(options), "The options", "an object, such as { header: true }", options);
    const { settings } = this.options(options);
    const asSpark = corruptRecordRead(list, settings);
    const frame = new DataFrame(
      await (asSpark
        ? (await import("./scan-as-spark.ts")).scanAsSpark(asSpark, run)
        : scanFiles(list, settings, run)),
    );
    Object.assign(facts, { paths: list, asSpark, reading: run.session.readings.get(list.join("\n")) });
    return frame;
  }
}
