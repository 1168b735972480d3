// Columns, `F` and windows.
import { Column } from "../../frame/column.ts";
import { isRecord } from "../../frame/io/infer-type.ts";
import { sqlTypeFrom } from "../../frame/schema.ts";
import { F } from "../../frame/spark-functions.ts";
import { typeText } from "../../frame/sql/parse-type.ts";
import { UDFRegistration } from "../../frame/user-functions.ts";
import { WindowSpec } from "../../frame/window.ts";
import { stubFor } from "./helpers.ts";
import {
  call,
  helper,
  lambda,
  member,
  method,
  operation,
  ref,
  scalar,
  SPARK,
  sparkFunction,
  word,
  type Py,
} from "./python.ts";
import { needsOfSql } from "./sql-text.ts";
import { newStep, origins, OTHER_DRAWS, sqlNames, type Step, type StepTraits } from "./steps.ts";
import { asKeywords, doubles, stepOf, toPython, WINDOW } from "./values.ts";
import { effect, watch, watchFunction, watching, type Call } from "./watch.ts";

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

/** The functions to which PySpark gives a bare number or flag, with the first place where it does. Elsewhere it needs `lit`. */
const FIRST_BARE = new Map(
  [
    "lit hypot log pow power pmod atan2 rand randn ntile",
    `when lpad rpad substring repeat format_number element_at get slice array_repeat array_contains array_position
    array_append array_prepend array_insert array_remove sort_array map_contains_key round bround floor ceil ceiling conv
    shiftleft shiftright shiftrightunsigned sha2 date_add dateadd date_sub add_months approx_count_distinct first last
    first_value last_value any_value mode percentile percentile_approx approx_percentile lag lead nth_value`,
    "substring_index overlay locate levenshtein regexp_extract split months_between",
  ].flatMap((names, place) => names.split(/\s+/).map((name) => [name, place] as const)),
);
const TAKE_LISTS = /^(lit|percentile|percentile_approx|approx_percentile)$/;
const SINCE_SPARK_4 =
  /^(chr|try_url_decode|try_mod|nullifzero|zeroifnull|uuid|monthname|dayname|try_to_date|timestamp_(diff|add)|listagg|string_agg|try_cast)$/;
const TAKE_LAMBDAS =
  "transform filter exists forall aggregate reduce zip_with array_sort map_filter transform_keys transform_values map_zip_with";

const column = (code: Py, traits: StepTraits = {}) => newStep(code, { noun: "column", ...traits });
const asColumn = (value: unknown) =>
  value instanceof Column ? toPython(value) : sparkFunction("lit", toPython(value));
const versionNotes = (name: string) => (SINCE_SPARK_4.test(name) ? [`${name}() needs Spark 4.`] : []);

const { prototype } = Column;
const others = Object.getOwnPropertyNames(prototype).filter(
  (name) => !/^(constructor|toString|apply|step|openCase)$/.test(name) && !(name in OPERATORS),
);

watch(prototype, Object.keys(OPERATORS), ({ name, self, args }: Call<Column>) =>
  column(operation(OPERATORS[name], toPython(self), ...args.map(toPython))),
);
watch(prototype, others, ({ name, self, args }: Call<Column>) => {
  const isMixed = name === "substr" && args.some((arg) => arg instanceof Column);
  return column(method(toPython(self), name, ...args.flat().map(isMixed ? asColumn : toPython)), {
    notes: versionNotes(name),
  });
});

function functionCall({ name, args }: Call): Step {
  if (name === "expr") return column(sparkFunction(name, scalar(args[0])), needsOfSql(args[0]));
  if (name === "col" && typeof args[0] === "string")
    return column(sparkFunction(name, scalar(args[0].replace(/^`(\w+)`$/, "$1"))));
  const firstBare = name === "log" && args.length === 1 ? 1 : (FIRST_BARE.get(name) ?? Infinity);
  const written = (TAKE_LISTS.test(name) ? args : args.flat()).flatMap((arg, at) => {
    if (isRecord(arg)) return asKeywords(arg);
    const isBare =
      typeof arg === "number" || typeof arg === "boolean" || typeof arg === "bigint" || arg instanceof Date;
    if (isBare && at < firstBare) return asColumn(arg);
    return name === "log" || (name.includes("percentile") && at === 1) ? doubles(arg) : toPython(arg);
  });
  const notes = [...versionNotes(name), ...(/^randn?$/.test(name) ? [OTHER_DRAWS] : [])];
  return column(sparkFunction(name, ...written), { notes });
}

const STANDALONE = ["col", "lit", "when", "expr"];
for (const name of STANDALONE) watchFunction(name, functionCall);
watch(
  F,
  Object.keys(F).filter((name) => name !== "broadcast" && !STANDALONE.includes(name)),
  functionCall,
);

let lambdaDepth = 0;

/** The user's function, noting what it makes of its parameters. */
function asLambda(fn: (...columns: Column[]) => unknown): typeof fn {
  const noting = (...columns: Column[]) => {
    const names = columns.map((_, at) => "xyz"[at] + (lambdaDepth > 0 ? lambdaDepth + 1 : ""));
    columns.forEach((own, at) => origins.set(own, column(word(names[at]), { isParameter: true })));
    lambdaDepth++;
    try {
      const body = watching(() => fn(...columns));
      origins.set(noting, column(lambda(names, asColumn(body)), { isParameter: lambdaDepth > 1 }));
      return body;
    } finally {
      lambdaDepth--;
    }
  };
  return Object.defineProperty(noting, "length", { value: fn.length });
}

const higherOrder = F as unknown as Record<string, (...args: unknown[]) => Column>;
for (const name of TAKE_LAMBDAS.split(" ")) {
  const original = higherOrder[name];
  higherOrder[name] = (...args) =>
    original(...args.map((arg) => (typeof arg === "function" ? asLambda(arg as never) : arg)));
}

const BOUNDS = new Map([
  [-Infinity, "unboundedPreceding"],
  [0, "currentRow"],
  [Infinity, "unboundedFollowing"],
]);

watch(WindowSpec.prototype, "partitionBy orderBy rowsBetween rangeBetween", ({ name, self, args }: Call) => {
  const written = args
    .flat()
    .map((arg) => (BOUNDS.has(arg) ? member(WINDOW, BOUNDS.get(arg)!) : toPython(arg)));
  return newStep(method(toPython(self), name, ...written), { noun: "window" });
});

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

watchFunction("udf", ({ args: [fn, type] }) => {
  const [args, traits] = userFunction(fn.name || "udf", type);
  return newStep(sparkFunction("udf", ...args), traits);
});
watch(UDFRegistration.prototype, "register", ({ args: [name, , type] }: Call) => {
  const [args, traits] = userFunction(name, type);
  const step = effect(method(member(SPARK, "udf"), "register", scalar(name), ...args), traits);
  sqlNames.set(name.toLowerCase(), step);
  return step;
});
watchFunction("udf()", ({ args: [made, ...columns] }) =>
  column(call(ref(stepOf(made)), columns.map(toPython))),
);
