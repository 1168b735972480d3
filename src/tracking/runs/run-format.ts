// What a run's files hold.
import * as v from "valibot";
import type { AutoMLReport } from "../../automl/report.ts";
import { FAMILIES, METRICS, type AutoMLParams } from "../../automl/settings.ts";
import { StoredReport } from "../../forecast/report.ts";
import type { AutoForecastParams } from "../../forecast/settings.ts";
import { Step } from "../../recipe/steps.ts";
import { currentSteps, RECIPE_VERSION, RecipeVersion } from "../../recipe/stored-recipe.ts";
import { StoredDecision } from "../decisions/decision.ts";
import { StoredTags } from "../notes.ts";

const time = v.pipe(v.string(), v.isoTimestamp());
const texts = v.array(v.string());
/** JSON writes a number that is not finite as null. */
const figure = v.pipe(
  v.nullable(v.number()),
  v.transform((value) => value ?? NaN),
);
/** These are written into the code of a notebook. */
const identifier = v.pipe(v.string(), v.regex(/^[A-Za-z]\w*$/));
const metric = v.picklist([...METRICS.classification, ...METRICS.regression]);
const scores = v.record(metric, v.number());
const plain = v.union([v.string(), v.number(), v.boolean(), v.null()]);
const params = v.record(v.string(), v.union([plain, v.array(plain)]));

export const StoredSplit = v.object({
  kind: v.picklist(["random", "time", "group"]),
  column: v.optional(v.string()),
  reason: v.optional(v.string()),
});

const Report = v.looseObject({
  labelCol: v.string(),
  task: v.picklist(["classification", "regression"]),
  metric,
  classes: texts,
  rows: v.number(),
  validation: v.string(),
  split: v.optional(v.looseObject(StoredSplit.entries)),
  delivery: v.optional(v.looseObject({ rows: v.number(), reason: v.optional(v.string()) })),
  columns: v.array(v.looseObject({ name: v.string(), role: v.string(), reason: v.optional(v.string()) })),
  guardrails: v.array(
    v.looseObject({ message: v.string(), fix: v.optional(v.object({ label: v.string(), params })) }),
  ),
  trials: v.array(
    v.looseObject({
      iteration: v.number(),
      family: v.picklist([...FAMILIES, "ensemble"]),
      model: identifier,
      params: v.record(identifier, v.union([plain, v.array(v.number())])),
      rows: v.number(),
      seconds: v.number(),
      scores,
      error: v.optional(v.string()),
    }),
  ),
  phase: v.string(),
  seconds: v.number(),
  ensemble: v.optional(v.array(v.object({ iteration: v.number(), weight: v.number() }))),
  headline: v.optional(
    v.looseObject({ score: figure, low: figure, high: figure, baseline: figure, rows: v.number(), scores }),
  ),
  importances: v.optional(v.array(v.object({ column: v.string(), importance: figure }))),
});

const Tuning = v.object({
  parameters: texts,
  metric: v.string(),
  isLargerBetter: v.boolean(),
  total: v.number(),
  /** `at` is the setting's place in the grid. */
  finished: v.array(v.object({ at: v.number(), values: texts, score: v.optional(v.number()) })),
});

const Data = v.object({
  fingerprint: v.string(),
  rows: v.number(),
  /** The fingerprint of a large table covers only its first rows. */
  hashedRows: v.number(),
  columns: v.array(v.object({ name: v.string(), type: v.string() })),
});

/** A file that the AutoML screen read, with its steps at the time. */
const Table = v.pipe(
  v.object({
    path: v.string(),
    version: v.optional(RecipeVersion, 1),
    steps: v.array(Step),
    /** Whether the run's models hold the steps. Those of the first release do not. */
    inModel: v.optional(v.boolean()),
  }),
  v.transform(({ version, steps, ...rest }) => ({
    ...rest,
    version: RECIPE_VERSION,
    steps: currentSteps(steps, version),
  })),
);

const logged = {
  name: v.optional(v.string()),
  tags: StoredTags,
  params: v.optional(params, {}),
  metrics: v.optional(v.record(v.string(), v.array(v.tuple([v.number(), figure]))), {}),
  data: v.optional(Data),
  threshold: v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(1))),
};

export const StoredNote = v.object({ ...logged, decision: v.optional(StoredDecision) });

export const StoredRun = v.object({
  ...logged,
  experiment: v.string(),
  kind: v.picklist(["automl", "forecast", "tuning", "fit", "custom"]),
  status: v.picklist(["running", "finished", "stopped", "failed"]),
  startedAt: time,
  updatedAt: time,
  endedAt: v.optional(time),
  error: v.optional(v.string()),
  seed: v.optional(v.number()),
  source: v.optional(Table),
  validation: v.optional(Table),
  automl: v.optional(
    v.object({
      params: v.custom<AutoMLParams>((value) => v.is(params, value)),
      report: v.optional(
        v.pipe(
          Report,
          v.transform((report) => report as unknown as AutoMLReport),
        ),
      ),
    }),
  ),
  forecast: v.optional(
    v.object({
      params: v.custom<AutoForecastParams>((value) => v.is(params, value)),
      /** Whether its rows were added to an earlier forecast. */
      isUpdate: v.optional(v.boolean()),
      report: v.optional(StoredReport),
    }),
  ),
  tuning: v.optional(Tuning),
});

export const StoredChart = v.object({
  spec: v.record(v.string(), v.unknown()),
  description: v.string(),
  note: v.optional(v.string()),
});

export type StoredNote = v.InferOutput<typeof StoredNote>;
export type StoredRun = v.InferOutput<typeof StoredRun>;
export type TuningRecord = v.InferOutput<typeof Tuning>;
