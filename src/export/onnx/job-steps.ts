// A model's steps, and the reading of its columns from text, as PySpark.
import { MARKS } from "../../data/cells/missing-marks.ts";
import type { Operation, Preparation } from "../../ml/preparation/preparation.ts";
import { numberSql, plainNumberSql } from "../../recipe/spelt-numbers.ts";
import { plainTimeSql, timeSql } from "../../recipe/spelt-times.ts";
import { comment } from "../pyspark/python.ts";
import type { RawColumn } from "../scoring/operations.ts";

/** JSON's strings are Python's too. */
export const python = (text: string | null): string => (text === null ? "None" : JSON.stringify(text));
const list = (items: readonly string[]) => `[${items.join(", ")}]`;

const LOOK_UP = `
def look_up(rows, keys, columns, table, equals="="):
    """A left join with a table that has each key once. Its cells are text, to be cast to their types."""
    names = [f"__lookup{at}" for at in range(len(keys + columns))]
    texts = spark.createDataFrame(table, ", ".join(f"{name} string" for name in names))
    other = texts.select([F.col(name).cast(kind).alias(name) for name, (_, kind) in zip(names, keys + columns)])
    match = " AND ".join(f"{quoted(key)} {equals} {name}" for (key, _), name in zip(keys, names))
    rows = rows.join(F.broadcast(other), F.expr(match), "left")
    return rows.withColumns({own: F.col(name) for (own, _), name in zip(columns, names[len(keys) :])}).drop(*names)
`;

function linesOf(operation: Operation): string[] {
  if (operation.kind === "formula")
    return [`rows = rows.withColumn(${python(operation.name)}, F.expr(${python(operation.sql)}))`];
  if (operation.kind === "rename") {
    const { from, to } = operation;
    const cleared = from.toLowerCase() === to.toLowerCase() ? "" : `.drop(${python(to)})`;
    return [`rows = rows${cleared}.withColumnRenamed(${python(from)}, ${python(to)})`];
  }
  const typed = (columns: typeof operation.keys) =>
    list(columns.map(({ name, type }) => `(${python(name)}, ${python(type)})`));
  return [
    "table = [",
    ...operation.rows.map((row) => `    ${list(row.map(python))},`),
    "]",
    `rows = look_up(rows, ${typed(operation.keys)}, ${typed(operation.columns)}, table${operation.matchesNull ? ', "<=>"' : ""})`,
  ];
}

/** The body of `prepare(rows)`. It follows `RowSteps.extend`. */
function stepLines({ inputs, operations }: Preparation): string[] {
  const unparsed = new Set(inputs.filter(({ parsedAs }) => parsedAs).map(({ name }) => name.toLowerCase()));
  return operations.flatMap((operation, at) => {
    const { text } = operation.step;
    const title = text === operations[at - 1]?.step.text ? [] : comment(text, 110);
    const lines = linesOf(operation);
    if (operation.kind === "rename" && unparsed.delete(operation.from.toLowerCase()))
      unparsed.add(operation.to.toLowerCase());
    const key = operation.kind === "formula" ? operation.name.toLowerCase() : "";
    if (operation.kind !== "formula" || !unparsed.has(key)) return [...title, ...lines];
    const { name, type, step } = operation;
    const test = `if is_text(rows, ${python(name)}):`;
    if (step.kind === "retype" && type === "string") return [...title, test, `    ${lines[0]}`];
    unparsed.delete(key);
    if (step.kind !== "retype") return [...title, ...lines];
    const cast = `rows = rows.withColumn(${python(name)}, column(${python(name)}).cast(${python(type)}))`;
    return [...title, test, `    ${lines[0]}`, "else:", `    ${cast}`];
  });
}

/** `prepare(rows)`, which takes the steps and then the SQLTransformers' statements, with what it calls. */
export function prepareFunction(preparation: Preparation | undefined, statements: readonly string[]): string {
  const lines = [
    ...(preparation ? stepLines(preparation) : []),
    ...statements.flatMap((statement) => [
      'rows.createOrReplaceTempView("__THIS__")',
      `rows = spark.sql(${python(statement)})`,
    ]),
    "return rows",
  ];
  const looksUp = preparation?.operations.some(({ kind }) => kind === "lookup");
  return `${looksUp ? `${LOOK_UP}\n` : ""}\ndef prepare(rows):\n${lines.map((line) => `    ${line}\n`).join("")}`;
}

function patternsOf({ dayFirst, dateFormat, timestampFormat }: Preparation["reading"]): string[] {
  const own = [timestampFormat, dateFormat].filter((pattern) => typeof pattern === "string");
  const orders =
    dayFirst === undefined
      ? ["d.M.yyyy"]
      : [..."/.-"].map((mark) => (dayFirst ? "d/M/yyyy" : "M/d/yyyy").replaceAll("/", mark));
  return [...own, ...[...orders, "yyyy/M/d"].map((day) => `${day}[ H:mm[:ss]]`)];
}

/** For each type that a raw column had in training: the SQL that tidies its text `t`, and the SQL that reads that. */
export function textReaders(inputs: readonly RawColumn[], reading: Preparation["reading"]): string {
  const readers = new Map<string, [string, string]>();
  for (const { type } of inputs) {
    if (type === "date")
      readers.set(type, [plainTimeSql("t"), timeSql("t", patternsOf(reading), "timestamp")]);
    if (type !== "number") continue;
    const number = numberSql("t", reading.decimal === "," ? "," : ".", "double");
    readers.set(type, [plainNumberSql("t"), `coalesce(${number}, cast(cast(t as boolean) as double))`]);
  }
  return [...readers]
    .map(
      ([type, sqls]) =>
        `    "${type}": (\n${sqls.map((sql) => `        ${python(sql)},\n`).join("")}    ),\n`,
    )
    .join("");
}

export const MISSING_MARKS = list(["", ...MARKS].map(python));

/** The training file's read choices that Spark's CSV reader has too. */
export function csvOptions(reading: Preparation["reading"]): string {
  const { sep = reading.delimiter, encoding, quote, escape = '"', comment: mark, nullValue } = reading;
  const given = Object.entries({
    header: "true",
    multiLine: "true",
    sep,
    encoding,
    quote,
    escape,
    comment: mark,
    nullValue,
  });
  return `{${given.flatMap(([name, value]) => (typeof value === "string" ? `"${name}": ${python(value)}` : [])).join(", ")}}`;
}
