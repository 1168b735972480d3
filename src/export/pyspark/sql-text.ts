// Spark SQL text is kept as it was written, but for the files and values in it.
import { isEngineFunction } from "../../frame/functions/engine-functions.ts";
import { isQuestion } from "../../frame/sql/split-statements.ts";
import { TABLE_FORMATS } from "../../frame/sql/statement.ts";
import { Tokens, type Token } from "../../frame/sql/tokens.ts";
import { baseName } from "../../workspace/paths.ts";
import { Call, Computed, stepOf, valueOf } from "./calls.ts";
import type { Py, Step, StepTraits } from "./code.ts";
import { dict, keyword, method, scalar, snakeCase, SPARK } from "./python.ts";
import { readOf } from "./reads.ts";
import { newStep, OTHER_DRAWS } from "./steps.ts";
import { toPython } from "./values.ts";

const NEAREST: Record<string, string> = {
  jaro_similarity: "levenshtein()",
  jaro_winkler_similarity: "levenshtein()",
  damerau_levenshtein: "levenshtein()",
  strftime: "date_format()",
  strptime: "to_timestamp()",
  epoch: "unix_timestamp()",
  string_split: "split()",
  regexp_matches: "rlike()",
  list: "collect_list()",
  arg_max: "max_by()",
  arg_min: "min_by()",
  quantile_cont: "percentile()",
  quantile_disc: "percentile_approx()",
  strpos: "instr()",
  starts_with: "startswith()",
};

function tokensOf(text: string): Token[] {
  const [tokens, all] = [
    new Tokens(text.replace(/\$\{[^{}\s]+\}/g, (key) => "_".repeat(key.length))),
    [] as Token[],
  ];
  do all.push(tokens.next());
  while (all.at(-1)!.kind !== "end");
  return all;
}

const NAMES_TABLES = /^(from|table|into|view|desc|describe|update|overwrite|show|restore|vacuum|identifier)$/;

const wordOf = (token?: Token) => (token && token.kind !== "text" ? token.value.toLowerCase() : "");
const asView = (rows: Py, name: string, traits: StepTraits = {}) =>
  newStep(method(rows, "createOrReplaceTempView", scalar(name)), { ...traits, stays: true });

/** The views and functions that the texts name, and what in them Spark does otherwise. */
export function needsOfSql(
  views: Call["views"],
  ...texts: string[]
): Required<Pick<StepTraits, "needs" | "notes">> {
  const [needs, notes] = [new Set<Step>(), new Set<string>()];
  for (const tokens of texts.map(tokensOf)) {
    const readsTables = tokens.some((token) => NAMES_TABLES.test(wordOf(token)));
    // They include those that the named views read.
    for (const provider of readsTables ? views.values() : []) if (provider) needs.add(provider);
    for (const [at, token] of tokens.entries()) {
      const [name, isCall] = [wordOf(token), wordOf(tokens[at + 1]) === "("];
      const provider = isCall && views.get(name);
      if (provider) needs.add(provider);
      else if (isCall && /^(randn?|random|tablesample)$/.test(name)) notes.add(OTHER_DRAWS);
      else if (isCall && isEngineFunction(name))
        notes.add(
          `${name}() is DuckDB's, and Spark lacks it. Use ${NEAREST[name] ?? "one of Spark's functions, or a Python udf"}.`,
        );
    }
  }
  return { needs: [...needs], notes: [...notes] };
}

/** `spark.sql`, in which files and DataFrames have become views. Values stay apart from the text. */
export function sqlCall(
  { args: [source, all = {}], plain: [original], facts, views: named }: Call,
  text: string = original,
): [Py, StepTraits] {
  const given = valueOf(all) as Record<string, unknown>;
  const tokens = tokensOf(text);
  const [views, values] = [[] as Step[], new Map<string, Py>()];
  const notes: string[] = [];
  let [written, done, nextPlace] = ["", 0, 0];
  const replace = (first: number, count: number, by: string) => {
    written += text.slice(done, tokens[first].offset) + by;
    done = tokens[first + count - 1].end;
  };
  const view = (rows: Py, wish: string, traits?: StepTraits) => {
    const name = `${snakeCase(wish, "table")}_${views.length + 1}`;
    views.push(asView(rows, name, traits));
    return name;
  };
  const marker = (name: string, value: unknown) => (values.set(name, toPython(value)), `:${name}`);

  for (const [at, token] of tokens.entries()) {
    const [word, next, third] = [wordOf(token), wordOf(tokens[at + 1]), tokens[at + 2]];
    const isFormat = TABLE_FORMATS.some((name) => name === word.replace(/^read_/, ""));
    const isFile = next === ".";
    if (isFormat && (isFile || next === "(") && facts.readings.get(third.value)) {
      const [rows, traits] = readOf([third.value], facts.readings.get(third.value));
      replace(at, isFile ? 3 : 4, view(rows, baseName(third.value).split(".")[0], traits));
    }
    const key = word === "?" ? String(nextPlace++) : word === ":" ? tokens[at + 1].value : undefined;
    if (key === undefined || token.kind !== "symbol" || !Object.hasOwn(given, key)) continue;
    const [value, length] = [given[key], word === "?" ? 1 : 2];
    const name = `${snakeCase(key)}${snakeCase(key) === key ? "" : `_${Object.keys(given).indexOf(key) + 1}`}`;
    const isInList = wordOf(tokens[at - 1]) === "in";
    const isBracketed = wordOf(tokens[at - 1]) === "(" && wordOf(tokens[at - 2]) === "in";
    const asList = (items: string) => (isBracketed ? items : `(${items})`);
    if (value instanceof Call && stepOf(value).noun !== "column")
      replace(at, length, view(toPython(value), key));
    else if (Array.isArray(value) && !value.some((item) => Array.isArray(valueOf(item)))) {
      const items = value.map((item, place) => marker(`${name}__${place}`, item)).join(", ");
      replace(at, length, isInList || isBracketed ? asList(items || "NULL") : `array(${items})`);
    } else if (Array.isArray(valueOf(value)) && (isInList || isBracketed)) {
      // The job computes this list, so its length is not known.
      replace(at, length, asList(`SELECT explode(${marker(name, value)})`));
    } else {
      if (value instanceof Call)
        notes.push(`Spark takes only fixed values for a marker. Write the column ${key} out in the SQL.`);
      replace(at, length, marker(name, value));
    }
  }
  const query = (written + text.slice(done)).trim().replace(/;+$/, "");
  const found = needsOfSql(named, query);
  const isAsWritten = source instanceof Computed && text === original && written === text.slice(0, done);
  const args =
    values.size > 0 ? [keyword("args", dict([...values].map(([name, value]) => [scalar(name), value])))] : [];
  return [
    method(
      SPARK,
      "sql",
      isAsWritten ? toPython(source) : scalar(query.includes("\n") ? `\n${query}\n` : query),
      ...args,
    ),
    { needs: [...views, ...found.needs], notes: [...notes, ...found.notes] },
  ];
}

/** Whether a statement is no query. */
export const isCommand = (text: string): boolean => !isQuestion(text) && !/^\s*execute\b/i.test(text);
