// What a version keeps of how its model was made, so that its card outlives the run.
import * as v from "valibot";
import { METRICS } from "../../automl/settings.ts";
import { ColumnSummary } from "../../ml/preparation/column-summary.ts";
import type { RunRecord } from "../runs/read-runs.ts";
import { StoredSplit } from "../runs/run-format.ts";

const finite = v.pipe(v.number(), v.finite());

const Headline = v.object({
  metric: v.picklist([...METRICS.classification, ...METRICS.regression]),
  score: finite,
  low: finite,
  high: finite,
  baseline: finite,
  rows: v.number(),
});

export const Training = v.object({
  labelCol: v.optional(v.string()),
  path: v.optional(v.string()),
  rows: v.optional(v.number()),
  split: v.optional(StoredSplit),
  leaks: v.optional(v.array(v.string())),
  warnings: v.optional(v.array(v.string())),
  headline: v.optional(Headline),
  /** The columns that the fitted stages read, the most important first. */
  ranking: v.optional(v.array(v.string())),
  /** Only for a model whose stages keep none. */
  summary: v.optional(v.array(ColumnSummary)),
});
export type Training = v.InferOutput<typeof Training>;

/** The held-out scores are kept only if `isDelivered`, since a refitted model has none. */
export function trainingOfRun(
  { automl, source, data, split, leaks }: RunRecord,
  isDelivered: boolean,
): Training {
  const report = automl?.report;
  const headline = v.safeParse(Headline, { ...report?.headline, metric: report?.metric });
  const warnings = report?.guardrails
    .filter(({ kind }) => kind !== "leak" || !leaks)
    .map(({ message }) => message);
  return {
    labelCol: report?.labelCol,
    path: source?.path,
    rows: report?.rows ?? data?.rows,
    split,
    leaks,
    warnings,
    headline: isDelivered && headline.success ? headline.output : undefined,
    ranking: report?.importances?.map(({ column }) => column),
  };
}

/** For a version that was registered without these facts, they come from its run while that lasts. */
export function trainingOf(
  version: { training?: Training; run?: { id: string; metrics: object } },
  runs: readonly RunRecord[],
): Training {
  const run = runs.find(({ id }) => id === version.run?.id);
  return (
    version.training ?? (run ? trainingOfRun(run, Object.keys(version.run?.metrics ?? {}).length > 0) : {})
  );
}
