// Statistics.
import { KernelDensity } from "../../ml/stat/kernel-density.ts";
import { METRICS } from "../../ml/stat/summary-metrics.ts";
import { Call, translate } from "./calls.ts";
import type { Helper, Py, Step } from "./code.ts";
import { call, helper, imported, method, sparkFunction } from "./python.ts";
import { column, frame, printed, unknown } from "./steps.ts";
import { doubles, toPython } from "./values.ts";

const stat = (name: string) => imported("pyspark.ml.stat", name);

const TEST_IN_JVM: Helper = {
  name: "test_in_jvm",
  uses: [imported("pyspark.sql", "DataFrame")],
  source: `def test_in_jvm(name, frame, features, label, flatten=False):
    """Spark has this test, but PySpark does not wrap it. Spark Connect cannot reach it."""
    test = getattr(spark._jvm.org.apache.spark.ml.stat, name)
    return DataFrame(test.test(frame._jdf, features, label, flatten), spark)`,
};

const KERNEL_DENSITY: Helper = {
  name: "kernel_density",
  uses: [imported("pyspark.mllib.stat", "KernelDensity")],
  source: `def kernel_density(frame, column, bandwidth, points):
    density = KernelDensity()
    density.setSample(frame.rdd.map(lambda row: float(row[column])))
    density.setBandwidth(bandwidth)
    return density.estimate(points).tolist()`,
};

/** A statistic reads the rows when it is called, so it keeps its place. */
const table = (code: Py) => frame(code, { stays: true });

const withoutDefault = (args: unknown[], value: unknown) =>
  (args.at(-1) === value ? args.slice(0, -1) : args).map(toPython);

translate(undefined, "ANOVATest.test FValueTest.test", ({ name, args }) =>
  table(call(helper(TEST_IN_JVM), withoutDefault([name.split(".")[0], ...args], false))),
);
translate(undefined, "ChiSquareTest.test", ({ args }) =>
  table(method(stat("ChiSquareTest"), "test", ...withoutDefault(args, false))),
);
translate(undefined, "Correlation.corr", ({ args }) =>
  table(method(stat("Correlation"), "corr", ...withoutDefault(args, "pearson"))),
);

translate(undefined, "KolmogorovSmirnovTest.test", ({ args }) =>
  args[2] instanceof Call
    ? unknown('On Spark, KolmogorovSmirnovTest takes only "norm", not a TypeScript function.')
    : table(
        method(
          stat("KolmogorovSmirnovTest"),
          "test",
          ...args.map((arg, at) => (at < 3 ? toPython : doubles)(arg)),
        ),
      ),
);

translate(undefined, "WelchTTest.test", () =>
  unknown(
    "Spark has no WelchTTest. Give each group's avg, stddev and count to SciPy's ttest_ind_from_stats.",
  ),
);

translate(KernelDensity, "estimate", ({ self, args: [points], entry }) => {
  const [settings, parts] = self.args;
  const args = [
    toPython(parts.frame),
    toPython(settings.column),
    doubles(settings.bandwidth),
    doubles(points),
  ];
  return printed(call(helper(KERNEL_DENSITY), args), `Density of ${settings.column}`, entry.result);
});

function aggregate(owner: Py, name: string, columns: unknown[]): Step {
  const args = columns.map((own) =>
    own instanceof Call ? toPython(own) : sparkFunction("col", toPython(own)),
  );
  return column(method(owner, name, ...args));
}

translate(
  undefined,
  METRICS.map((name) => `Summarizer.${name}`),
  ({ name, args }) => aggregate(stat("Summarizer"), name.split(".")[1], args),
);
// The receiver is the plain object that `Summarizer.metrics` gives.
translate(Object, "summary", ({ self, args }) =>
  aggregate(method(stat("Summarizer"), "metrics", ...self.args.map(toPython)), "summary", args),
);
