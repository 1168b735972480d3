// `spark`, and reading and writing files.
import { typeName, type NamedType, type SqlType } from "../../data/types.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { FrameActions } from "../../frame/frame-actions.ts";
import { DataFrameReader } from "../../frame/io/reader.ts";
import { DataFrameWriter, type CsvWriteOptions } from "../../frame/io/writer.ts";
import { analyze } from "../../frame/plan/analyze.ts";
import { Catalog } from "../../frame/spark-catalog.ts";
import { SparkSession } from "../../frame/spark-session.ts";
import { frame } from "./frame-calls.ts";
import { ifAllowed } from "./helpers.ts";
import {
  call,
  dict,
  imported,
  keywords,
  list,
  member,
  method,
  path,
  scalar,
  SPARK,
  tuple,
  type Py,
} from "./python.ts";
import { readOf } from "./reads.ts";
import { commandTarget, providerOf, sqlCall } from "./sql-text.ts";
import { recording, sqlNames } from "./steps.ts";
import { doubles, schemaText, stepOf, toPython, unknown } from "./values.ts";
import { effect, printed, watch, type Call } from "./watch.ts";

const MOST_WRITTEN_ROWS = 1000;
const session = SparkSession.prototype;
const CATALOG = member(SPARK, "catalog");

const needsOfTable = (name = "") => [providerOf(name.toLowerCase()) ?? []].flat();

function table({ args: [name] }: Call) {
  return frame(method(SPARK, "table", scalar(name)), { stays: true, needs: needsOfTable(name), noun: name });
}

watch(session, "table", table);
watch(DataFrameReader.prototype, "table", table);
watch(session, "range", ({ args }: Call) => frame(method(SPARK, "range", ...args.map(toPython))));
watch(session, "stop", () => void effect(ifAllowed(CATALOG, "clearCache")));
watch(session, "sql", ({ args: [text, values = {}] }: Call) => {
  const [code, traits] = sqlCall(text, values);
  const target = commandTarget(text);
  if (target === undefined) return frame(code, { ...traits, stays: true, noun: "result" });
  const isCaching = /^\s*(cache|uncache|clear)\b/i.test(text) && !/\b(select|from)\b/i.test(text);
  const step = effect(isCaching ? ifAllowed(SPARK, "sql", code.parts[1]) : code, {
    ...traits,
    isCommand: true,
  });
  if (target) sqlNames.set(target, step);
  return step;
});
watch(DataFrameReader.prototype, "parquet csv json excel text load", ({ name, args }: Call) => {
  const [code, traits] = readOf((name === "parquet" ? args : [args[0]]).flat());
  return frame(code, { ...traits, stays: true, noun: "raw" });
});

watch(Catalog.prototype, "dropTempView cacheTable uncacheTable clearCache", ({ name, args }: Call) => {
  effect((name === "dropTempView" ? method : ifAllowed)(CATALOG, name, ...args.map(toPython)), {
    needs: needsOfTable(args[0]),
  });
  return undefined;
});
watch(Catalog.prototype, "listTables tableExists listColumns isCached", ({ name, args, result }: Call) =>
  printed(method(CATALOG, name, ...args.map(toPython)), name, result, { needs: needsOfTable(args[0]) }),
);

/** Spark checks each value against its column's type. */
function cell(value: unknown, type: SqlType): Py {
  if (value === null || value === undefined) return scalar(null);
  if (type.kind === "double" || type.kind === "float") return doubles(value);
  if (type.kind === "decimal") return call(imported("decimal", "Decimal"), [scalar(String(value))]);
  if (type.kind === "date" && value instanceof Date) return method(toPython(value), "date");
  if (type.kind === "array") return list((value as unknown[]).map((item) => cell(item, type.element)));
  if (type.kind === "struct") return row(value, type.fields);
  if (type.kind !== "map") return toPython(value);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return dict(entries.map(([key, item]) => [cell(key, type.key), cell(item, type.value)]));
}

function row(given: object, columns: readonly NamedType[], keys = columns.map(({ name }) => name)): Py {
  const values = Array.isArray(given) ? given : keys.map((key) => (given as Record<string, unknown>)[key]);
  return tuple(columns.map(({ type }, at) => cell(values[at], type)));
}

watch(session, "createDataFrame", ({ args: [rows], result }: Call<unknown, DataFrame>) => {
  if (!Array.isArray(rows) || rows.length > MOST_WRITTEN_ROWS)
    return unknown(
      "createDataFrame was given too many rows to write out. Save them with write.parquet, and read that.",
    );
  const { fields } = analyze(result.plan);
  const names = fields.map(({ name }) => name);
  const present = [...new Set(rows.flatMap((own) => Object.keys(own)))];
  const keys = present.every((key) => names.includes(key)) ? names : present;
  // Spark's schema text has no word for a vector.
  const schema = fields.some(({ type }) => /vector/.test(typeName(type)))
    ? toPython(names)
    : schemaText(fields);
  const isTyped = (value: unknown) =>
    typeof value !== "number" || recording.cell?.source.includes(String(value)) !== false;
  const notes = rows.every((own) => Object.values(own).every(isTyped))
    ? []
    : ["TypeScript made these rows, so their plain numbers are those of the run in Kindling."];
  return frame(method(SPARK, "createDataFrame", list(rows.map((own) => row(own, fields, keys))), schema), {
    notes,
    stays: true,
  });
});

// A writer stands for its DataFrame until it saves, when its settings are all known.
watch(FrameActions.prototype, "write", ({ self }: Call<DataFrame>) => stepOf(self));
watch(DataFrameWriter.prototype, "mode partitionBy option options format", ({ self }: Call<object>) =>
  stepOf(self),
);
watch(
  DataFrameWriter.prototype,
  "save parquet csv json saveAsTable",
  ({ name, self, args: [target, options] }: Call<DataFrameWriter>) => {
    const {
      mode,
      partitionBy,
      header,
      delimiter,
      sep = delimiter,
    }: CsvWriteOptions = { ...self.settings, ...options };
    const format = name === "save" ? self.chosenFormat : name;
    const asKindlingWrites = {
      header,
      sep,
      escape: '"',
      ignoreLeadingWhiteSpace: false,
      ignoreTrailingWhiteSpace: false,
    };
    const settings = keywords({ mode, ...(format === "csv" && asKindlingWrites) });
    let writer = member(toPython(self), "write");
    if (partitionBy?.length) writer = method(writer, "partitionBy", ...[partitionBy].flat().map(scalar));
    if (format === "saveAsTable") {
      // With a path of its own, a table can be replaced where no metastore remembers it.
      const place = keywords({ path: path("table", [`tables/${target}`]) });
      sqlNames.set(
        target.toLowerCase(),
        effect(method(writer, format, scalar(target), ...settings, ...place)),
      );
    } else effect(method(writer, format, path("write", [target]), ...settings));
    return undefined;
  },
);
