// DataFrames, and the objects that their methods go through.
import { DataFrame } from "../../frame/data-frame.ts";
import { isRecord } from "../../frame/io/infer-type.ts";
import { GroupedData } from "../../frame/operations/grouped-data.ts";
import { DataFrameNaFunctions } from "../../frame/operations/missing-values.ts";
import { DataFrameStatFunctions } from "../../frame/operations/statistics.ts";
import { columnsFrom } from "../../frame/schema.ts";
import { Call, stepOf, translate, valueOf } from "./calls.ts";
import type { Py, StepTraits } from "./code.ts";
import { functionName, functionNote } from "./column-calls.ts";
import { ifAllowed, stubFor } from "./helpers.ts";
import { dict, helper, index, keyword, list, member, method, ref, scalar, word } from "./python.ts";
import { needsOfSql } from "./sql-text.ts";
import { column, effect, frame, newStep, OTHER_DRAWS, printed, unknown } from "./steps.ts";
import { asKeywords, doubles, flat, schemaText, toPython, withOptions } from "./values.ts";

const MOST_PRINTED_ROWS = 20;
const RENAMED: Record<string, string> = { except: "subtract", drop_duplicates: "dropDuplicates" };

/** The same method in PySpark, with these arguments. */
function alike(write: (args: Call["args"]) => Py[], traits: (call: Call) => StepTraits = () => ({})) {
  return (call: Call) =>
    frame(method(toPython(call.self), RENAMED[call.name] ?? call.name, ...write(call.args)), traits(call));
}

const plainly = alike((args) => args.map(toPython));
const flattened = alike((args) => flat(args).map(toPython));
const optioned = alike(withOptions);
export const needsSpark4 = (name: string): string => `${name} needs Spark 4.0 or later.`;
const draws = () => ({ notes: [OTHER_DRAWS] });

translate(
  DataFrame,
  `withColumn withColumns withColumnRenamed withColumnsRenamed colRegex alias distinct crossJoin union unionAll intersect
  intersectAll except exceptAll subtract offset limit unpivot melt crosstab freqItems`,
  plainly,
);
translate(DataFrame, "select drop toDF groupBy groupby rollup cube describe summary agg", flattened);
translate(DataFrame, "join unionByName dropna", optioned);
translate(
  DataFrame,
  "orderBy sort sortWithinPartitions",
  alike((args) => withOptions(flat(args))),
);
translate(
  DataFrame,
  "filter where selectExpr",
  alike(
    (args) => flat(args).map(toPython),
    ({ views, plain }) => needsOfSql(views, ...plain.flat().filter((arg) => typeof arg === "string")),
  ),
);
translate(
  DataFrame,
  "dropDuplicates drop_duplicates",
  alike((args) =>
    args.length === 0 || isRecord(args[0]) ? withOptions(args) : [list(flat(args).map(nameOf))],
  ),
);
translate(DataFrame, "col", ({ self, args }) =>
  newStep(index(toPython(self), toPython(args[0])), { noun: "column" }),
);
translate(DataFrame, "na stat", ({ name, self }) => frame(member(toPython(self), name)));
translate(
  DataFrame,
  "transpose lateralJoin",
  alike(
    (args) => args.map(toPython),
    ({ name }) => ({ notes: [needsSpark4(name)] }),
  ),
);
translate(DataFrame, "scalar exists", ({ name, self }) =>
  column(method(toPython(self), name), { notes: [needsSpark4(name)] }),
);
translate(DataFrame, "toJSON", ({ self }) =>
  frame(method(toPython(self), "selectExpr", scalar("to_json(struct(*)) AS value"))),
);
// The other kind needs a folder that the cluster shares.
translate(DataFrame, "checkpoint localCheckpoint", ({ self, args }) =>
  frame(method(toPython(self), "localCheckpoint", ...args.map(toPython)), { stays: true }),
);
translate(
  DataFrame,
  "foreach",
  () =>
    "foreach() gave rows to TypeScript code, which does not carry over. On Spark, write the function in Python.",
);
translate(DataFrame, "sample", alike(sampleArguments, draws));

/** PySpark takes only a column's name here. */
function nameOf(own: unknown): Py {
  if (!(own instanceof Call)) return toPython(own);
  if (/^(F\.)?col$/.test(own.name)) return toPython(own.args[0]);
  return ref(
    unknown("On Spark, pivot and dropDuplicates take only names. Give the column one with withColumn first."),
  );
}

function sampleArguments([first, ...rest]: Call["args"]): Py[] {
  const [withReplacement, fraction, seed] = isRecord(first)
    ? [first.withReplacement, first.fraction, first.seed]
    : typeof valueOf(first) === "number"
      ? [false, first, ...rest]
      : [first, ...rest];
  return [
    ...asKeywords({ withReplacement: withReplacement || undefined }),
    keyword("fraction", doubles(fraction)),
    ...asKeywords({ seed }),
  ];
}

translate(DataFrame, "randomSplit", ({ self, args: [weights, seed], plain }) => {
  const whole = frame(method(toPython(self), "randomSplit", doubles(weights), ...asKeywords({ seed })), {
    ...draws(),
    stays: true,
  });
  whole.parts = plain[0].map(() => frame(ref(whole), { partOf: whole, noun: "part" }));
  return whole;
});
translate(Array, "split", ({ self, plain: [at] }) => stepOf(self).parts![at]);

translate(DataFrame, "map", ({ self, plain: [fn, schema] }) => {
  const name = functionName(fn) || "given to map";
  const rows = method(member(toPython(self), "rdd"), "map", helper(stubFor(name, "row")));
  const columns = schema === undefined ? [] : [schemaText(columnsFrom(schema))];
  return frame(method(rows, "toDF", ...columns), {
    notes: [functionNote(name, "with select and column functions, which are faster")],
  });
});

translate(DataFrame, "repartition coalesce hint", flattened);
translate(GroupedData, "agg count avg mean sum min max", flattened);
translate(
  GroupedData,
  "pivot",
  alike(([key, ...values]) => [nameOf(key), ...values.map(toPython)]),
);

/** The first argument may be a dict, and only a later object holds options. */
const afterFirst = alike(([first, ...rest]) => [toPython(first), ...withOptions(rest)]);
translate(DataFrame, "fillna", afterFirst);
translate(DataFrameNaFunctions, "fill", afterFirst);
translate(DataFrameNaFunctions, "drop", optioned);
translate(
  DataFrameNaFunctions,
  "replace",
  alike(([first, ...rest]) => {
    const hasBareSubset = (first instanceof Map || isRecord(first)) && rest.length > 0 && !isRecord(rest[0]);
    return [toPython(first), ...withOptions(hasBareSubset ? [{ subset: rest[0] }] : rest)];
  }),
);

for (const owner of [DataFrame, DataFrameStatFunctions]) {
  translate(owner, "corr cov", ({ name, self, args, plain, entry: { result } }) =>
    printed(
      method(toPython(self), name, ...args.map(toPython)),
      `${name} of ${plain[0]} and ${plain[1]}`,
      result,
      { noun: name },
    ),
  );
  translate(
    owner,
    "sampleBy",
    alike(([key, shares, ...seed]) => {
      const entries = shares instanceof Map ? [...shares] : Object.entries(shares);
      return [
        toPython(key),
        dict(entries.map(([value, share]) => [toPython(value), doubles(share)])),
        ...seed.map(toPython),
      ];
    }, draws),
  );
}
translate(DataFrameStatFunctions, "crosstab freqItems", plainly);
translate(
  DataFrameStatFunctions,
  "approxQuantile",
  ({ name, self, args: [columns, shares, error = 0.001], entry: { result } }) =>
    printed(
      method(toPython(self), name, toPython(columns), doubles(shares), doubles(error)),
      `Quantiles of ${valueOf(columns)}`,
      result,
      {
        noun: "quantiles",
      },
    ),
);

translate(DataFrame, "cache persist", ({ name, self }) =>
  effect(ifAllowed(toPython(self), name), { caches: stepOf(self), shows: true }),
);
translate(DataFrame, "unpersist", ({ name, self }) =>
  effect(ifAllowed(toPython(self), name), { shows: true }),
);
translate(DataFrame, "show printSchema explain", ({ name, self, args }) =>
  effect(method(toPython(self), name, ...withOptions(args)), { shows: true }),
);
translate(
  DataFrame,
  "createOrReplaceTempView createTempView createOrReplaceGlobalTempView createGlobalTempView",
  ({ name, self, args }) => effect(method(toPython(self), name, toPython(args[0]))),
);

const LABELS: Record<string, string> = {
  count: "Rows",
  isEmpty: "Empty",
  first: "First row",
  head: "First",
  take: "First",
  tail: "Last",
};

translate(
  DataFrame,
  "count isEmpty first head take tail collect",
  ({ name, self, args, entry: { result } }) => {
    const code = method(toPython(self), name, ...args.map(toPython));
    const noun = Array.isArray(result) ? "rows" : name === "count" ? name : "row";
    if (name !== "collect" || (Array.isArray(result) && result.length <= MOST_PRINTED_ROWS))
      return printed(code, LABELS[name] ?? "Contents", result, { subject: stepOf(self), noun });
    const note =
      "collect() gave rows to TypeScript code, which does not carry over. The job shows the first rows.";
    const gives = newStep(code, { noun, stays: true });
    return effect(method(toPython(self), "show"), { shows: true, notes: [note], gives });
  },
);
translate(DataFrame, "columns dtypes schema", ({ name, self }) =>
  printed(member(toPython(self), name), name, undefined, { subject: stepOf(self) }),
);
translate(
  DataFrame,
  "toArrow",
  () => "toArrow() gave rows to TypeScript code, which does not carry over. On Spark, use toPandas().",
);
translate(DataFrame, "display", ({ self: { step } }) => {
  if (!step)
    return "A table that only Kindling makes, such as coefficientTable, is not shown. On Spark, print the model's own values.";
  return step.isCommand
    ? undefined
    : effect(method(ref(step), "show", keyword("truncate", word("False"))), { shows: true });
});
