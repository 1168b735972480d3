import type { AutoMLReport } from "../../automl/report.ts";
import type { Metric } from "../../automl/settings.ts";
import { Chart } from "../../charts/chart.ts";
import { isVegaLite, ownChart, type VegaLiteSpec } from "../../charts/own-spec.ts";
import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../../core/options.ts";
import { action } from "../../frame/boundary.ts";
import { activeSession } from "../../frame/session-state.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import { requireThreshold, withThreshold } from "../../ml/preparation/whole-model.ts";
import { Transformer } from "../../ml/stage.ts";
import { COST_OPTIONS, type Costs } from "../decisions/decision.ts";
import { segmentsOfRun, segmentTable } from "../decisions/errors-by-segment.ts";
import { decideInRun, profitOfRun } from "../decisions/profit-curve.ts";
import type { ProfitCurve } from "../decisions/profit.ts";
import { LIST_OPTIONS, rankedByRecord, type ListOptions } from "../decisions/rank-rows.ts";
import { addNote, checkedTags, namedValues, type TagChanges } from "../notes.ts";
import { newId, runPath } from "../paths.ts";
import { storeThreshold } from "../report/threshold.ts";
import { jsonBytes, type RecordFiles } from "../stored-json.ts";
import { summarise } from "./fingerprint.ts";
import { detailsOf, readRun, type History, type RunRecord } from "./read-runs.ts";
import { plainParam, runOfModel, storeStage } from "./recording.ts";
import type { RunDetails, RunParams } from "./run-details.ts";
import type { StoredNote } from "./run-format.ts";
import { modelOfRun, rowsOfRun } from "./run-models.ts";
import { trialsTable } from "./run-tables.ts";
import type { RunWriter } from "./run-writer.ts";

export interface BestModelOptions {
  /** The trial that is best by this metric, in place of the one that the search used. */
  metric?: Metric;
  /** The model of one trial, from 1. */
  iteration?: number;
  /** The rows to fit it on, where the run has not kept its own. */
  rows?: DataFrame;
}

type Change = (history: History) => Partial<StoredNote>;

/** @internal */
export function checkedParams(params: unknown): RunParams {
  return Object.fromEntries(
    namedValues(params, "The parameters").map(([name, value]) => [name, plainParam(value)]),
  );
}

/** One recorded piece of work. More can be logged to it at any time, also after it has ended. */
export class ExperimentRun {
  /** Identifies it in the workspace. */
  readonly id: string;
  /** The name of its experiment. */
  readonly experiment: string;
  /** What it is called in lists. */
  readonly name: string;
  private readonly writer: RunWriter | undefined;

  /** @internal */
  constructor({ id, experiment, name }: Pick<RunDetails, "id" | "experiment" | "name">, writer?: RunWriter) {
    this.id = id;
    this.experiment = experiment;
    this.name = name;
    this.writer = writer;
  }

  /** Its status, parameters, metrics, tags, seed and data, as they are now. */
  details(): Promise<RunDetails> {
    return this.reading("details", detailsOf);
  }

  /** A metric's value at each step. */
  history(metric: string): Promise<{ step: number; value: number }[]> {
    return this.reading("history", ({ history }) => {
      requireKnownOptions({ [metric]: true }, Object.keys(history), "This run's list of metrics");
      return history[metric].map(([step, value]) => ({ step, value }));
    });
  }

  /** What an AutoML run found: its guardrails, trials, headline score and importances. */
  report(): Promise<AutoMLReport> {
    return this.reading("report", ({ automl, forecast }) => {
      if (automl?.report) return structuredClone(automl.report);
      if (forecast)
        throw new KindlingError(
          `The run "${this.name}" is a forecast. Its report is that of its bestModel().`,
        );
      throw new KindlingError(`The run "${this.name}" has no AutoML report. Use details() or trials().`);
    });
  }

  /** A row for each trial of its search, in the order in which they finished. */
  trials(): Promise<DataFrame> {
    return this.reading("trials", trialsTable);
  }

  /** The rows that an AutoML run searched on, after any steps. Its models do not take those again. */
  rows(): Promise<DataFrame> {
    return this.reading("rows", rowsOfRun);
  }

  /** The model that it delivered. That of an `iteration`, or the best by another `metric`, is fitted now. */
  bestModel<Model extends Transformer = Transformer>(options: BestModelOptions = {}): Promise<Model> {
    requireKnownOptions(options, ["metric", "iteration", "rows"], "bestModel");
    return action("bestModel", undefined, (run) => this.bestModelIn(run, options) as Promise<Model>);
  }

  /** @internal */
  async bestModelIn(run: Run, options: BestModelOptions = {}): Promise<Transformer> {
    return modelOfRun(await this.read(run), options, run, this.writer);
  }

  /** From now on, its models predict the second of two classes where its probability is above `threshold`. */
  setThreshold(threshold: number): Promise<void> {
    requireThreshold(threshold);
    return this.reading("setThreshold", async (record, run) => {
      // This refuses a model that can have none.
      withThreshold(await modelOfRun(record, {}, run, this.writer), threshold);
      await storeThreshold(run.files, this.id, threshold);
    });
  }

  /** What acting on an AutoML run's held-out rows earns at each threshold, and the best threshold. It changes nothing. */
  profitCurve(costs: Costs): Promise<ProfitCurve> {
    requireKnownOptions(costs, COST_OPTIONS, "profitCurve");
    return this.reading("profitCurve", async (record, run) => (await profitOfRun(record, costs, run)).curve);
  }

  /** Gives the same as `profitCurve`, and keeps the costs and the best threshold, for its models and for `rank`. */
  setCosts(costs: Costs): Promise<ProfitCurve> {
    requireKnownOptions(costs, COST_OPTIONS, "setCosts");
    return this.reading("setCosts", (record, run) => decideInRun(record, costs, run));
  }

  /** New rows as `rankRows` gives them, by its model and with its costs. */
  rank(rows: DataFrame, options: ListOptions = {}): Promise<DataFrame> {
    const plan = planOf(rows, "rank");
    requireKnownOptions(options, LIST_OPTIONS, "rank");
    return action("rank", "Ranking the rows", async (run) => {
      const record = await this.read(run);
      const scorer = { model: await modelOfRun(record, {}, run, this.writer), inputs: record.data?.columns };
      const recorded = { decision: record.decision, runId: this.id };
      return new DataFrame(await rankedByRecord(scorer, recorded, plan, options, run));
    });
  }

  /** What `errorsBySegment` gives, on an AutoML run's held-out rows and at its threshold. */
  errorsBySegment(): Promise<DataFrame> {
    return this.reading("errorsBySegment", async (record, run) =>
      segmentTable(await segmentsOfRun(record, run)),
    );
  }

  /** Records settings, as in `logParams({ maxDepth: 5 })`. */
  logParams(params: Readonly<Record<string, unknown>>): Promise<void> {
    const checked = checkedParams(params);
    return this.log("logParams", () => ({ params: checked }));
  }

  /** Records a figure. Without a `step`, it takes the one after this metric's last. */
  logMetric(name: string, value: number, step?: number): Promise<void> {
    requireText(name, "The metric's name");
    return this.logMetrics(Object.fromEntries([[name, value ?? null]]), step);
  }

  /** Records several figures, as in `logMetrics({ rmse, r2 })`. */
  logMetrics(metrics: Readonly<Record<string, number>>, step?: number): Promise<void> {
    const values = namedValues(metrics, "The metrics");
    for (const [name, value] of values)
      requireThat(typeof value === "number", `The metric "${name}"`, "a number", value);
    requireThat(step === undefined || Number.isFinite(step), "The step", "a number", step);
    return this.log("logMetrics", (history) => {
      const stepOf = (name: string) => step ?? (history[name]?.at(-1)?.[0] ?? -1) + 1;
      return {
        metrics: Object.fromEntries(values.map(([name, value]) => [name, [[stepOf(name), value as number]]])),
      };
    });
  }

  /** Adds or changes tags. Null takes one away. */
  setTags(tags: Readonly<TagChanges>): Promise<void> {
    const checked = checkedTags(tags);
    return this.log("setTags", () => ({ tags: checked }));
  }

  /** Records the columns, the number of rows and a fingerprint of them. */
  logData(frame: DataFrame): Promise<void> {
    const plan = planOf(frame, "logData");
    return action("logData", "Taking a fingerprint", async (run) => {
      const data = await summarise(plan, run);
      await this.store(run.files, () => ({ data }));
    });
  }

  /** Keeps a chart, or a Vega-Lite specification, with the run. */
  logChart(chart: Chart | VegaLiteSpec | Promise<Chart>): Promise<void> {
    return this.reading("logChart", async (_, run) => {
      const shown = await chart;
      requireThat(shown instanceof Chart || isVegaLite(shown), "The argument of logChart", "a chart", shown);
      const { spec, description, note } =
        shown instanceof Chart ? shown.toOutput() : await ownChart(shown, run);
      await run.files.write(
        runPath(this.id, "charts", `${newId()}.json`),
        jsonBytes({ spec, description, note }),
      );
    });
  }

  /** Keeps a fitted model with the run, for `bestModel` to give back. */
  logModel(model: Transformer): Promise<void> {
    requireThat(model instanceof Transformer, "The argument of logModel", "a fitted model", model);
    return this.reading("logModel", async ({ kind }, { session }) => {
      if (kind !== "custom")
        throw new KindlingError(
          `The run "${this.name}" keeps its own model. Log another in a run from startRun().`,
        );
      await storeStage(session, this.id, "model", model);
      runOfModel.set(model, this.id);
    });
  }

  /** Ends a run from `startRun`, and stores all that was logged. It works after Stop too. */
  end(status: "finished" | "stopped" | "failed" = "finished"): Promise<void> {
    const isKnown = ["finished", "stopped", "failed"].includes(status);
    requireThat(isKnown, "The status", '"finished", "stopped" or "failed"', status);
    return activeSession().actions.start("end", async () => {
      if (this.writer) return this.writer.end(status);
      throw new KindlingError("Only the notebook that started a run can end it, with what startRun() gave.");
    });
  }

  /** A line with its name, id and experiment. */
  toString(): string {
    return `Run "${this.name}" (${this.id}) of the experiment "${this.experiment}"`;
  }

  private async read({ files }: Run): Promise<RunRecord> {
    if (this.writer?.isLive) await this.writer.save();
    return readRun(files, this.id);
  }

  private reading<T>(name: string, use: (record: RunRecord, run: Run) => T | Promise<T>): Promise<T> {
    return action(name, undefined, async (run) => use(await this.read(run), run));
  }

  /** Queued as an action but not as a run, so that it also works after Stop. */
  private log(name: string, change: Change): Promise<void> {
    const { actions, host } = activeSession();
    return actions.start(name, () => this.store(host.files, change));
  }

  private async store(files: RecordFiles, change: Change): Promise<void> {
    if (!this.writer?.isLive) {
      const { history } = await readRun(files, this.id);
      return addNote(files, runPath(this.id), change(history));
    }
    const { record } = this.writer;
    const { params, tags, metrics = {}, data = record.data } = change(record.metrics);
    Object.assign(record.params, params);
    Object.assign(record.tags, tags);
    record.data = data;
    for (const [metric, steps] of Object.entries(metrics)) (record.metrics[metric] ??= []).push(...steps);
    await this.writer.changed();
  }
}
