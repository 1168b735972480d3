import { KindlingError, listNames } from "../core/errors.ts";
import { DOUBLE } from "../data/types.ts";
import { action } from "../frame/boundary.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import type { Field } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { requireField, requireFree } from "../ml/columns.ts";
import { INTERVAL_COLUMNS } from "../ml/intervals/interval-model.ts";
import { UNSIZED_VECTOR, type Outlined } from "../ml/outline.ts";
import { param, unset, type ParamSpec } from "../ml/param-specs.ts";
import { ownKind, type Accessors } from "../ml/params.ts";
import { registerLoader } from "../ml/persistence/load.ts";
import type { StageWriter } from "../ml/persistence/save.ts";
import type { PipelineModel } from "../ml/pipeline.ts";
import { Estimator, type Fitting } from "../ml/stage.ts";
import { DEFAULT_INTERVAL_LEVEL, levelOf, refitted } from "./interval.ts";
import { searchObservers, type Outcome } from "./observer.ts";
import { noticesOf, progressOf } from "./progress.ts";
import type { AutoMLReport } from "./report.ts";
import { runSearch } from "./run-search.ts";
import { FAMILIES, METRICS, type AutoMLOptions, type AutoMLParams } from "./settings.ts";
import { knownTask } from "./target.ts";

const flag = (value: boolean, meaning: string): ParamSpec => ({ ...param.flag(value), meaning });
const seconds = param.real(60, "a number of seconds above 0", (given) => given > 0 && Number.isFinite(given));

const KIND = ownKind<AutoMLParams>("AutoML", {
  labelCol: param.column("label"),
  task: unset(param.choice("classification", "regression"), "what kind of label it is"),
  metric: unset(param.choice(...METRICS.classification, ...METRICS.regression), "what the search improves"),
  timeLimitSeconds: { ...seconds, meaning: "the time for everything" },
  trialTimeLimitSeconds: unset(seconds, "the time for one trial"),
  maxTrials: unset(param.count(1, 1), "the most trials"),
  numFolds: unset(param.between(5, 1, 20), "the number of folds, with 1 for a single split"),
  split: unset(param.choice("auto", "random"), "whether dated rows may be split by time"),
  timeCol: unset(param.column(), "the time by which rows are split"),
  groupCol: unset(param.column(), "the groups that no split divides"),
  weightCol: param.column(),
  excludeCols: { ...param.columns(), default: [], meaning: "the columns that the model may not use" },
  numberCols: unset(param.columns(), "the columns to use as numbers"),
  categoryCols: unset(param.columns(), "the columns to use as categories"),
  dateCols: unset(param.columns(), "the columns to use as dates"),
  textCols: unset(param.columns(), "the columns to use as free text"),
  models: {
    ...param.list(
      param.choice(...FAMILIES),
      `an array of some of ${listNames(FAMILIES)}`,
      ({ length }) => length > 0,
    ),
    default: [...FAMILIES],
    meaning: "the kinds of model to try",
  },
  earlyStopping: flag(true, "whether the search ends once the score has stopped improving"),
  balanceClasses: flag(false, "whether each class counts alike"),
  minClassRows: { ...param.count(1, 1), meaning: "the fewest rows of a class that is kept" },
  dropMissingLabels: flag(false, "whether rows with no label are left out without a warning"),
  dropRepeatedRows: flag(false, "whether only the first of equal rows is used"),
  explain: flag(true, "whether each column's importance is worked out"),
  intervalLevel: {
    ...param.real(
      DEFAULT_INTERVAL_LEVEL,
      "a share from 0 up to 1, such as 0.9",
      (given) => given >= 0 && given < 1,
    ),
    meaning: "the share of labels that a number's interval holds, with 0 for no interval",
  },
  seed: param.seed(),
});

interface SearchState {
  input: Plan;
  params: AutoMLParams;
  report?: AutoMLReport;
  model?: PipelineModel;
  isFinishing?: boolean;
}

export interface AutoML extends Accessors<AutoMLParams> {}

/**
 * Searches for the best model of a table's label, within a time limit. It takes raw columns, and gives a
 * `PipelineModel` that does too.
 * @example
 * const frame = spark.range(1000).selectExpr("id % 10 AS miles", "2 * (id % 10) + 10 * rand(1) AS fare");
 * const automl = new AutoML({ labelCol: "fare", models: ["linear"], maxTrials: 2 });
 * const model = await automl.fit(frame);
 * console.log(automl.report.headline);
 * await model.transform(frame).select("miles", "fare", "prediction").show(5);
 */
export class AutoML extends Estimator<PipelineModel, AutoMLParams> {
  private readonly validation?: Plan;
  /** Shared with copies, because `fit` works on a copy. */
  private readonly latest: { search?: SearchState } = {};

  constructor(options: AutoMLOptions = {}) {
    const { validationFrame, ...params } = options ?? {};
    super(KIND, typeof options === "object" ? params : options);
    this.validation = validationFrame === undefined ? undefined : planOf(validationFrame, "validationFrame");
  }

  /** What the latest search found: its trials, its warnings, and its score on held-out rows. */
  get report(): AutoMLReport {
    return structuredClone(this.requireSearch().report);
  }

  /** The latest search's model. After Stop, it trains the best that had been found. */
  bestModel(): Promise<PipelineModel> {
    return action("bestModel", undefined, async (run) => {
      const search = this.requireSearch();
      const { input, params, report } = search;
      return (search.model ??= await refitted(params, report, undefined, input, run));
    });
  }

  /** @internal `fit`, with all that the search found. */
  search(frame: DataFrame, onChange?: (report: AutoMLReport) => void): Promise<Outcome> {
    const [input, own] = [planOf(frame, "fit"), this.copy()];
    return action("fit", this.progressLabel, async (run) =>
      own.perform(await own.prepare(input, run), onChange),
    );
  }

  /** @internal `search`, as a step of a run. */
  searchIn(parent: Run, input: Plan): Promise<Outcome> {
    const own = this.copy();
    return parent.step(this.progressLabel, async (run) => own.perform(await own.prepare(input, run)));
  }

  /** @internal Ends the search early. Its best models are still trained on all rows. */
  finish(): void {
    if (this.latest.search) this.latest.search.isFinishing = true;
  }

  /** @internal */
  override get progressLabel(): string {
    return `Searching for a model of ${this.params.labelCol}`;
  }

  /** @internal */
  outputs(fields: readonly Field[], params: AutoMLParams): Outlined[] {
    const { type } = requireField(fields, params.labelCol, "AutoML's labelCol");
    const task = knownTask(params, type);
    if (params.timeCol && params.groupCol)
      throw new KindlingError(
        "The rows can be split by timeCol or by groupCol, but not by both. Choose one.",
      );
    if (params.timeCol && params.split === "random")
      throw new KindlingError(
        'timeCol splits the rows by time, and split is "random". Leave one of them out.',
      );
    if (this.validation && params.numFolds !== undefined)
      throw new KindlingError(
        "validationFrame takes the place of folds. Leave out one of validationFrame and numFolds.",
      );
    const vectors = task === "regression" ? [] : ["rawPrediction", "probability"];
    const ends = levelOf(params, task ?? "regression") ? Object.values(INTERVAL_COLUMNS) : [];
    for (const name of [...vectors, "prediction", ...ends]) requireFree(fields, name, "AutoML's model");
    return [
      ...vectors.map((name) => ({ name, type: UNSIZED_VECTOR })),
      { name: "prediction", type: task === "classification" ? type : DOUBLE },
      ...ends.map((name) => ({ name, type: DOUBLE })),
    ];
  }

  /** @internal */
  async learn(fitting: Fitting<AutoMLParams>): Promise<PipelineModel> {
    return (await this.perform(fitting)).model;
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    if (this.validation)
      throw new KindlingError(
        "An AutoML with a validationFrame cannot be saved, as that would not keep the rows. Save its model.",
      );
    writer.metadata(this);
  }

  private async perform(
    { data: { plan: input }, params, run }: Fitting<AutoMLParams>,
    onChange?: (report: AutoMLReport) => void,
  ): Promise<Outcome> {
    const search: SearchState = (this.latest.search = { input, params });
    const listener = searchObservers.get(run.session)?.({ automl: this as Estimator, params, input, run });
    const told = new Set<string>();
    const changed = (report: AutoMLReport) => {
      search.report = report;
      run.report(progressOf(report, params));
      for (const text of noticesOf(report)) if (told.size < told.add(text).size) run.notice(text);
      listener?.changed(report);
      onChange?.(report);
    };
    try {
      const isFinishing = () => search.isFinishing === true;
      const outcome = await runSearch(
        { input, validation: this.validation, params, isFinishing, changed },
        run,
      );
      search.model = outcome.model;
      await listener?.finished(outcome);
      return outcome;
    } catch (error) {
      await listener?.failed(error);
      throw error;
    }
  }

  private requireSearch(): SearchState & { report: AutoMLReport } {
    const { search } = this.latest;
    if (search?.report) return search as ReturnType<AutoML["requireSearch"]>;
    throw new KindlingError("This AutoML has no results yet. Call its fit first.");
  }
}

registerLoader(KIND, (reader) => reader.restore(new AutoML()));
