import { typeName } from "../../data/types.ts";
import type { Preparation } from "../../ml/preparation/preparation.ts";
import { sqlName } from "../pyspark/values.ts";
import { rawColumnOf } from "../scoring/step-operations.ts";
import { NULL_TEXT } from "./graph.ts";
import { COUNT_WORDS, MATCH_CATEGORIES } from "./job-parts.ts";
import { csvOptions, MISSING_MARKS, prepareFunction, python, textReaders } from "./job-steps.ts";
import type { OnnxModel } from "./to-onnx.ts";

export interface ScoringJob {
  /** What Spark does before ONNX. */
  preparation?: Preparation;
  statements: readonly string[];
  /** The categories of raw columns, which the steps must get as they were spelt in training. */
  spellings: ReadonlyMap<string, readonly string[]>;
  onnx: OnnxModel;
}

const when = (holds: boolean, text: string) => (holds ? text : "");
const entries = (pairs: readonly (readonly string[])[]) =>
  pairs
    .map(
      ([name, ...values]) =>
        `    ${python(name)}: ${values.length > 1 ? `(${values.map(python).join(", ")})` : python(values[0])},\n`,
    )
    .join("");

/** A PySpark job that adds the model's predictions to a table. It looks for `fileName` beside itself. */
export function scoringScript(
  { preparation, statements, spellings, onnx }: ScoringJob,
  fileName: string,
): string {
  const { inputs, outputs, hasCategories, hasWords } = onnx;
  const schema = outputs.map(
    ({ name, isText, isVector }) =>
      `${sqlName(name)} ${isText ? "string" : isVector ? "array<double>" : "double"}`,
  );
  // A saved statement does not record which columns it reads.
  const raw = preparation?.inputs.map(rawColumnOf) ?? (statements.length > 0 ? [] : inputs);
  const typeAt = (at: number) =>
    preparation?.inputs[at].type ?? (raw[at].type === "date" ? "timestamp" : "double");
  const reading = preparation?.reading ?? {};
  const [hasFacts, matches] = [hasCategories || hasWords, hasCategories || spellings.size > 0];
  const respelt = [...spellings].map(
    ([name, levels]) =>
      `rows = rows.withColumn(${python(name)}, respelt(column(${python(name)}), [${levels.map(python).join(", ")}]))\n`,
  );
  return `# Scores a table with a model that Kindling exported. Run it with spark-submit.
# The workers need the Python packages onnxruntime, pandas and pyarrow.

import argparse
import json
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Iterator

import numpy as np
import pandas as pd
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

# The columns that the table must have, each with its kind and its type. A step gives those that are "parsed" that type.
COLUMNS = {
${entries(raw.map(({ name, type, parsedAs }, at) => [name, parsedAs ? "parsed" : type, parsedAs ? typeName(parsedAs) : type === "number" || type === "date" ? typeAt(at) : "string"]))}}
# The columns that the ONNX file reads.
INPUTS = {
${entries(inputs.map(({ name, type }) => [name, type]))}}
OUTPUTS = ${python(schema.join(", "))}
CSV_OPTIONS = ${csvOptions(reading)}
MISSING = ${MISSING_MARKS}
# Spark SQL that tidies the text t, and then reads it as the training file was read.
READERS = {
${textReaders(raw, reading)}}

parser = argparse.ArgumentParser()
parser.add_argument("input", help="the table to score")
parser.add_argument("output", help="the folder for the scored table, as Parquet")
parser.add_argument("--format", default="parquet", help="the input's format, such as csv or delta")
parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE", help="for Spark's reader")
parser.add_argument("--model", default=Path(__file__).parent / ${python(fileName)})
args = parser.parse_args()

spark = SparkSession.builder.appName("Score with ONNX").getOrCreate()
spark.conf.set("spark.sql.session.timeZone", "UTC")
spark.conf.set("spark.sql.parquet.inferTimestampNTZ.enabled", "false")
# As in training, a formula that fails for a row gives null.
spark.conf.set("spark.sql.ansi.enabled", "false")
spark.conf.set("spark.sql.legacy.timeParserPolicy", "CORRECTED")
model = spark.sparkContext.broadcast(Path(args.model).read_bytes())


def quoted(name):
    return "\`" + name.replace("\`", "\`\`") + "\`"


def column(name):
    return F.col(quoted(name))


def type_of(rows, name):
    return rows.select(column(name)).dtypes[0][1]


def is_text(rows, name):
    return type_of(rows, name) == "string"


def family(kind):
    return "time" if kind.startswith(("date", "timestamp")) else kind if kind in ("string", "boolean") else "number"


def read_table():
    options = dict(option.split("=", 1) for option in args.option)
    if args.format != "csv":
        return spark.read.load(args.input, format=args.format, **options)
    options = {**CSV_OPTIONS, **options}
    known = {name.lower() for name in COLUMNS}

    def known_count(sep):
        names = spark.read.load(args.input, format="csv", sep=sep, **options).columns
        return len(known & {name.lower() for name in names})

    if "sep" not in options and "delimiter" not in options:
        options["sep"] = max(",;\\t|", key=known_count)
    # The model's columns come as text, so that "007" stays so and "1.234" follows the training file.
    schema = spark.read.load(args.input, format="csv", inferSchema=True, **options).schema
    types = [(own.name, "string" if own.name.lower() in known else own.dataType.simpleString()) for own in schema]
    text = ", ".join(f"{quoted(name)} {kind}" for name, kind in types)
    return spark.read.load(args.input, format="csv", schema=text, **options)


def read_text(rows, name, kind, trained):
    """Text where a number or a date belongs stops the job, and is not scored as a null."""
    tidied, read = READERS[kind]
    value = F.expr(f"transform(transform(array({quoted(name)}), t -> {tidied}), t -> {read})[0]")
    if trained.endswith("int"):
        # A fraction is not cut to fit, and a long key keeps all its digits.
        if rows.filter(value != value.cast(trained)).isEmpty():
            value = F.coalesce(F.expr(f"try_cast({quoted(name)} as {trained})"), value.cast(trained))
        else:
            trained = "double"
    problem = F.concat(F.lit(f'"{name}" must be a {kind}, but it is "'), column(name), F.lit('".'))
    is_known = ~F.lower(F.trim(column(name))).isin(MISSING)
    return rows.withColumn(name, F.when(is_known, F.coalesce(value.cast(trained), F.raise_error(problem))))

${prepareFunction(preparation, statements)}
${when(matches, `${MATCH_CATEGORIES}\n`)}${when(hasWords, `${COUNT_WORDS}\n`)}
def as_input(name, kind):
    value = column(name)
    if kind in ("category", "text"):
        return ${when(hasWords, 'value.cast("string") if kind == "text" else ')}F.coalesce(value.cast("string"), F.lit("${NULL_TEXT}"))
    if kind == "date":
        return F.unix_micros(value.cast("timestamp")) / 1e6
    if kind == "vector":
        from pyspark.ml.functions import vector_to_array

        return vector_to_array(value)
    return value.cast("double")


@F.pandas_udf(OUTPUTS)
def score(batches: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # Spark already runs a task on each core.
    session = onnxruntime.InferenceSession(model.value, options)
    names = [output.name for output in session.get_outputs()]
${when(hasFacts, "    facts = session.get_modelmeta().custom_metadata_map\n")}${when(hasCategories, '    matchers = {name: matcher(levels) for name, levels in json.loads(facts["categories"]).items()}\n')}${when(hasWords, '    counters = {name: word_counter(buckets) for name, buckets in json.loads(facts["words"]).items()}\n')}    for batch in batches:
        feed = {}
        for name, kind in INPUTS.items():
            values = np.stack(batch[name]) if kind == "vector" else batch[name].to_numpy()
${when(hasCategories, "            if name in matchers:\n                values = np.array([matchers[name](text) for text in values], dtype=object)\n")}${when(hasWords, '            if name in counters:\n                values, kind = counters[name](values, batch["__words " + name]), "vector"\n')}            feed[name] = values.astype(object if kind in ("category", "text") else np.float64).reshape(len(batch), -1)
        yield pd.DataFrame(dict(zip(names, map(list, session.run(None, feed)))))


table = read_table()
missing = [name for name in COLUMNS if name.lower() not in map(str.lower, table.columns)]
if missing:
    raise SystemExit(f"The model reads {missing}, but the table has {table.columns}. Rename them, or give an --option.")
rows = table.withColumn("__row", F.struct("*"))
for name, (kind, trained) in COLUMNS.items():
    if kind in READERS and is_text(rows, name):
        rows = read_text(rows, name, kind, trained)
    elif kind == "parsed":
        if family(type_of(rows, name)) != family(trained):
            rows = rows.withColumn(name, column(name).cast("string"))
    elif trained in ("string", "date", "timestamp", "double") and kind != "vector":
        rows = rows.withColumn(name, column(name).cast(trained))
${respelt.join("")}rows = prepare(rows)
given = [as_input(name, kind).alias(name) for name, kind in INPUTS.items()]
${when(
  hasWords,
  `# Each row of a batch takes a number for every word that the model knows.
spark.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", "256")
for name in (name for name, kind in INPUTS.items() if kind == "text"):
    given.append(F.regexp_extract_all(F.lower(column(name)), F.lit(WORD), 0).alias("__words " + name))
`,
)}kept = "__row.*" if "__row" in rows.columns else "*"
scored = rows.select(kept, score(F.struct(*given)).alias("__scores"))
for name in scored.select("__scores.*").columns:
    scored = scored.withColumnRenamed(name, name + "_input")
scored.select("*", "__scores.*").drop("__scores").write.parquet(args.output)
spark.stop()
`;
}
