// `spark`, and reading and writing files.
import { typeName, type NamedType, type SqlType } from "../../data/types.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { DataFrameReader } from "../../frame/io/reader.ts";
import { DataFrameWriter, type CsvWriteOptions } from "../../frame/io/writer.ts";
import { RuntimeConfig } from "../../frame/runtime-config.ts";
import { Catalog } from "../../frame/spark-catalog.ts";
import { SparkSession } from "../../frame/spark-session.ts";
import type { StatementFacts } from "../../frame/statement-facts.ts";
import { TableValuedFunction } from "../../frame/table-functions.ts";
import { needsSpark4 } from "./frame-calls.ts";
import { type Call, Computed, translate, valueOf } from "./calls.ts";
import type { Py } from "./code.ts";
import { ifAllowed } from "./helpers.ts";
import {
  call,
  dict,
  helper,
  imported,
  keywords,
  list,
  member,
  method,
  path,
  scalar,
  SPARK,
  tuple,
} from "./python.ts";
import { DELTA_PACKAGE, readOf } from "./reads.ts";
import { isCommand, sqlCall } from "./sql-text.ts";
import { effect, frame, printed, unknown } from "./steps.ts";
import { databaseFor, NEEDS_DELTA, readAsSpark, sqlStep, tablesOf } from "./table-calls.ts";
import { OVERWRITE_TABLE, rowsAfter } from "./table-changes.ts";
import { doubles, schemaText, toPython } from "./values.ts";

const CATALOG = member(SPARK, "catalog");

function table(own: Call) {
  return frame(method(SPARK, "table", toPython(own.args[0])), {
    stays: true,
    needs: tablesOf(own),
    noun: own.plain[0],
  });
}

translate(SparkSession, "table", table);
translate(DataFrameReader, "table", table);
translate(SparkSession, "range", ({ args }) => frame(method(SPARK, "range", ...args.map(toPython))));
translate(SparkSession, "stop", () => effect(ifAllowed(CATALOG, "clearCache")));
translate(SparkSession, "sql", (own) => {
  const [[text], facts] = [own.plain, own.facts as StatementFacts];
  if (facts.sets && !facts.database)
    return effect(method(SPARK, "sql", toPython(own.args[0])), { isCommand: true });
  // Markers by place would be repeated.
  const rows = facts.change && !Array.isArray(own.plain[1]) ? rowsAfter(facts.change) : undefined;
  const first = [
    ...databaseFor(own, facts.database),
    ...(facts.functions ?? []).flatMap(([name, sql]) =>
      own.views.has(name) || /^\s*create\b[^(]*\bfunction\b/i.test(text) ? [] : sqlStep(sql, tablesOf(own)),
    ),
    ...(facts.replacesTable ? [sqlStep(`DROP TABLE IF EXISTS ${facts.replacesTable}`)] : []),
  ];
  const created =
    facts.replacesTable && text.replace(/\b(create\s+or\s+)?replace\s+table\b/i, "CREATE TABLE");
  const [code, { needs = [], notes = [] }] = sqlCall(own, rows ?? created);
  const isLacking = facts.needsDelta || (facts.change && !rows);
  const traits = { needs: [...first, ...needs], notes: isLacking ? [...notes, NEEDS_DELTA] : notes };
  if (!isCommand(text)) return frame(code, { ...traits, stays: true, noun: "result" });
  const isCaching = /^\s*(cache|uncache|clear)\b/i.test(text) && !/\b(select|from)\b/i.test(text);
  const whole = rows
    ? call(helper(OVERWRITE_TABLE), [scalar(facts.change!.table), code])
    : isCaching
      ? ifAllowed(SPARK, "sql", code.parts[1])
      : code;
  return effect(whole, { ...traits, isCommand: true });
});

translate(RuntimeConfig, "set unset", ({ name, args }) =>
  effect(method(member(SPARK, "conf"), name, ...args.map(toPython))),
);
translate(
  TableValuedFunction,
  "explode explode_outer posexplode posexplode_outer inline inline_outer json_tuple stack",
  ({ name, args }) =>
    frame(method(member(SPARK, "tvf"), name, ...args.map(toPython)), { notes: [needsSpark4("spark.tvf")] }),
);

function read({ facts }: Call) {
  const [code, traits] = facts.asSpark
    ? [readAsSpark(facts.asSpark, path("read", facts.paths))]
    : readOf(facts.paths, facts.reading);
  return frame(code, { ...traits, stays: true, noun: "raw" });
}

translate(DataFrameReader, "parquet csv json excel text load", read);
translate(undefined, "read", read);

translate(Catalog, "dropTempView dropGlobalTempView cacheTable uncacheTable clearCache", (own) =>
  effect((own.name.startsWith("drop") ? method : ifAllowed)(CATALOG, own.name, ...own.args.map(toPython)), {
    needs: tablesOf(own),
  }),
);
translate(Catalog, "setCurrentDatabase", (own) =>
  effect(method(CATALOG, own.name, toPython(own.args[0])), { needs: databaseFor(own, own.plain[0]) }),
);
translate(
  Catalog,
  "listTables tableExists listColumns isCached listDatabases databaseExists currentDatabase",
  (own) =>
    printed(method(CATALOG, own.name, ...own.args.map(toPython)), own.name, own.entry.result, {
      needs: tablesOf(own),
    }),
);

/** Spark checks each value against its column's type. */
function cell(value: unknown, type: SqlType): Py {
  if (value === null || value === undefined) return scalar(null);
  if (type.kind === "double" || type.kind === "float") return doubles(value);
  if (value instanceof Computed) return toPython(value);
  if (type.kind === "decimal") return call(imported("decimal", "Decimal"), [scalar(String(value))]);
  if (type.kind === "date" && value instanceof Date) return method(toPython(value), "date");
  if (type.kind === "array") return list((value as unknown[]).map((item) => cell(item, type.element)));
  if (type.kind === "struct") return row(value, type.fields);
  if (type.kind !== "map") return toPython(value);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return dict(entries.map(([key, item]) => [cell(key, type.key), cell(item, type.value)]));
}

function row(own: object, columns: readonly NamedType[], keys = columns.map(({ name }) => name)): Py {
  const given = valueOf(own);
  const values = Array.isArray(given) ? given : keys.map((key) => (given as Record<string, unknown>)[key]);
  return tuple(columns.map(({ type }, at) => cell(values[at], type)));
}

translate(SparkSession, "createDataFrame", ({ args, plain: [rows], facts }) => {
  // Collected rows bring their names and types with them.
  if (args.length === 1 && args[0] instanceof Computed && args[0].code.step)
    return frame(method(SPARK, "createDataFrame", toPython(args[0])), { stays: true });
  if (!Array.isArray(rows))
    return unknown(
      "createDataFrame was given too many rows to write out. Save them with write.parquet, and read that.",
    );
  const fields: NamedType[] = facts.fields;
  const names = fields.map(({ name }) => name);
  const present = [...new Set(rows.flatMap((own) => Object.keys(own)))];
  const keys = present.every((key) => names.includes(key)) ? names : present;
  // Spark's schema text has no word for a vector.
  const schema = fields.some(({ type }) => /vector/.test(typeName(type)))
    ? toPython(names)
    : schemaText(fields);
  const written = (Array.isArray(args[0]) ? args[0] : rows).map((own) => row(own, fields, keys));
  return frame(method(SPARK, "createDataFrame", list(written), schema), { stays: true });
});

// These only gather settings, which the call that reads or saves has among its facts.
translate(DataFrameReader, "option options schema format", () => undefined);
translate(DataFrame, "write", () => undefined);
translate(DataFrameWriter, "mode partitionBy option options format", () => undefined);

const writerOf = (own: Call): Py =>
  own.name === "write" ? member(toPython(own.self), "write") : writerOf(own.self);

translate(DataFrameWriter, "save parquet csv json saveAsTable", (own) => {
  const [{ name, self, facts }, [target]] = [own, own.plain];
  const { mode, partitionBy, header, delimiter, sep = delimiter }: CsvWriteOptions = facts;
  const format = name === "saveAsTable" ? name : facts.format;
  const asKindlingWrites = {
    header,
    sep,
    escape: '"',
    ignoreLeadingWhiteSpace: false,
    ignoreTrailingWhiteSpace: false,
  };
  const settings = keywords({ mode, ...(format === "csv" && asKindlingWrites) });
  let writer = writerOf(self);
  if (partitionBy?.length) writer = method(writer, "partitionBy", ...[partitionBy].flat().map(scalar));
  const { mergeSchema, overwriteSchema, replaceWhere, userMetadata }: CsvWriteOptions = facts;
  const notes = facts.format === "delta" ? [DELTA_PACKAGE] : [];
  if (facts.format === "delta")
    settings.push(...keywords({ format: "delta", mergeSchema, overwriteSchema, replaceWhere, userMetadata }));
  if (format === "delta")
    return effect(method(writer, "save", path("write", [target]), ...settings), { notes });
  if (format !== "saveAsTable") return effect(method(writer, format, path("write", [target]), ...settings));
  // With a path of its own, a table can be replaced where no metastore remembers it.
  const needs = [...databaseFor(own, /^(.+)\./.exec(target)?.[1]), ...tablesOf(own)];
  // A table that the job has made keeps its own.
  const isMade = mode === "append" && own.views.has(target.toLowerCase().split(".").at(-1));
  const place = keywords({
    path: isMade ? undefined : path("table", [`tables/${target}`]),
  });
  return effect(method(writer, format, scalar(target), ...settings, ...place), { needs, notes });
});

translate(DataFrameWriter, "insertInto", (own) => {
  const overwrite = own.facts.overwrites || undefined;
  return effect(method(writerOf(own.self), own.name, toPython(own.args[0]), ...keywords({ overwrite })), {
    needs: tablesOf(own),
  });
});
