// Each run's main metric, and one name for a metric that AutoML, Spark's evaluators and people spell differently.
import type { RunDetails } from "./run-details.ts";
import type { StoredRun } from "./run-format.ts";

/** Each metric's other spellings, in lower case and without separators. */
const SPELLINGS: Record<string, string[]> = {
  auc: ["areaunderroc", "rocauc", "aucroc", "auroc", "rocaucscore"],
  areaUnderPR: ["averageprecision", "prauc", "aucpr", "auprc"],
  logLoss: [],
  accuracy: ["acc", "accuracyscore"],
  balancedAccuracy: [],
  f1: ["f1score"],
  rmse: ["rootmeansquarederror"],
  mse: ["meansquarederror"],
  mae: ["meanabsoluteerror"],
  r2: ["r2score", "rsquared", "r²"],
  wape: [],
  mase: [],
};
const KNOWN = new Map(
  Object.entries(SPELLINGS).flatMap(([name, others]) =>
    [name.toLowerCase(), ...others].map((own) => [own, name]),
  ),
);

const known = (name: string) => KNOWN.get(name.toLowerCase().replace(/[\s_.-]/g, ""));

/** "auc" for "areaUnderROC" and "ROC AUC". A metric of the user's own keeps its name. */
export function metricKey(name: string): string {
  return known(name) ?? name;
}

/** A metric's value, in whichever spelling the run has it. */
export function metricOf({ metrics }: Pick<RunDetails, "metrics">, name: string): number | undefined {
  if (Object.hasOwn(metrics, name)) return metrics[name];
  return Object.entries(metrics).find(([own]) => metricKey(own) === metricKey(name))?.[1];
}

/** Of what a cell logged, lower is likelier to be the result: a score before any other figure, and a test before training. */
function standing(name: string): number {
  const [, before, rest, after] =
    /^(?:(train(?:ing)?|test|val(?:id(?:ation)?)?)[\s_./-]?)?(.*?)(?:[\s_./-]?(train(?:ing)?|test|val(?:id(?:ation)?)?))?$/is.exec(
      name,
    )!;
  const rows = (before ?? after ?? "").toLowerCase();
  return (known(rest) ? 0 : 2) + (rows.startsWith("train") ? 4 : rows.startsWith("val") ? 1 : 0);
}

/** What a search improves. Until AutoML has its held-out score, that is its best trial's. */
export function mainMetricOf({
  metrics,
  automl,
  forecast,
  tuning,
}: Pick<RunDetails, "metrics"> &
  Pick<StoredRun, "automl" | "forecast" | "tuning">): RunDetails["mainMetric"] {
  const own = forecast ? "wape" : (automl?.report?.metric ?? tuning?.metric);
  const logged = Object.keys(metrics).toSorted((a, b) => standing(a) - standing(b));
  const name = [...(own ? [own, `validation_${own}`] : []), ...logged].find((one) =>
    Object.hasOwn(metrics, one),
  );
  return name === undefined ? undefined : { name: metricKey(name), value: metrics[name] };
}
