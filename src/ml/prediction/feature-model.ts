import { featureNames, vectorSize, type VectorPart, type VectorType } from "../../data/vector-type.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { analyze } from "../../frame/plan/analyze.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { vectorOfArray } from "../../frame/vector-sizes.ts";
import { findField, requireField, requireNumber, requireVector, requireVectorOfSize } from "../columns.ts";
import { vectorColumn } from "../matrices.ts";
import type { Outlined } from "../outline.ts";
import type { Kind } from "../params.ts";
import type { SavedType } from "../persistence/data-types.ts";
import { StageReader } from "../persistence/load.ts";
import { StageWriter } from "../persistence/save.ts";
import { Estimator, Transformer, type Fitting } from "../stage.ts";
import type { TrainingData } from "../training-data.ts";
import { addedColumns, type ModelColumns } from "./model-columns.ts";
import { withScores, type Scorer, type Scoring } from "./scoring.ts";

export interface FeatureParams {
  /** The vector of features. Default: `"features"`. */
  featuresCol: string;
}

/** As in Spark, what learns no label also takes an array of numbers as its features. */
function readsArray(fields: readonly Field[], params: ModelColumns): boolean {
  return params.labelCol === undefined && findField(fields, params.featuresCol)?.type.kind === "array";
}

/** @internal The rows, with a vector in the column `name` if their features are an array. */
export function withVectorFeatures(
  input: Plan,
  fields: readonly Field[],
  params: ModelColumns,
  name = params.featuresCol,
): Plan {
  if (!readsArray(fields, params)) return input;
  return {
    kind: "withColumns",
    input,
    columns: [{ name, value: vectorOfArray(columnNamed(params.featuresCol), params) }],
  };
}

/** An estimator that learns from a vector of features. */
export abstract class FeatureEstimator<Model extends Transformer, P extends FeatureParams> extends Estimator<
  Model,
  P
> {
  /** @internal */
  outputs(fields: readonly Field[], params: ModelColumns): Outlined[] {
    if (!readsArray(fields, params)) requireVector(fields, params.featuresCol, `${this.name}'s featuresCol`);
    if (params.labelCol !== undefined) requireNumber(fields, params.labelCol, `${this.name}'s labelCol`);
    for (const role of ["weightCol", "offsetCol", "censorCol"] as const)
      if (params[role]) requireNumber(fields, params[role], `${this.name}'s ${role}`);
    if (params.validationIndicatorCol)
      requireField(fields, params.validationIndicatorCol, `${this.name}'s validationIndicatorCol`);
    return addedColumns(fields, params, this.name);
  }

  /** @internal */
  override async prepare(rows: Plan | TrainingData, run: Run): Promise<Fitting<P>> {
    const fitting = await super.prepare(rows, run);
    const { data, fields, params } = fitting;
    return readsArray(fields, params)
      ? super.prepare(withVectorFeatures(data.plan, fields, params), run)
      : fitting;
  }

  /** @internal */
  origin(fitting: Fitting<P>): Origin<P> {
    return fitted(fitting, this.uid);
  }
}

/** A fitted model that reads a vector of features, and remembers what they were. */
export abstract class FeatureModel<P extends FeatureParams, Learned = unknown> extends Transformer<P> {
  /** @internal */
  readonly features: readonly VectorPart[];
  /** @internal What the fit found, as the pool gave it. */
  readonly learned: Learned;

  /** @internal */
  constructor(kind: Kind<P>, { features, given, uid }: Origin<P>, learned: Learned) {
    super(kind, given, uid);
    this.features = features;
    this.learned = learned;
  }

  /** How many features it reads. */
  get numFeatures(): number {
    return vectorSize(this.features);
  }

  /** What each feature was called in the fit, in the order of the vector. */
  get featureNames(): string[] {
    return featureNames(this.features);
  }

  /** @internal Which of the pool's scorers it uses, and the columns that it makes from the scores. */
  abstract scorer(params: P): Scorer;

  /** @internal How the pool scores features with these parts. */
  scoring(parts: readonly VectorPart[], params: P): Scoring {
    return { ...this.scorer(params), inputs: [[vectorColumn(params.featuresCol), parts]] };
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: P): Plan {
    if (readsArray(fields, params)) {
      const featuresCol = `${this.uid}_vector`;
      const rows = withVectorFeatures(input, fields, params, featuresCol);
      const scored = this.extend(rows, analyze(rows).fields, { ...params, featuresCol });
      return { kind: "drop", input: scored, names: [featuresCol] };
    }
    return withScores(input, fields, this.scoring(this.checkColumns(fields, params).parts, params));
  }

  /** @internal Checks the columns against the model, and returns the features' type. */
  checkColumns(fields: readonly Field[], params: P): VectorType {
    const type = this.checkFeatures(fields, params);
    addedColumns(fields, params, "labelCol" in params ? this.name.replace(/Model$/, "") : this.name);
    return type;
  }

  /** @internal */
  checkFeatures(fields: readonly Field[], { featuresCol }: FeatureParams): VectorType {
    return requireVectorOfSize(fields, featuresCol, "The model's featuresCol", this.numFeatures);
  }

  /** @internal For a summary: the parameters as they are now, with a name for each of `wanted`, and a way to score `frame` with them. */
  scored(frame: DataFrame, ...wanted: string[]): Scored<P> {
    planOf(frame, "evaluate");
    const { params, features } = this;
    for (const role of wanted)
      Object.assign(params, { [role]: params[role as keyof P] || `${this.uid}_${role}` });
    return { ...params, features, score: () => this.transformWith(frame, params) };
  }

  /** @internal */
  writeMetadata(writer: StageWriter): void {
    writer.metadata(this, this.given, { kindlingFeatures: this.features });
  }

  /** @internal Saves it with one row of data, given as each column's type and value. */
  writeModel(writer: StageWriter, row: Record<string, [SavedType, unknown]>): Promise<void> {
    const columns = Object.entries(row);
    this.writeMetadata(writer);
    return writer.data(
      Object.fromEntries(columns.map(([name, [type]]) => [name, type])),
      Object.fromEntries(columns.map(([name, [, value]]) => [name, value])),
    );
  }
}

/** What a summary needs: a model's parameters and features, and its rows with their predictions. */
export type Scored<P> = P & { score(): DataFrame; features: readonly VectorPart[] };

/** @internal What a model keeps of its fit, or of its saved folder, besides what it learned. */
export interface Origin<P> {
  features: readonly VectorPart[];
  given: Partial<P>;
  uid: string;
  /** The training rows, for the summary. */
  frame?: DataFrame;
}

/** @internal */
export function fitted<P extends FeatureParams>(
  { data, fields, params, given }: Fitting<P>,
  uid: string,
): Origin<P> {
  const { parts } = requireVector(fields, params.featuresCol, "featuresCol");
  return { features: parts, given, uid, frame: data.hasPlan ? new DataFrame(data.plan) : undefined };
}

/** @internal */
export function loaded<P>(reader: StageReader, size: number): Origin<P> {
  return { features: reader.features(size), given: reader.params(), uid: reader.uid };
}
