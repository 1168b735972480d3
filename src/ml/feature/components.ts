import * as v from "valibot";
import type { LinearModel } from "../../compute/linear/margins.ts";
import type { Components } from "../../compute/reduce/components.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { featureNames, vectorSize, type VectorPart, type VectorType } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import { packVector } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf, ownKind, type Kind, type ParamSpecs } from "../params.ts";
import { SAVED_MATRIX, SAVED_VECTOR } from "../persistence/data-types.ts";
import {
  columnMatrixData,
  denseVectorData,
  savedMatrix,
  savedVector,
  transposed,
} from "../persistence/linear-algebra.ts";
import { registerLoader, registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { loaded, type Origin } from "../prediction/feature-model.ts";
import { modelClass } from "../prediction/model-class.ts";
import { marginsOf, withScores } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import { requireColumns, type Operation } from "../row/operation.ts";
import { Transformer, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, oneColumn, type ColumnParams } from "./column-pairs.ts";
import { VectorEstimator } from "./scaling.ts";

export interface ComponentParams extends ColumnParams {
  /** The number of components to keep. It must be given. */
  k?: number;
}

const SPECS: ParamSpecs<ComponentParams> = {
  ...COLUMN_SPECS,
  k: { ...param.count(1, 1), default: undefined, meaning: "the number of components to keep" },
};
const PCA_KIND = kindOf("feature.PCA", SPECS);
const SVD_KIND = ownKind("feature.TruncatedSVD", SPECS);

/** What a model learned: its components, and each one's share of the whole. */
interface Axes {
  vectors: Float64Array[];
  shares: number[];
  singularValues?: number[];
}

/** An estimator that finds the directions along which a vector spreads most. */
export abstract class ComponentEstimator<Model extends Transformer> extends VectorEstimator<
  Model,
  ComponentParams
> {
  /** @internal */
  override outputs(fields: readonly Field[], params: ComponentParams): Outlined[] {
    const outputs = super.outputs(fields, params);
    const size = vectorSize(this.inputParts({ fields, params }));
    if (params.k === undefined)
      throw new KindlingError(`${this.name} needs k, the number of components to keep.`);
    if (params.k > size) {
      throw new KindlingError(
        `${this.name} cannot find ${countOf(params.k, "component")} in the ${countOf(size, "feature")} of "${params.inputCol}". Set k to ${size} or less.`,
      );
    }
    return outputs;
  }

  /** @internal */
  async findAxes(fitting: Fitting<ComponentParams>, isCentred: boolean): Promise<Axes & Components> {
    const found = await this.measure("fitComponents", fitting, { k: fitting.params.k!, isCentred });
    return { ...found, shares: found.squares.map((square) => square / found.totalSquare) };
  }
}

/** A model that multiplies a vector by its components. As in Spark, it does not subtract the mean first. */
export abstract class ComponentModel extends Transformer<ComponentParams> {
  /** Each component's share of the variance, or in an SVD of the sum of squares. */
  readonly explainedVariance: DenseVector;
  /** @internal */
  readonly vectors: readonly Float64Array[];
  /** @internal */
  readonly singularValues?: number[];
  private readonly features: readonly VectorPart[];

  /** @internal */
  constructor(
    kind: Kind<ComponentParams>,
    { features, given, uid }: Origin<ComponentParams>,
    { vectors, shares, singularValues }: Axes,
  ) {
    super(kind, given, uid);
    this.explainedVariance = new DenseVector(shares);
    this.vectors = vectors;
    this.features = features;
    this.singularValues = singularValues;
  }

  /** What each feature was called in the fit. */
  get featureNames(): string[] {
    return featureNames(this.features);
  }

  /** @internal What its features are called, before their numbers. */
  abstract get prefix(): string;

  private get models(): LinearModel[] {
    return this.vectors.map((coefficients) => ({ coefficients, intercept: 0 }));
  }

  /** @internal */
  override rowOperations(params: ComponentParams): [Operation] {
    const size = vectorSize(this.features);
    return oneColumn(params, this.name, { type: "vector", size }, (vector) => R.margins(vector, this.models));
  }

  /** @internal The engine multiplies in the pool. */
  override extend(input: Plan, fields: readonly Field[], params: ComponentParams): Plan {
    const [{ name, type }] = requireColumns(this.rowOperations(params)[0], fields, this.name);
    const [{ models }, { parts }] = [this, type as VectorType];
    const added = models.map((_, at): VectorPart => ({ kind: "number", name: `${this.prefix}${at + 1}` }));
    return withScores(input, fields, {
      ...marginsOf(models, name, parts),
      outputs: [[params.outputCol, (scores) => packVector(added, scores, "dense")]],
    });
  }

  /** @internal Spark has no stage for an SVD, but its PCAModel does the same multiplication, so both are saved as that. */
  override writeTo(writer: StageWriter): Promise<void> {
    const { uid, given, defaults } = this;
    writer.metadata({ kind: PCAModel.kind, uid, given, defaults }, given, {
      kindlingFeatures: this.features,
      ...(this.singularValues && { kindlingSingularValues: this.singularValues }),
    });
    return writer.data(
      { pc: SAVED_MATRIX, explainedVariance: SAVED_VECTOR },
      {
        pc: columnMatrixData(this.vectors),
        explainedVariance: denseVectorData(this.explainedVariance.values),
      },
    );
  }

  /** @internal */
  override get shownFacts(): object {
    return { k: this.vectors.length };
  }
}

/**
 * Finds the `k` directions along which the rows vary most. Scale the features first, or the largest will
 * decide alone.
 * @example
 * const rows = [1, 2, 3, 4].map((x) => ({ v: Vectors.dense(x, 2 * x + (x % 2)) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new PCA({ inputCol: "v", outputCol: "components", k: 1 }).fit(frame);
 * console.log(model.explainedVariance);
 * await model.transform(frame).show();
 */
export class PCA extends stageClass(ComponentEstimator<PCAModel>, PCA_KIND) {
  /** @internal */
  async learn(fitting: Fitting<ComponentParams>): Promise<PCAModel> {
    return new PCAModel(this.originOf(fitting, this.inputParts(fitting)), await this.findAxes(fitting, true));
  }
}

/** Fitted principal components. */
export class PCAModel extends modelClass(ComponentModel, PCA_KIND) {
  /** A row for each feature and a column for each component. A column's largest value is positive. */
  get pc(): DenseMatrix {
    return new DenseMatrix(transposed(this.vectors));
  }

  /** @internal */
  get prefix(): string {
    return "PC";
  }
}

/**
 * Finds the `k` largest singular values of the rows as a matrix. Unlike PCA it measures from 0, which suits
 * counted words.
 * @example
 * const rows = [1, 2, 3, 4].map((x) => ({ v: Vectors.dense(x, 2 * x + (x % 2)) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new TruncatedSVD({ inputCol: "v", outputCol: "reduced", k: 1 }).fit(frame);
 * console.log(model.s);
 * await model.transform(frame).show();
 */
export class TruncatedSVD extends stageClass(ComponentEstimator<TruncatedSVDModel>, SVD_KIND) {
  /** @internal */
  async learn(fitting: Fitting<ComponentParams>): Promise<TruncatedSVDModel> {
    const found = await this.findAxes(fitting, false);
    const singularValues = found.squares.map((square) => Math.sqrt(square * found.rows));
    return new TruncatedSVDModel(this.originOf(fitting, this.inputParts(fitting)), {
      ...found,
      singularValues,
    });
  }
}

/** A fitted A ≈ U · diag(s) · Vᵀ. `transform` gives each row of U · diag(s). */
export class TruncatedSVDModel extends modelClass(ComponentModel, SVD_KIND) {
  /** The singular values, from the largest. */
  readonly s: DenseVector = new DenseVector(this.singularValues!);

  /** A row for each feature and a column for each right singular vector. A column's largest value is positive. */
  get V(): DenseMatrix {
    return new DenseMatrix(transposed(this.vectors));
  }

  /** @internal */
  get prefix(): string {
    return "SV";
  }
}

registerStage(PCA);
registerStage(TruncatedSVD);
registerLoader(PCAModel.kind, async (reader) => {
  const { pc, explainedVariance: shares } = await reader.data(
    v.object({ pc: savedMatrix, explainedVariance: savedVector }),
  );
  const { kindlingSingularValues: singularValues } = reader.facts(
    v.object({ kindlingSingularValues: v.optional(v.array(v.number())) }),
  );
  const [axes, origin] = [
    { vectors: transposed(pc), shares, singularValues },
    loaded<ComponentParams>(reader, pc.length),
  ];
  reader.require(axes.vectors.length > 0, "its components are missing");
  return new (singularValues ? TruncatedSVDModel : PCAModel)(origin, axes);
});
