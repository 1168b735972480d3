import { METRICS } from "../../automl/settings.ts";
import { refitted } from "../../automl/interval.ts";
import { countOf, KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { ranked } from "../../core/output.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import { scanFiles } from "../../frame/io/scan-files.ts";
import type { Run } from "../../frame/run.ts";
import { loadStage } from "../../ml/persistence/load.ts";
import { markPrepared } from "../../ml/preparation/row-steps.ts";
import { thresholdOf, withThreshold } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { CrossValidator } from "../../ml/tuning/cross-validator.ts";
import { describeStep } from "../../recipe/steps.ts";
import { runPath } from "../paths.ts";
import { withRunSteps, unchangedTable } from "../registry/run-steps.ts";
import type { RunRecord } from "./read-runs.ts";
import { refits, runOfModel } from "./recording.ts";
import type { RunWriter } from "./run-writer.ts";
import { deliveredTrial, rankedTrials } from "./trials.ts";

export async function rowsOfRun({ id, name, has, source }: RunRecord, run: Run): Promise<DataFrame> {
  if (has.rows) {
    const plan = await scanFiles([runPath(id, "rows")], { format: "parquet" }, run);
    markPrepared(plan, source?.steps.map(describeStep) ?? []);
    return new DataFrame(plan);
  }
  throw new KindlingError(
    `The run "${name}" has not kept its rows. Read them again, and pass them on as in bestModel({ rows }).`,
  );
}

/** The run's own copy of its rows, or else its table, if that has not changed since. */
export async function rowsOf(record: RunRecord, run: Run): Promise<DataFrame> {
  const { source, has } = record;
  if (has.rows) return rowsOfRun(record, run);
  if (!source) throw new KindlingError("This run's rows were too many to keep, and this needs them.");
  const table = await unchangedTable(record, run);
  if (table) return table.frame;
  throw new KindlingError(
    `"${source.path}" has changed since this run, which has no copy of its rows. Search again.`,
  );
}

/** The stored model, or else a new fit of the chosen trial. */
export async function modelOfRun(
  record: RunRecord,
  options: { metric?: string; iteration?: number; rows?: DataFrame },
  run: Run,
  writer?: RunWriter,
): Promise<Transformer> {
  const iteration = chosenIteration(record, options);
  const { rows } = options;
  if (rows) planOf(rows, "bestModel's rows");
  const isDelivered = iteration === undefined && !rows && (writer?.model !== undefined || record.has.model);
  let model = isDelivered
    ? (writer?.model ?? (await loadStage<Transformer>(runPath(record.id, "model"), run)))
    : await refit(record, iteration, rows, run, writer);
  if (!isDelivered && record.source?.inModel) model = await withRunSteps(model, record, run);
  if (record.threshold !== undefined && thresholdOf(model) !== undefined)
    model = withThreshold(model, record.threshold);
  runOfModel.set(model, record.id);
  if (!isDelivered) refits.add(model);
  return model;
}

async function refit(
  record: RunRecord,
  iteration: number | undefined,
  given: DataFrame | undefined,
  run: Run,
  writer?: RunWriter,
): Promise<Transformer> {
  const { automl, tuning } = record;
  if (automl?.report) {
    const trial = iteration ?? deliveredIteration(record);
    if (writer?.refit && !given) return writer.refit(trial, run);
    const { plan } = given ?? (await rowsOfRun(record, run));
    return refitted(automl.params, automl.report, trial, plan, run);
  }
  if (record.forecast)
    throw new KindlingError(
      record.has.model
        ? "A forecast takes other rows with update. Use bestModel() alone, and then that."
        : `The run "${record.name}" ended before it had a forecast. Run it again.`,
    );
  if (!tuning)
    throw new KindlingError(`The run "${record.name}" has no model. Keep one with logModel(model).`);
  const trial = iteration ?? bestTrial(record, tuning.metric);
  if (writer?.refit && !given) return writer.refit(trial, run);
  const rows = given ?? (await rowsOfRun(record, run));
  const validator = await loadStage<CrossValidator>(runPath(record.id, "search"), run);
  return validator
    .getEstimator()
    .fitIn(run, rows.plan, validator.getEstimatorParamMaps()[tuning.finished[trial - 1].at]);
}

/** The delivered trial, or undefined for the ensemble. An interrupted search has no ensemble. */
export function deliveredIteration(record: RunRecord): number | undefined {
  const { ensemble, metric } = record.automl!.report!;
  return ensemble?.length ? undefined : bestTrial(record, metric);
}

/** Undefined stands for the model that the run delivers. */
function chosenIteration(record: RunRecord, { metric, iteration }: { metric?: string; iteration?: number }) {
  const report = record.automl?.report;
  if (metric !== undefined && iteration !== undefined)
    throw new KindlingError("bestModel takes a metric or an iteration. Leave one of them out.");
  if (metric !== undefined && metric === record.tuning?.metric) return undefined;
  const chosen = metric === undefined ? iteration : bestTrial(record, metric);
  if (chosen === undefined) return undefined;
  const count = (report?.trials ?? record.tuning?.finished ?? []).length;
  const isKnown = Number.isInteger(chosen) && chosen >= 1 && chosen <= count;
  requireThat(
    isKnown,
    "The iteration",
    `that of one of the run's ${countOf(count, "trial")}, from 1`,
    chosen,
  );
  const trial = report?.trials.find((known) => known.iteration === chosen);
  if (trial?.error) throw new KindlingError(`Iteration ${chosen} failed, so it has no model. ${trial.error}`);
  return report && trial === deliveredTrial(report) ? undefined : chosen;
}

function bestTrial({ name, automl, tuning }: RunRecord, metric: string): number {
  const report = automl?.report;
  const known: readonly string[] = report ? METRICS[report.task] : tuning ? [tuning.metric] : [];
  if (known.length === 0)
    throw new KindlingError(`The run "${name}" tried no settings. Use bestModel() alone.`);
  requireThat(
    known.includes(metric),
    "The metric",
    `one that this run measured: ${listNames(known)}`,
    metric,
  );
  if (report) {
    const [best] = rankedTrials(report, metric as typeof report.metric);
    if (best && metric in best.scores) return best.iteration;
  } else {
    const [best] = ranked(tuning!);
    if (best?.score !== undefined) return (tuning!.finished as unknown[]).indexOf(best) + 1;
  }
  throw new KindlingError(
    `No trial of the run "${name}" has a score, so it has no model. Run it again, for longer.`,
  );
}
