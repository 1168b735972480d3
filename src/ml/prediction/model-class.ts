// Builds a fitted model's class from its base and its estimator's kind, as stage-class.ts does for estimators.
import { KindlingError } from "../../core/errors.ts";
import { notedSummary } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Kind, ModelAccessors, Params } from "../params.ts";
import { registerLoader, registerStage, type StageReader } from "../persistence/load.ts";
import type { Saveable } from "../saveable.ts";
import { loaded, type Origin } from "./feature-model.ts";

type ModelBase<Model, P, Args extends unknown[]> = abstract new (
  kind: Kind<P>,
  origin: Origin<P>,
  ...args: Args
) => Model;

export interface ModelClass<Model, P, Args extends unknown[]> extends Pick<typeof Saveable, "load"> {
  /** Only a fit or a load makes a model. */
  new (_: never): Model & ModelAccessors<P>;
  /** @internal */
  new (origin: Origin<P>, ...args: Args): Model & ModelAccessors<P>;
  /** @internal */
  readonly kind: Kind<P>;
}

/** @internal `Base`, with the parameters of the estimator and with Spark's name for its model. */
export function modelClass<Model extends object, P, Args extends unknown[]>(
  Base: ModelBase<Model, P, Args>,
  estimator: Kind<P>,
  className = `${estimator.className.replace(/Classifier$/, "Classification").replace(/Regressor$/, "Regression")}Model`,
): ModelClass<Model, P, Args> {
  const kind = { ...estimator, className };
  return class extends (Base as ModelBase<object, P, Args>) {
    static readonly kind = kind;

    constructor(origin: Origin<P>, ...args: Args) {
      super(kind, origin, ...args);
    }
  } as unknown as ModelClass<Model, P, Args>;
}

/** @internal Registers how a saved model is read. `read` gives its number of features, and what it learned. */
export function registerModel<P extends object, Learned>(
  Model: (new (origin: Origin<P>, learned: Learned) => Params) & { kind: Kind<P> },
  read: (reader: StageReader) => Promise<[numFeatures: number, learned: NoInfer<Learned>]>,
): void {
  registerLoader(Model.kind, async (reader) => {
    const [numFeatures, learned] = await read(reader);
    return new Model(loaded(reader, numFeatures), learned);
  });
}

/** @internal `registerStage` and `registerModel`, for an estimator and its model. */
export function registerPair<P extends object, Learned>(
  Estimator: Parameters<typeof registerStage>[0],
  ...model: Parameters<typeof registerModel<P, Learned>>
): void {
  registerStage(Estimator);
  registerModel(...model);
}

export interface HasTrainingSummary<Summary> {
  /** False for a model that was loaded. */
  readonly hasSummary: boolean;
  /** How the fit went, and how the model does on its training rows. */
  readonly summary: Summary;
  /** @internal `summary`, for the library's own use: reading it adds nothing to the journal. */
  readonly trainingSummary?: Summary;
}

type Thresholds = { threshold?: number; thresholds?: readonly number[] };
const thresholdsIn = ({ threshold, thresholds }: Thresholds): Thresholds => ({ threshold, thresholds });

/** @internal Adds a training summary to a model. The constructor takes `fit`, the figures that only the summary needs. */
export function withSummary<Model extends object, P, Learned, Fit, Summary extends object>(
  Base: ModelBase<Model, P, [Learned]>,
  summarize: (model: NoInfer<Model>, frame: DataFrame, fit: Fit) => Summary,
): ModelBase<Model & HasTrainingSummary<Summary>, P, [learned: Learned, fit?: Fit]> {
  abstract class WithSummary extends (Base as ModelBase<object, P, [Learned]>) {
    readonly trainingSummary?: Summary;
    /** As in Spark, the summary follows a threshold that is set after the fit, and no other parameter. */
    private readonly summaryAt: (model: Params, thresholds: Thresholds) => Summary | undefined;

    constructor(kind: Kind<P>, origin: Origin<P>, learned: Learned, fit?: Fit) {
      super(kind, origin, learned);
      this.trainingSummary = origin.frame && summarize(this as unknown as Model, origin.frame, fit!);
      const known = new Map([[JSON.stringify(thresholdsIn(origin.given)), this.trainingSummary]]);
      this.summaryAt = (model, thresholds) => {
        const key = JSON.stringify(thresholds);
        if (origin.frame && !known.has(key)) {
          const unset = Object.entries(origin.given).filter(([name]) => !(name in thresholds));
          const changed = Object.assign(model.copy(), { given: Object.fromEntries(unset) }).setParams(
            thresholds,
          );
          known.set(key, summarize(changed as unknown as Model, origin.frame, fit!));
        }
        return known.get(key);
      };
    }

    get hasSummary(): boolean {
      return this.trainingSummary !== undefined;
    }

    get summary(): Summary {
      const model = this as unknown as Params;
      const summary = this.summaryAt(model, thresholdsIn(model.given));
      if (summary) return notedSummary(this, "summary", [], summary);
      const instead =
        "evaluate" in this ? "model.evaluate(rows), or an evaluator" : "transform, and an evaluator";
      throw new KindlingError(
        `A loaded model has no training summary. Use ${instead}, for figures on any rows.`,
      );
    }
  }
  return WithSummary as never;
}
