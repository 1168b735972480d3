import { KindlingError } from "../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../core/options.ts";
import { action } from "../frame/boundary.ts";
import { planOf, type DataFrame } from "../frame/data-frame.ts";
import type { Run } from "../frame/run.ts";
import { Estimator } from "../ml/stage.ts";
import { checkedTags, type Tags } from "./notes.ts";
import { runPath } from "./paths.ts";
import { checkedParams, ExperimentRun } from "./runs/experiment-run.ts";
import { endOnStop } from "./runs/end-on-stop.ts";
import { summarise } from "./runs/fingerprint.ts";
import { metricOf } from "./runs/main-metric.ts";
import { listRuns, readRun, type RunRecord } from "./runs/read-runs.ts";
import { DEFAULT_EXPERIMENT } from "./runs/recording.ts";
import type { RunStatus } from "./runs/run-details.ts";
import { runsTable } from "./runs/run-tables.ts";
import { RunWriter } from "./runs/run-writer.ts";
import { submitIn } from "./runs/submit.ts";

export interface SubmitOptions {
  /** What the run is called in lists. */
  name?: string;
  /** Texts to find the run by, as in `{ owner: "ana" }`. */
  tags?: Readonly<Tags>;
}

export interface StartRunOptions extends SubmitOptions {
  /** Settings to record. */
  params?: Readonly<Record<string, unknown>>;
  /** The seed to record. */
  seed?: number;
  /** The rows that it works on, of which a fingerprint is kept. */
  data?: DataFrame;
}

export interface RunFilter {
  /** Keeps the runs that have this status. */
  status?: RunStatus;
  /** Keeps the runs that have all of these tags. */
  tags?: Readonly<Tags>;
  /** A metric to sort by. Runs that lack it come last. By default the latest run comes first. */
  orderBy?: string;
  /** Whether the smallest value comes first. Default: true. */
  ascending?: boolean;
}

const STATUSES = ["running", "finished", "stopped", "failed", "interrupted"];

/** A named group of runs. It exists once it has one. */
export class Experiment {
  /** What it is called. */
  readonly name: string;

  /** @internal */
  constructor(name: string) {
    requireText(name, "The experiment's name");
    this.name = name;
  }

  /** Fits an `AutoML`, a search for parameters or any other estimator, and records it. It resolves when the fit ends. */
  submit(estimator: Estimator, frame: DataFrame, options: SubmitOptions = {}): Promise<ExperimentRun> {
    requireThat(
      estimator instanceof Estimator,
      "What is submitted",
      "an estimator, such as new AutoML(…)",
      estimator,
    );
    const plan = planOf(frame, "submit");
    requireKnownOptions(options, ["name", "tags"], "submit");
    const start = this.startOf(options);
    return action("submit", undefined, (run) => submitIn(run, estimator, plan, start));
  }

  /** Starts a run that your own code logs to. Finish it with `end()`. */
  startRun(options: StartRunOptions = {}): Promise<ExperimentRun> {
    requireKnownOptions(options, ["name", "tags", "params", "seed", "data"], "startRun");
    const { name = "Run", seed, data } = options;
    requireThat(seed === undefined || Number.isSafeInteger(seed), "The seed", "a whole number", seed);
    const plan = data === undefined ? undefined : planOf(data, "startRun's data");
    const start = { ...this.startOf(options), name, seed, params: checkedParams(options.params ?? {}) };
    return action("startRun", "Starting the run", async (run) => {
      const summary = plan && (await summarise(plan, run));
      const writer = new RunWriter(run.session, { ...start, kind: "custom" });
      writer.record.data = summary;
      await writer.save();
      endOnStop(writer, run);
      return new ExperimentRun({ id: writer.id, experiment: this.name, name }, writer);
    });
  }

  /** Its runs, as in `runs({ status: "finished", orderBy: "rmse" })`. */
  runs(filter: RunFilter = {}): Promise<ExperimentRun[]> {
    return this.finding("runs", filter, (runs) => runs.map((record) => new ExperimentRun(record)));
  }

  /** Its runs side by side, with a column for each metric, parameter and tag. */
  table(filter: RunFilter = {}): Promise<DataFrame> {
    return this.finding("table", filter, runsTable);
  }

  /** The run with this id. */
  run(id: string): Promise<ExperimentRun> {
    return action("run", undefined, async (run) => new ExperimentRun(await this.own(id, run)));
  }

  /** Deletes a run, with its model and rows. A registered version keeps its own copy of the model. */
  deleteRun(id: string): Promise<void> {
    return action("deleteRun", undefined, async (run) => {
      if ((await this.own(id, run)).status === "running")
        throw new KindlingError(`The run "${id}" is still running. End or stop it first.`);
      await run.files.remove(runPath(id));
    });
  }

  /** A line with its name. */
  toString(): string {
    return `Experiment "${this.name}"`;
  }

  private startOf({ name, tags = {} }: SubmitOptions) {
    if (name !== undefined) requireText(name, "The run's name");
    return { experiment: this.name, name, tags: checkedTags(tags) };
  }

  private async own(id: string, run: Run): Promise<RunRecord> {
    requireText(id, "The run's id");
    const record = await readRun(run.files, id);
    if (record.experiment === this.name) return record;
    throw new KindlingError(
      `The run "${id}" belongs to the experiment "${record.experiment}". Ask that one for it.`,
    );
  }

  private finding<T>(name: string, filter: RunFilter, use: (runs: RunRecord[]) => T): Promise<T> {
    requireKnownOptions(filter, ["status", "tags", "orderBy", "ascending"], name);
    const { status, orderBy, ascending = true } = filter;
    requireThat(!status || STATUSES.includes(status), "The status", `one of ${STATUSES.join(", ")}`, status);
    const tags = Object.entries(checkedTags(filter.tags ?? {}));
    return action(name, undefined, async (run) => {
      const { runs, unreadable } = await listRuns(run.files);
      for (const { problem } of unreadable) run.notice(`A run is left out. ${problem}`);
      const found = runs.filter(
        (record) =>
          record.experiment === this.name &&
          record.status === (status ?? record.status) &&
          tags.every(([tag, value]) => (record.tags[tag] ?? null) === value),
      );
      if (orderBy === undefined || found.length === 0) return use(found);
      const metrics = new Set(found.flatMap((record) => Object.keys(record.metrics)));
      requireThat(
        found.some((record) => metricOf(record, orderBy) !== undefined),
        "orderBy",
        `a metric of these runs (${[...metrics].join(", ")})`,
        orderBy,
      );
      const rank = (record: RunRecord) => {
        const value = metricOf(record, orderBy) ?? NaN;
        return Number.isNaN(value) ? Number.MAX_VALUE : ascending ? value : -value;
      };
      return use(found.toSorted((a, b) => rank(a) - rank(b)));
    });
  }
}

/**
 * The experiment of this name. Searches that are fitted without one are recorded in `"default"`.
 * @example
 * const run = await experiment("fares").startRun({ name: "First try", params: { maxDepth: 5 } });
 * await run.logMetric("rmse", 2.4);
 * await run.end();
 * const runs = await experiment("fares").table();
 * await runs.show();
 */
export function experiment(name: string = DEFAULT_EXPERIMENT): Experiment {
  return new Experiment(name);
}
