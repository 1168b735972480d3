// Saved tables: those of an earlier session, and the writers that change them.
import { DataFrame } from "../../frame/data-frame.ts";
import type { Description } from "../../frame/descriptions.ts";
import type { SparkRead } from "../../frame/io/scan-as-spark.ts";
import {
  DataFrameWriterV2,
  MergeIntoWriter,
  WhenMatched,
  WhenNotMatched,
} from "../../frame/table-writers.ts";
import { savedTablePath } from "../../frame/warehouse.ts";
import { type Call, translate } from "./calls.ts";
import type { Helper, Py, Step } from "./code.ts";
import {
  call,
  helper,
  imported,
  keywords,
  member,
  method,
  operation,
  path,
  scalar,
  SPARK,
} from "./python.ts";
import { effect, frame, newStep } from "./steps.ts";
import { OVERWRITE_TABLE } from "./table-changes.ts";
import { schemaText, sqlName, toPython } from "./values.ts";

export const NEEDS_DELTA =
  "Spark can do this only to a table of Delta or Iceberg, which is the default on Databricks and Fabric. Elsewhere, create the table with USING delta.";

const TABLE_OF_FILES: Helper = {
  name: "table_of_files",
  uses: [imported("os.path", "abspath")],
  source: `def table_of_files(name, path, source, **options):
    """Gives files the name of a table, unless the cluster has one of that name."""
    if not spark.catalog.tableExists(name):
        spark.catalog.createTable(name, path if "://" in path else abspath(path), source, **options)
        if source != "delta" and any(column.isPartition for column in spark.catalog.listColumns(name)):
            spark.catalog.recoverPartitions(name)`,
};

export const sqlStep = (text: string, needs: Step[] = []): Step =>
  newStep(method(SPARK, "sql", scalar(text)), { stays: true, needs });

/** The database, unless an earlier call of the job has made it. */
export function databaseFor({ views }: Call, database: string | undefined): Step[] {
  if (database === undefined || /^default$/i.test(database)) return [];
  return [views.get(database.toLowerCase()) ?? sqlStep(`CREATE DATABASE IF NOT EXISTS ${sqlName(database)}`)];
}

export const tablesOf = ({ views }: Call): Step[] => [...views.values()].filter(Boolean);

// A table that was saved before is read from its files.
translate(undefined, "savedTable", (own) => {
  const [[name], { view, files, columns = [] }] = [
    own.plain,
    (own.facts.described ?? {}) as Partial<Description>,
  ];
  const database = /^(.+)\./.exec(name)?.[1];
  const needs = [...databaseFor(own, database), ...tablesOf(own)];
  if (view) {
    const start = database ? "CREATE VIEW IF NOT EXISTS" : "CREATE OR REPLACE TEMP VIEW";
    const [names, sources] = [columns.map((column) => column.name), view.sources].map((all) =>
      all.map(sqlName),
    );
    const items = names.map((column, at) =>
      column === sources[at] ? column : `${sources[at]} AS ${column}`,
    );
    return sqlStep(`${start} ${name} AS SELECT ${items.join(", ")} FROM (${view.text})`, needs);
  }
  const { format = "parquet", options = {} } = files ?? {};
  const place = path("read", [files?.path ?? savedTablePath(name)]);
  if (database) {
    const given = Object.entries(options).filter(([key]) => /^\w+$/.test(key));
    const code = call(helper(TABLE_OF_FILES), [
      scalar(name),
      place,
      scalar(format),
      ...keywords(Object.fromEntries(given)),
    ]);
    return newStep(code, { stays: true, needs });
  }
  const rows = readAsSpark({ format, options, columns: columns.length > 0 ? columns : undefined }, place);
  return newStep(method(rows, "createOrReplaceTempView", scalar(name)), { stays: true });
});

/** A read by Spark's own rules, which needs no translating. */
export function readAsSpark(
  { format, options = {}, columns }: Pick<SparkRead, "options" | "columns"> & { format: string },
  place: Py,
): Py {
  let reader = member(SPARK, "read");
  if (columns && format !== "delta") reader = method(reader, "schema", schemaText(columns));
  for (const [key, value] of Object.entries(options))
    reader = method(reader, "option", scalar(key), scalar(value));
  return format === "delta"
    ? method(method(reader, "format", scalar(format)), "load", place)
    : method(reader, format, place);
}

const frameOf = (own: Call): Call => (own.name === "writeTo" ? own.self : frameOf(own.self));

translate(DataFrame, "writeTo", () => undefined);
translate(DataFrameWriterV2, "using partitionedBy tableProperty", () => undefined);

// Plain Spark's writeTo can only create a table of Parquet files, so the job uses the older writer.
translate(DataFrameWriterV2, "create replace createOrReplace append overwrite overwritePartitions", (own) => {
  const { defines: name, format, partitionBy = [] } = own.facts;
  const [rows, table] = [toPython(frameOf(own)), method(SPARK, "table", scalar(name))];
  const needs = [...databaseFor(own, /^(.+)\./.exec(name)?.[1]), ...tablesOf(own)];
  if (own.name === "overwrite") {
    const kept = method(
      table,
      "filter",
      operation("~", method(toPython(own.args[0]), "eqNullSafe", scalar(true))),
    );
    return effect(call(helper(OVERWRITE_TABLE), [scalar(name), method(kept, "unionByName", rows)]), {
      needs,
    });
  }
  if (own.name === "append" || own.name === "overwritePartitions") {
    const writer = member(method(rows, "select", member(table, "columns")), "write");
    if (own.name === "append") return effect(method(writer, "insertInto", scalar(name)), { needs });
    return effect(call(helper(OVERWRITE_PARTITIONS), [writer, scalar(name)]), { needs });
  }
  let writer = member(rows, "write");
  if (partitionBy.length > 0) writer = method(writer, "partitionBy", ...partitionBy.map(scalar));
  const mode = own.name === "create" ? undefined : "overwrite";
  const settings = keywords({ format, mode, path: path("table", [`tables/${name}`]) });
  return effect(method(writer, "saveAsTable", scalar(name), ...settings), { needs });
});

const OVERWRITE_PARTITIONS: Helper = {
  name: "overwrite_partitions",
  source: `def overwrite_partitions(writer, name):
    """Spark takes the mode of an insert from the session, and not from the writer."""
    key = "spark.sql.sources.partitionOverwriteMode"
    before = spark.conf.get(key)
    spark.conf.set(key, "dynamic")
    try:
        writer.insertInto(name, overwrite=True)
    finally:
        spark.conf.set(key, before)`,
};

const chained = (own: Call) =>
  frame(method(toPython(own.self), own.name, ...own.args.map(toPython)), { noun: "merge" });

translate(DataFrame, "mergeInto", chained);
translate(MergeIntoWriter, "whenMatched whenNotMatched whenNotMatchedBySource withSchemaEvolution", chained);
translate(WhenMatched, "updateAll update delete", chained);
translate(WhenNotMatched, "insertAll insert", chained);
translate(MergeIntoWriter, "merge", (own) =>
  effect(method(toPython(own.self), "merge"), { needs: tablesOf(own), notes: [NEEDS_DELTA] }),
);
