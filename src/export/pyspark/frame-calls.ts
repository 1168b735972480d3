// DataFrames, and the objects that their methods go through.
import { DataFrame } from "../../frame/data-frame.ts";
import { FrameActions } from "../../frame/frame-actions.ts";
import { isRecord } from "../../frame/io/infer-type.ts";
import { GroupedData } from "../../frame/operations/grouped-data.ts";
import { DataFrameNaFunctions } from "../../frame/operations/missing-values.ts";
import { DataFrameStatFunctions } from "../../frame/operations/statistics.ts";
import { columnsFrom } from "../../frame/schema.ts";
import { F } from "../../frame/spark-functions.ts";
import { functionNote } from "./column-calls.ts";
import { ifAllowed, stubFor } from "./helpers.ts";
import {
  dict,
  helper,
  index,
  keyword,
  keywords,
  list,
  member,
  method,
  ref,
  scalar,
  sparkFunction,
  word,
  type Py,
} from "./python.ts";
import { needsOfSql } from "./sql-text.ts";
import { newStep, origins, OTHER_DRAWS, recording, sqlNames, type Step, type StepTraits } from "./steps.ts";
import { doubles, knownStep, schemaText, stepOf, toPython, withOptions } from "./values.ts";
import { effect, leaveOut, printed, watch, type Call } from "./watch.ts";

const MOST_PRINTED_ROWS = 20;
const RENAMED: Record<string, string> = { except: "subtract", drop_duplicates: "dropDuplicates" };

export const frame = (code: Py, traits: StepTraits = {}) => newStep(code, { noun: "frame", ...traits });

/** The same method in PySpark, with these arguments. */
function alike(write: (args: Call["args"]) => Py[], traits: (args: Call["args"]) => StepTraits = () => ({})) {
  return ({ name, self, args }: Call) =>
    frame(method(toPython(self), RENAMED[name] ?? name, ...write(args)), traits(args));
}

const plainly = alike((args) => args.map(toPython));
const flattened = alike((args) => args.flat().map(toPython));
const optioned = alike(withOptions);
const draws = () => ({ notes: [OTHER_DRAWS] });
const { prototype } = DataFrame;

watch(
  prototype,
  `withColumn withColumns withColumnRenamed withColumnsRenamed colRegex alias distinct crossJoin union unionAll intersect
  intersectAll except exceptAll subtract offset limit unpivot melt crosstab`,
  plainly,
);
watch(prototype, "select drop toDF groupBy groupby rollup cube describe summary agg", flattened);
watch(prototype, "join unionByName dropna", optioned);
watch(
  prototype,
  "orderBy sort sortWithinPartitions",
  alike((args) => withOptions(args.flat())),
);
watch(
  prototype,
  "filter where selectExpr",
  alike(
    (args) => args.flat().map(toPython),
    (args) => needsOfSql(...args.flat().filter((arg) => typeof arg === "string")),
  ),
);
watch(
  prototype,
  "dropDuplicates drop_duplicates",
  alike((args) =>
    args.length === 0 || isRecord(args[0]) ? withOptions(args) : [list(args.flat().map(nameOf))],
  ),
);
watch(prototype, "col", ({ self, args }: Call) =>
  newStep(index(toPython(self), scalar(args[0])), { noun: "column" }),
);
watch(prototype, "na stat", ({ name, self }: Call) => frame(member(toPython(self), name)));
watch(prototype, "sample", alike(sampleArguments, draws));

function nameOf(column: string | { expr: { path: string[] } }): Py {
  return scalar(typeof column === "string" ? column : column.expr.path.join("."));
}

function sampleArguments([first, ...rest]: Call["args"]): Py[] {
  const [withReplacement, fraction, seed] = isRecord(first)
    ? [first.withReplacement, first.fraction, first.seed]
    : typeof first === "number"
      ? [false, first, ...rest]
      : [first, ...rest];
  return keywords({ withReplacement: withReplacement || undefined, fraction: doubles(fraction), seed });
}

watch(prototype, "randomSplit", ({ self, args: [weights, seed], result }: Call<DataFrame, DataFrame[]>) => {
  const whole = frame(method(toPython(self), "randomSplit", doubles(weights), ...keywords({ seed })), {
    ...draws(),
    stays: true,
  });
  whole.parts = result.map((part) => {
    origins.set(part, frame(ref(whole), { partOf: whole, noun: "part" }));
    return origins.get(part)!;
  });
  return undefined;
});

watch(prototype, "map", ({ self, args: [fn, schema] }: Call) => {
  const name = fn.name || "given to map";
  const rows = method(member(toPython(self), "rdd"), "map", helper(stubFor(name, "row")));
  const columns = schema === undefined ? [] : [schemaText(columnsFrom(schema))];
  return frame(method(rows, "toDF", ...columns), {
    notes: [functionNote(name, "with select and column functions, which are faster")],
  });
});

// Here these change nothing, but on a cluster they do, so what follows them needs an origin of its own.
const twinOf = (given: unknown) => (given instanceof DataFrame ? new DataFrame(given.plan) : given);
for (const name of ["repartition", "coalesce", "hint"]) {
  Object.defineProperty(prototype, name, {
    value(this: DataFrame) {
      return twinOf(this);
    },
  });
}
Object.assign(F, { broadcast: twinOf });
watch(prototype, "repartition coalesce hint", flattened);
watch(F, "broadcast", ({ args }: Call) => frame(sparkFunction("broadcast", toPython(args[0]))));

watch(GroupedData.prototype, "agg count avg mean sum min max", flattened);
watch(
  GroupedData.prototype,
  "pivot",
  alike(([column, ...values]) => [nameOf(column), ...values.map(toPython)]),
);

/** The first argument may be a dict, and only a later object holds options. */
const afterFirst = alike(([first, ...rest]) => [toPython(first), ...withOptions(rest)]);
watch(prototype, "fillna", afterFirst);
watch(DataFrameNaFunctions.prototype, "fill", afterFirst);
watch(DataFrameNaFunctions.prototype, "drop", optioned);
watch(
  DataFrameNaFunctions.prototype,
  "replace",
  alike(([first, ...rest]) => {
    const hasBareSubset = (first instanceof Map || isRecord(first)) && rest.length > 0 && !isRecord(rest[0]);
    return [toPython(first), ...withOptions(hasBareSubset ? [{ subset: rest[0] }] : rest)];
  }),
);

for (const owner of [prototype, DataFrameStatFunctions.prototype]) {
  watch(owner, "corr cov", ({ name, self, args, result }: Call) =>
    printed(
      method(toPython(self), name, ...args.map(toPython)),
      `${name} of ${args[0]} and ${args[1]}`,
      result,
      { noun: name },
    ),
  );
  watch(
    owner,
    "sampleBy",
    alike(([column, shares, ...seed]) => {
      const entries = shares instanceof Map ? [...shares] : Object.entries(shares);
      return [
        toPython(column),
        dict(entries.map(([key, share]) => [toPython(key), doubles(share)])),
        ...seed.map(toPython),
      ];
    }, draws),
  );
}
watch(DataFrameStatFunctions.prototype, "crosstab", plainly);
watch(
  DataFrameStatFunctions.prototype,
  "approxQuantile",
  ({ name, self, args: [columns, shares, error = 0.001], result }: Call) =>
    printed(
      method(toPython(self), name, toPython(columns), doubles(shares), doubles(error)),
      `Quantiles of ${columns}`,
      result,
      {
        noun: "quantiles",
      },
    ),
);

const actions = FrameActions.prototype;

watch(actions, "cache persist", ({ name, self }: Call<DataFrame>) => {
  effect(ifAllowed(toPython(self), name), { caches: stepOf(self), shows: true });
  return undefined;
});
watch(
  actions,
  "unpersist",
  ({ name, self }: Call) => void effect(ifAllowed(toPython(self), name), { shows: true }),
);
watch(actions, "show printSchema explain", ({ name, self, args }: Call) => {
  effect(method(toPython(self), name, ...withOptions(args)), { shows: true });
  return undefined;
});
watch(actions, "createOrReplaceTempView createTempView", ({ name, self, args }: Call) => {
  sqlNames.set(args[0].toLowerCase(), effect(method(toPython(self), name, scalar(args[0]))));
  return undefined;
});

const LABELS: Record<string, string> = {
  count: "Rows",
  isEmpty: "Empty",
  first: "First row",
  head: "First",
  take: "First",
  tail: "Last",
};

watch(
  actions,
  "count isEmpty first head take tail collect",
  ({ name, self, args, result }: Call<DataFrame>) => {
    if (name === "collect" && (result as unknown[]).length > MOST_PRINTED_ROWS) {
      const note =
        "collect() gave rows to TypeScript code, which does not carry over. The job shows the first rows.";
      effect(method(toPython(self), "show"), { shows: true, notes: [note] });
      return undefined;
    }
    const traits = { subject: stepOf(self), noun: Array.isArray(result) ? "rows" : "row" };
    return printed(
      method(toPython(self), name, ...args.map(toPython)),
      LABELS[name] ?? "Contents",
      result,
      traits,
    );
  },
);
watch(actions, "columns dtypes schema", ({ name, self }: Call<DataFrame>) =>
  printed(member(toPython(self), name), name, undefined, { subject: stepOf(self) }),
);
watch(actions, "toArrow", () =>
  leaveOut("toArrow() gave rows to TypeScript code, which does not carry over. On Spark, use toPandas()."),
);

/** What `display` showed. */
export function recordDisplay(shown: unknown): void {
  if (!recording.cell || !(shown instanceof DataFrame)) return;
  const step: Step | undefined = knownStep(shown);
  if (!step)
    leaveOut(
      "A table that only Kindling makes, such as coefficientTable, is not shown. On Spark, print the model's own values.",
    );
  else if (!step.isCommand)
    effect(method(ref(step), "show", keyword("truncate", word("False"))), { shows: true });
}
