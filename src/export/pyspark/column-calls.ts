// Columns, `F` and windows.
import { Column } from "../../frame/column.ts";
import { MEMBERS } from "../../frame/functions/catalog.ts";
import { parameterAt } from "../../frame/functions/parameters.ts";
import { isRecord } from "../../frame/io/infer-type.ts";
import { sqlTypeFrom } from "../../frame/schema.ts";
import { F } from "../../frame/spark-functions.ts";
import { typeText } from "../../frame/sql/parse-type.ts";
import { UDFRegistration } from "../../frame/user-functions.ts";
import { WindowSpec } from "../../frame/window.ts";
import { Call, Computed, stepOf, translate, valueOf } from "./calls.ts";
import type { Py, StepTraits } from "./code.ts";
import { stubFor } from "./helpers.ts";
import {
  call,
  helper,
  imported,
  lambda,
  member,
  method,
  operation,
  scalar,
  SPARK,
  sparkFunction,
  word,
} from "./python.ts";
import { needsOfSql } from "./sql-text.ts";
import { column, effect, frame, newStep, OTHER_DRAWS } from "./steps.ts";
import { asKeywords, doubles, flat, toPython } from "./values.ts";

const OPERATORS: Record<string, string> = {
  plus: "+",
  minus: "-",
  multiply: "*",
  divide: "/",
  mod: "%",
  negate: "-",
  equalTo: "==",
  eq: "==",
  notEqual: "!=",
  gt: ">",
  geq: ">=",
  lt: "<",
  leq: "<=",
  and: "&",
  or: "|",
  not: "~",
};

const SINCE_SPARK_4 =
  /^(chr|try_url_decode|try_mod|nullifzero|zeroifnull|uuid|monthname|dayname|try_to_date|timestamp_(diff|add)|(listagg|string_agg)(_distinct)?|try_cast|random|randstr|uniform|quote|session_user|try_parse_url|try_make_\w+|bitmap_and_agg)$/;
const COLUMN_METHODS = `bitwiseAND bitwiseOR bitwiseXOR eqNullSafe between isin isNull isNotNull isNaN like ilike rlike contains
  startswith endswith substr cast try_cast astype getItem getField withField dropFields over alias name asc desc
  asc_nulls_first asc_nulls_last desc_nulls_first desc_nulls_last when otherwise`;

const asColumn = (value: unknown) =>
  value instanceof Call ? toPython(value) : sparkFunction("lit", toPython(value));
const versionNotes = (name: string) => (SINCE_SPARK_4.test(name) ? [`${name}() needs Spark 4.`] : []);

translate(Column, Object.keys(OPERATORS), ({ name, self, args }) =>
  column(operation(OPERATORS[name], toPython(self), ...args.map(toPython))),
);
translate(Column, COLUMN_METHODS, ({ name, self, args }) => {
  const isMixed = name === "substr" && args.some((arg) => arg instanceof Call);
  return column(method(toPython(self), name, ...flat(args).map(isMixed ? asColumn : toPython)), {
    notes: versionNotes(name),
  });
});

translate(Column, "outer", ({ self }) => column(method(toPython(self), "outer")));

const isBare = (value: unknown) => /^(number|boolean|bigint)$/.test(typeof value) || value instanceof Date;

translate(
  undefined,
  Object.keys(F).map((name) => `F.${name}`),
  ({ name: whole, args, plain, views }) => {
    const name = whole.slice("F.".length);
    if (name === "broadcast") return frame(sparkFunction(name, toPython(args[0])));
    if (name === "expr") return column(sparkFunction(name, toPython(args[0])), needsOfSql(views, plain[0]));
    if (name === "col" && typeof args[0] === "string")
      return column(sparkFunction(name, scalar(args[0].replace(/^`(\w+)`$/, "$1"))));
    // `lit` and `when` have no entry, and take a bare value wherever they take one.
    const parameters = MEMBERS.get(name)?.parameters;
    const takesList = name === "lit" || parameters?.some(({ kind }) => kind === "percentages");
    // PySpark needs `lit` around each number of a list, so the numbers themselves must be written.
    const spreadable = args.map((arg) =>
      arg instanceof Computed && Array.isArray(arg.value) && arg.value.some(isBare) ? arg.value : arg,
    );
    const written = (takesList ? args : flat(spreadable)).flatMap((arg, at) => {
      const parameter = parameters && parameterAt(parameters, at);
      if (isRecord(arg) && parameter?.kind !== "options") return asKeywords(arg);
      const needsLit = name === "log" ? args.length === 1 : parameter?.bare === false;
      if (isBare(valueOf(arg)) && needsLit) return asColumn(arg);
      return name === "log" || parameter?.kind === "percentages" ? doubles(arg) : toPython(arg);
    });
    const notes = [...versionNotes(name), ...(/^(randn?|random|uniform)$/.test(name) ? [OTHER_DRAWS] : [])];
    if (/^(shuffle|randstr)$/.test(name))
      notes.push(`Spark's ${name}() draws other values, even with the same seed.`);
    return column(sparkFunction(name, ...written), { notes });
  },
);

translate(undefined, "parameter", ({ plain: [at] }, job) => {
  if (at === 0) job.lambdaDepth++;
  return column(word("xyz"[at] + (job.lambdaDepth > 1 ? job.lambdaDepth : "")), { isParameter: true });
});
translate(undefined, "lambda", ({ args: [parameters, body] }, job) => {
  const names = parameters.map((own: Call) => stepOf(own).code.text);
  return column(lambda(names, asColumn(body)), { isParameter: job.lambdaDepth-- > 1 });
});

const WINDOW = imported("pyspark.sql", "Window");
const BOUNDS = new Map<unknown, string>([
  [-Infinity, "unboundedPreceding"],
  [0, "currentRow"],
  [Infinity, "unboundedFollowing"],
]);

translate(WindowSpec, "partitionBy orderBy rowsBetween rangeBetween", ({ name, self, args }) => {
  const written = flat(args).map((arg) =>
    BOUNDS.has(arg) ? member(WINDOW, BOUNDS.get(arg)!) : toPython(arg),
  );
  return newStep(method(self.name === "Window" ? WINDOW : toPython(self), name, ...written), {
    noun: "window",
  });
});

/** The name of a function of the user's, or "". */
export const functionName = (fn: Call): string => (fn.name === "function" ? fn.plain[0] : "");

export function functionNote(name: string, way: string): string {
  return `The TypeScript function ${name} cannot run on Spark. Write it in Python, in ${stubFor(name, "").name}, or ${way}.`;
}

function userFunction(name: string, type: Parameters<typeof sqlTypeFrom>[0] = "string"): [Py[], StepTraits] {
  const args = [helper(stubFor(name, "*values")), scalar(typeText(sqlTypeFrom(type)))];
  return [
    args,
    { noun: name, stays: true, notes: [functionNote(name, "with column functions, which are faster")] },
  ];
}

translate(undefined, "udf", ({ plain: [fn, type] }) => {
  const [args, traits] = userFunction(functionName(fn) || "udf", type);
  return newStep(sparkFunction("udf", ...args), traits);
});
translate(UDFRegistration, "register", ({ plain: [name, , type] }) => {
  const [args, traits] = userFunction(name, type);
  return effect(method(member(SPARK, "udf"), "register", scalar(name), ...args), traits);
});
translate(Function, "call", ({ self, args }) => column(call(toPython(self), args.map(toPython))));
