// A model from the raw row to the answer: its steps, its fitted stages, and the inverse of its label.
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { intervalOf } from "../intervals/interval-model.ts";
import { PipelineModel } from "../pipeline.ts";
import type { Transformer } from "../stage.ts";
import { ValidatorModel } from "../tuning/validator-model.ts";
import { LabelInverse } from "./label-inverse.ts";
import { RowSteps } from "./row-steps.ts";

export interface ModelParts {
  steps?: RowSteps;
  fitted: Transformer;
  inverse?: LabelInverse;
}

export function partsOfModel(model: Transformer): ModelParts {
  const stages: Transformer[] = model instanceof PipelineModel ? model.stages : [];
  const [first, last] = [stages[0], stages.at(-1)];
  const steps = first instanceof RowSteps ? first : undefined;
  const inverse = last instanceof LabelInverse ? last : undefined;
  const own = stages.filter((stage) => stage !== steps && stage !== inverse);
  return { steps, inverse, fitted: steps || inverse ? new PipelineModel(own, model.uid) : model };
}

export function wholeModel({ steps, fitted, inverse: given }: ModelParts): Transformer {
  if (!steps && !given) return fitted;
  const ends = intervalOf(fitted)?.params;
  const inverse =
    given &&
    new LabelInverse({ ...given.inverse, intervalCols: ends && [ends.lowerCol, ends.upperCol] }, given.uid);
  const [stages, uid] =
    fitted instanceof PipelineModel ? [fitted.stages as Transformer[], fitted.uid] : [[fitted]];
  return new PipelineModel([...(steps ? [steps] : []), ...stages, ...(inverse ? [inverse] : [])], uid);
}

interface Classifier {
  numClasses?: number;
  params: { threshold?: number; thresholds?: readonly number[] };
}

/** The last stage that gives probabilities of two classes. */
function classifierOf(model: Transformer): (Transformer & Classifier) | undefined {
  const stages = model.leafStages as (Transformer & Classifier)[];
  return stages.findLast(({ numClasses, kind }) => numClasses === 2 && "probabilityCol" in kind.specs);
}

/** Above which probability the second of two classes is predicted. Undefined for other models. */
export function thresholdOf(model: Transformer): number | undefined {
  const params = classifierOf(model)?.params;
  if (!params?.thresholds) return params && (params.threshold ?? 0.5);
  return params.thresholds[1] / (params.thresholds[0] + params.thresholds[1]);
}

export function requireThreshold(threshold: number): void {
  const isShare = typeof threshold === "number" && threshold >= 0 && threshold <= 1;
  requireThat(isShare, "The threshold", "a number from 0 to 1", threshold);
}

/**
 * A copy of a model of two classes, which predicts the second where its probability is above `threshold`.
 * @example
 * const frame = spark.range(200).selectExpr("id % 10 AS calls", "IF(id % 10 + id % 7 > 9, 'Yes', 'No') AS churn");
 * const model = await new AutoML({ labelCol: "churn", models: ["linear"], maxTrials: 1 }).fit(frame);
 * await withThreshold(model, 0.3).transform(frame).groupBy("prediction").count().show();
 */
export function withThreshold<Model extends Transformer>(model: Model, threshold: number): Model {
  requireThreshold(threshold);
  const classifier = classifierOf(model);
  if (!classifier)
    throw new KindlingError(
      "A threshold is for a model that gives the probabilities of two classes. This one does not.",
    );
  const changed = (stage: Transformer): Transformer => {
    if (classifierOf(stage) !== classifier) return stage;
    if (stage instanceof ValidatorModel) return changed(stage.bestModel);
    if (stage instanceof PipelineModel)
      return new PipelineModel((stage.stages as Transformer[]).map(changed), stage.uid);
    const hasOne = "threshold" in stage.kind.specs && !classifier.params.thresholds;
    return stage.copy(hasOne ? { threshold } : { thresholds: [1 - threshold, threshold] });
  };
  return changed(model) as Model;
}
