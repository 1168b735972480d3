// A read, with everything that Kindling detected spelled out for Spark.
import { asShown } from "../../data/dialect.ts";
import { listNames } from "../../core/errors.ts";
import { USUAL_FIRST_YEAR } from "../../data/cells/times.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import type { CellsSpelling, ColumnSpelling } from "../../data/reading.ts";
import { isNested, isTime, STRING } from "../../data/types.ts";
import { formatNamed } from "../../frame/formats/formats.ts";
import type { Reading } from "../../frame/io/reading.ts";
import { typeText } from "../../frame/sql/parse-type.ts";
import { backticked, castByName } from "./cast-by-name.ts";
import { foldersOf, pathEnds, withPartitions } from "./folders.ts";
import { PARSE_NUMBER, PARSE_TIME } from "./helpers.ts";
import { readParquet } from "./parquet-reads.ts";
import type { Py, StepTraits } from "./code.ts";
import {
  call,
  dict,
  float,
  helper,
  imported,
  keywords,
  member,
  method,
  path,
  scalar,
  SPARK,
  sparkFunction,
} from "./python.ts";
import {
  FROM_UTF8_ESCAPES,
  READ_BY_NAME,
  READ_TABLE,
  SAME_SHEET,
  WITH_LABELS_FILLED,
  WITH_MERGED_LABELS,
} from "./read-helpers.ts";
import { timePattern } from "../../recipe/infer-time-pattern.ts";
import { schemaText, sqlName, toPython } from "./values.ts";

export const DELTA_PACKAGE =
  "Spark needs Delta Lake for this. Databricks, Fabric and Synapse have it. Elsewhere, add its package and its two settings to spark-submit.";

const READ = member(SPARK, "read");
const columnOf = (name: string) => sparkFunction("col", scalar(/[.`]/.test(name) ? sqlName(name) : name));

export function readOf(paths: readonly string[], reading: Reading): [Py, StepTraits] {
  const notes: string[] = [];
  if (paths.some((own) => /^https?:/i.test(own)))
    notes.push(
      "Spark does not read web addresses. Copy the files to your storage, and give that path, such as abfss://… or s3a://….",
    );
  if (paths.some((own) => own.startsWith("kindling:")))
    notes.push("This data is simulated. It ships in the folder lib/datasets of Kindling's package.");
  if (reading.detected.packing === "zip")
    notes.push("Spark does not read zip files. Unpack this one, and give that path.");
  const rows = readIn(paths, reading, notes);
  const decoded = (reading.partitions ?? [])
    .filter(({ hasUtf8Escapes }) => hasUtf8Escapes)
    .map(({ name }): [Py, Py] => [scalar(name), call(helper(FROM_UTF8_ESCAPES), [columnOf(name)])]);
  return [decoded.length > 0 ? method(rows, "withColumns", dict(decoded)) : rows, { notes }];
}

function readIn(given: readonly string[], reading: Reading, notes: string[]): Py {
  const paths = path("read", given);
  const { detected, columns, declared, options, cells } = reading;
  const { format } = detected;
  const { label, pandasReader, scan } = formatNamed(format)!;
  if (format === "text") {
    if (!/^(utf-?8)?$/i.test(options.encoding ?? ""))
      notes.push("Spark reads text as UTF-8 only. Convert the files first.");
    return method(READ, "text", paths);
  }
  if (format === "delta") {
    notes.push(DELTA_PACKAGE);
    const { versionAsOf, timestampAsOf: time } = options;
    const timestampAsOf = time instanceof Date ? time.toISOString() : time;
    return method(READ, "load", paths, ...keywords({ format, versionAsOf, timestampAsOf }));
  }
  if (scan) return method(READ, "load", paths, ...keywords({ format, numFeatures: options.numFeatures }));
  if (cells && !pandasReader) return readCells(given, reading, cells, notes);
  let rows: Py;
  if (format === "parquet") {
    const read = readParquet(paths, given.length > 1, reading, foldersOf(given, reading), notes);
    if (!declared && !read.isMixed) return read.rows;
    rows = read.rows;
  } else {
    notes.push(
      `Spark has no reader for ${label} files, so pandas reads this one on the driver. For large data, save it as Parquet.`,
    );
    rows = method(SPARK, "createDataFrame", withPandas(imported("pandas", pandasReader!), paths, reading));
    rows = method(
      method(rows, "toDF", ...columns.map(({ name }) => scalar(name))),
      "replace",
      float(NaN),
      scalar(null),
    );
  }
  const typed = (declared ?? columns).map(({ name, type: exact }) => {
    const type = declared ? exact : asShown(exact);
    const own = columns[indexOfColumn(columns, name)];
    return own && isNested(type)
      ? sparkFunction("expr", scalar(castByName(backticked(name), own.type, type)))
      : method(own ? columnOf(name) : sparkFunction("lit", scalar(null)), "cast", scalar(typeText(type)));
  });
  return method(
    method(rows, "select", ...typed),
    "toDF",
    ...(declared ?? columns).map(({ name }) => scalar(name)),
  );
}

function withPandas(reader: Py, paths: Py, { detected }: Reading): Py {
  if (detected.format !== "xlsx") return call(reader, [paths]);
  const { skipRows = 0, leftOut: [totals] = [] } = detected;
  const skipped = totals && [...Array(skipRows).keys(), ...totals.lines.map((line) => line - 1)];
  const settings = keywords({
    sheet_name: detected.sheet,
    header: detected.header ? 0 : null,
    skiprows: skipped ? toPython(skipped) : skipRows || undefined,
    skipfooter: detected.skipFooter || undefined,
    keep_default_na: false,
    na_values: toPython(["", ...(detected.missingMarks ?? [])]),
  });
  const checked = totals
    ? call(helper(SAME_SHEET), [paths, scalar(detected.sheet ?? 0), scalar(totals.lastLine)])
    : paths;
  const merged = [...new Set(detected.mergedLabels?.map(({ place }) => place + 1))];
  if (detected.workbook && detected.mergedLabels) {
    const labels = detected.mergedLabels.map(({ place, first, last }) => [place, first, last]);
    const filled = call(helper(WITH_LABELS_FILLED), [checked, scalar(detected.sheet), toPython(labels)]);
    return call(reader, [filled, ...settings]);
  }
  const book =
    merged.length > 0
      ? [
          call(helper(WITH_MERGED_LABELS), [checked, scalar(detected.sheet), toPython(merged)]),
          ...keywords({ engine: "openpyxl" }),
        ]
      : [checked];
  return call(reader, [...book, ...settings]);
}

function readCells(given: readonly string[], reading: Reading, cells: CellsSpelling, notes: string[]): Py {
  const paths = path("read", given);
  const { detected, declared, options, isMixed, partitions = [] } = reading;
  const {
    format,
    header,
    sep,
    skipRows = 0,
    skipFooter = 0,
    encoding = "utf-8",
    missingMarks = [],
    leftOut = [],
  } = detected;
  const isCsv = format === "csv";
  const isTrimmed =
    isCsv &&
    cells.columns.some(({ isSpaced }) => isSpaced) &&
    cells.columns.every(({ isSpaced, trims, type }) => !isSpaced || trims || type !== STRING);
  const nullValue =
    isCsv && missingMarks.length === 1 && !cells.columns.some(({ keepsMarks }) => keepsMarks)
      ? missingMarks[0]
      : undefined;
  const isByName = isMixed && isCsv && header && !declared;
  const conversions = new Map(
    cells.columns.flatMap((column) => {
      const converted = conversionOf(column, reading, { isTrimmed, asText: isByName === true }, notes);
      return converted ? [[column.name, converted] as const] : [];
    }),
  );
  const folders = foldersOf(given, reading);
  const schema = (declared ?? cells.columns)
    .filter(({ name }) => indexOfColumn(partitions, name) < 0)
    .map(({ name, type }) => ({ name, type: conversions.has(name) ? STRING : type }));
  const isCut = isCsv && skipRows + skipFooter + leftOut.length > 0;
  const multiLine = cells.isMultiLine || encoding.startsWith("utf-16");
  if (isCut && cells.isMultiLine)
    notes.push(
      "Spark cannot both skip lines and read cells of several lines. Remove the titles and notes from the files.",
    );
  const choseSpaces = (options.ignoreLeadingWhiteSpace ?? options.ignoreTrailingWhiteSpace) !== undefined;
  const settings = keywords({
    schema: isCut
      ? schemaText(schema)
      : isByName
        ? undefined
        : schemaText(withPartitions(schema, partitions)),
    basePath: folders.basePath,
    partitions: isCut || isByName ? folders.partitions : undefined,
    ...(isCsv && {
      header,
      sep,
      quote: cells.quote,
      escape: cells.escape,
      comment: options.comment,
      nullValue,
      ignoreLeadingWhiteSpace: options.ignoreLeadingWhiteSpace,
      ignoreTrailingWhiteSpace: options.ignoreTrailingWhiteSpace,
    }),
    mode: options.mode,
    ...(!isCut && { encoding, multiLine }),
    ...(isTrimmed && !choseSpaces && { ignoreLeadingWhiteSpace: true, ignoreTrailingWhiteSpace: true }),
    ...(declared && { dateFormat: options.dateFormat, timestampFormat: options.timestampFormat }),
  });
  if (cells.isWrapped)
    notes.push(
      "The rows of this JSON lie inside an object, or are arrays, and Spark would read nulls. Save them as JSON Lines or Parquet first.",
    );
  if (encoding !== "utf-8" && !isCut) notes.push(OTHER_ENCODING);

  if (leftOut.length > 0)
    notes.push(
      "Subtotals are left out by their line numbers, so the job does not find those of other files.",
    );

  let rows = isCut
    ? call(helper(READ_TABLE), [
        paths,
        ...settings,
        ...keywords({
          encoding,
          skip_rows: skipRows,
          skip_footer: skipFooter,
          names: isByName ? toPython(schema.map(({ name }) => name)) : undefined,
          totals: leftOut.length > 0 ? totalsOf(reading, given) : undefined,
        }),
      ])
    : isByName
      ? call(helper(READ_BY_NAME), [paths, ...keywords({ format }), ...settings])
      : folders.basePath
        ? method(READ, "load", paths, ...keywords({ format }), ...settings)
        : method(READ, format, paths, ...settings);
  if (cells.dropsBlankRows && !isCut) rows = method(rows, "dropna", ...keywords({ how: "all" }));

  // In a column that Spark parses itself, a mark does not parse, and so is null already.
  const byMarks = new Map<string, string[]>();
  for (const { name, type, nullTexts } of cells.columns) {
    const marks = nullTexts.filter((mark) => mark !== nullValue);
    const key =
      type === STRING || conversions.has(name)
        ? marks
        : marks.includes("NaN") && type.kind === "double"
          ? null
          : [];
    if (key?.length !== 0)
      byMarks.set(JSON.stringify(key), [...(byMarks.get(JSON.stringify(key)) ?? []), sqlName(name)]);
  }
  for (const [key, names] of byMarks)
    rows = method(
      rows,
      "replace",
      key === "null" ? float(NaN) : toPython(JSON.parse(key)),
      scalar(null),
      ...keywords({ subset: toPython(names) }),
    );
  if (conversions.size === 0) return rows;
  return method(rows, "withColumns", dict([...conversions].map(([name, value]) => [scalar(name), value])));
}

/** For each file with subtotals: the end of its path, their lines, and its last line. A lone file may be renamed. */
function totalsOf({ detected: { leftOut = [] } }: Reading, paths: readonly string[]): Py {
  const isLone = paths.length === 1 && paths[0].split("/").at(-1) === leftOut[0].path.split("/").at(-1);
  const ends = pathEnds(leftOut.map((file) => file.path));
  return toPython(leftOut.map(({ lines, lastLine }, at) => [isLone ? "" : `/${ends[at]}`, lines, lastLine]));
}

export const OTHER_ENCODING =
  "Spark 4 reads this encoding only with spark.sql.legacy.javaCharsets set to true.";

/** How a column that Spark's reader would not parse is made from its text. */
function conversionOf(
  column: ColumnSpelling,
  { options }: Reading,
  read: { isTrimmed: boolean; asText: boolean },
  notes: string[],
): Py | undefined {
  const { name, type, decimal, timeExamples } = column;
  const [text, cast] = [columnOf(name), (value: Py) => method(value, "cast", scalar(typeText(type)))];
  const needsTrim = column.isSpaced && !read.isTrimmed;
  if (type === STRING) return needsTrim && column.trims ? sparkFunction("trim", text) : undefined;
  if (decimal) return cast(call(helper(PARSE_NUMBER), [text, scalar(decimal)]));
  if (isTime(type) && column.hasPattern) {
    const given =
      type.kind === "date"
        ? [options.dateFormat, options.timestampFormat]
        : [options.timestampFormat, options.dateFormat];
    return cast(sparkFunction("to_timestamp", text, scalar(given.find(Boolean))));
  }
  const unusual = timeExamples.filter(
    (example) => !/^\d{4}-\d\d-\d\d([ T]\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)?)?$/.test(example),
  );
  if (!isTime(type) || unusual.length === 0) return needsTrim || read.asText ? cast(text) : undefined;
  const patterns = unusual.map((example) => timePattern(example, column.dayFirst));
  const unread = unusual.filter((_, at) => !patterns[at]);
  if (unread.length > 0)
    notes.push(
      `Spark has no pattern for times such as ${listNames(unread, 2)} in "${name}", which become null. Cut the text down with regexp_replace first.`,
    );
  const known = [
    ...new Set(patterns.filter(Boolean)),
    ...(unusual.length < timeExamples.length ? [null] : []),
  ];
  const { firstYear = USUAL_FIRST_YEAR } = column;
  const century = keywords({ last_year: firstYear === USUAL_FIRST_YEAR ? undefined : firstYear + 99 });
  return cast(known.length > 0 ? call(helper(PARSE_TIME), [text, ...known.map(scalar), ...century]) : text);
}
