// What CrossValidator and TrainValidationSplit have in common.
import { countOf, KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { notedSettings } from "../../frame/boundary.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { Evaluator } from "../evaluation/evaluator.ts";
import type { ParamMap } from "../param-map.ts";
import { param } from "../param-specs.ts";
import type { Kind, Params, ParamSpecs } from "../params.ts";
import type { StageWriter } from "../persistence/save.ts";
import { KEY_SPECS, type KeyParams } from "../splits/keyed-folds.ts";
import type { Folds } from "../splits/query-folds.ts";
import { Estimator, type Fitting, type Transformer } from "../stage.ts";
import { tuningObservers } from "./observer.ts";
import { Scoreboard } from "./scoreboard.ts";
import { writeSearch, type SearchSpace } from "./search-space.ts";
import { search } from "./search.ts";
import { candidateOf } from "./trial.ts";

const REPORT_MILLISECONDS = 100;

export interface ValidatorParams extends KeyParams {
  /** The same seed divides the rows in the same way, which on a small table is PySpark's. Default: a fixed draw of its own. */
  seed: number;
  /** Is kept for Spark. Here the pool decides how many fits run at a time. */
  parallelism: number;
  /** Whether to keep the model of every setting and fold, in `subModels`. Default: false. */
  collectSubModels: boolean;
}

/** @internal */
export const VALIDATOR_SPECS: ParamSpecs<ValidatorParams> = {
  seed: param.seed(),
  parallelism: param.count(1, 1),
  collectSubModels: param.flag(false),
  ...KEY_SPECS,
};

/** @internal */
export interface Outcome<Best extends Transformer> {
  uid: string;
  given: object;
  space: SearchSpace<Best>;
  board: Scoreboard;
  bestModel: Best;
  /** By fold, and then by setting. */
  subModels?: Best[][];
}

/** Chooses an estimator's parameters by its score on rows that it was not fitted on. */
export abstract class Validator<
  Best extends Transformer,
  Model extends Transformer,
  P extends ValidatorParams,
> extends Estimator<Model, P> {
  private parts: Partial<SearchSpace<Best>> = {};
  /** Shared with copies, because `fit` works on a copy. */
  private readonly latest: { board?: Scoreboard } = {};

  /** @internal */
  constructor(
    kind: Kind<P>,
    { estimator, estimatorParamMaps, evaluator, ...params }: Partial<SearchSpace<Best> & P>,
  ) {
    super(kind, params as Partial<P>);
    if (estimator !== undefined) this.setEstimator(estimator);
    if (estimatorParamMaps !== undefined) this.setEstimatorParamMaps(estimatorParamMaps);
    if (evaluator !== undefined) this.setEvaluator(evaluator);
  }

  /** The settings that the latest fit has finished, the best first. They are kept when it is stopped. */
  get results(): DataFrame {
    return this.board.table;
  }

  /** The best of `results`. After Stop, `estimator.fit(rows, validator.bestParamMap)` gives its model. */
  get bestParamMap(): ParamMap {
    return this.board.best;
  }

  /** What it tunes. */
  getEstimator(): Estimator<Best> {
    return this.part("estimator");
  }

  /** Sets what it tunes: an estimator, or a whole pipeline. */
  setEstimator(estimator: Estimator<Best>): this {
    requireThat(
      estimator instanceof Estimator,
      "The estimator",
      "an estimator or pipeline that is not yet fitted",
      estimator,
    );
    return this.withParts({ estimator });
  }

  /** The settings that it tries. */
  getEstimatorParamMaps(): readonly ParamMap[] {
    return this.part("estimatorParamMaps");
  }

  /** Sets the settings to try, from `ParamGridBuilder`. */
  setEstimatorParamMaps(maps: readonly ParamMap[]): this {
    const isGrid = Array.isArray(maps) && maps.length > 0 && maps.every((map) => map instanceof Map);
    requireThat(
      isGrid,
      "estimatorParamMaps",
      "an array of Maps, such as a ParamGridBuilder's build() gives",
      maps,
    );
    this.withParts({ estimatorParamMaps: maps.map((map) => new Map(map)) });
    return notedSettings(this, { estimatorParamMaps: maps });
  }

  /** What scores each model. */
  getEvaluator(): Evaluator {
    return this.part("evaluator");
  }

  /** Sets what scores each model on the held-out rows. */
  setEvaluator(evaluator: Evaluator): this {
    requireThat(
      evaluator instanceof Evaluator,
      "The evaluator",
      "an evaluator, such as a RegressionEvaluator",
      evaluator,
    );
    return this.withParts({ evaluator });
  }

  /** Another one, with a copy of its estimator and evaluator. A map of parameters reaches both. */
  override copy(extra: Partial<P> | ParamMap = {}): this {
    const { estimator, evaluator } = this.parts;
    const inner = extra instanceof Map ? extra : {};
    return super
      .copy(extra)
      .withParts({ estimator: estimator?.copy(inner), evaluator: evaluator?.copy(inner) });
  }

  /** @internal */
  get board(): Scoreboard {
    if (this.latest.board) return this.latest.board;
    throw new KindlingError(`This ${this.name} has no results yet. Call its fit first.`);
  }

  /** @internal */
  override get journalState() {
    const [state, { estimator, evaluator, estimatorParamMaps: grid }] = [super.journalState, this.parts];
    return { ...state, parts: { estimator, evaluator }, facts: { ...state.facts, grid } };
  }

  /** @internal */
  override get members(): Params[] {
    return [this as Params, ...(this.parts.estimator?.members ?? [])];
  }

  /** @internal */
  override get progressLabel(): string {
    return `Tuning ${this.parts.estimator?.name ?? "a model"}`;
  }

  /** @internal */
  override outline(frame: DataFrame): DataFrame {
    const { estimator, estimatorParamMaps } = this.space;
    return estimator.copy(estimatorParamMaps[0]).outline(frame);
  }

  /** @internal `outline` checks the inner estimator instead. */
  outputs(): [] {
    return [];
  }

  /** @internal */
  abstract foldsOf(fitting: Fitting<P>): Promise<Folds>;

  /** @internal */
  async tune(fitting: Fitting<P>): Promise<Outcome<Best>> {
    const { data, params, given, run } = fitting;
    const [{ space, uid }, input] = [this, data.plan];
    const { estimator, estimatorParamMaps: maps, evaluator } = space;
    const frame = new DataFrame(input);
    for (const map of maps) estimator.requireOwn(map);
    const settings = maps.map((map) => estimator.copy(map));
    // Check every setting before any of them reads a row.
    for (const setting of settings) await run.analyze(setting.outline(frame).plan);
    const folds = await this.foldsOf(fitting);

    const board = (this.latest.board = new Scoreboard(maps, evaluator));
    const scores = maps.map((): number[] => []);
    const subModels = params.collectSubModels
      ? Array.from({ length: folds.count }, (): Best[] => [])
      : undefined;
    const tuning = { validator: this as Estimator, estimator, input, seed: params.seed, board, run };
    const listener = tuningObservers.get(run.session)?.(tuning);
    let fits = 0;
    let dueReport: ReturnType<typeof setTimeout> | undefined;
    const report = () => {
      const done = `${board.scores.length} of ${countOf(maps.length, "setting")}, ${countOf(fits, "fit")}`;
      run.report({ fraction: fits / maps.length / folds.count, detail: done, search: board.progress });
      listener?.changed();
      clearTimeout(dueReport);
      dueReport = undefined;
    };
    try {
      await search({
        input,
        folds,
        evaluator,
        run,
        candidates: settings.map(candidateOf),
        describe: (at) => board.describe(at),
        onTrial(at, fold, { model, score }) {
          fits++;
          scores[at][fold] = score;
          if (subModels) subModels[fold][at] = model as Best;
          if (Object.keys(scores[at]).length === folds.count) board.add(at, scores[at]);
          dueReport ??= setTimeout(report, REPORT_MILLISECONDS);
        },
      }).finally(report);
      const bestModel = await estimator.fitIn(run, input, board.best);
      await listener?.finished(bestModel);
      return { uid, given, space, board, subModels, bestModel };
    } catch (error) {
      await listener?.failed(error);
      throw error;
    }
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return writeSearch(this as Params, this.space, writer);
  }

  private get space(): SearchSpace<Best> {
    return {
      estimator: this.getEstimator(),
      estimatorParamMaps: this.getEstimatorParamMaps(),
      evaluator: this.getEvaluator(),
    };
  }

  private part<Name extends keyof SearchSpace>(name: Name): SearchSpace<Best>[Name] {
    const part = this.parts[name];
    if (part) return part as SearchSpace<Best>[Name];
    throw new KindlingError(
      `${this.name} has no ${name}. Make it with { estimator, estimatorParamMaps, evaluator }.`,
    );
  }

  private withParts(parts: Partial<SearchSpace<Best>>): this {
    this.parts = { ...this.parts, ...parts };
    return this;
  }
}
