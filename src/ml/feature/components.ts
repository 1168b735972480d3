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
import { kindsOf, ownKind, type Kind, type ModelAccessors, type ParamSpecs } from "../params.ts";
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
const [PCA_KIND, PCA_MODEL] = kindsOf("feature.PCA", SPECS);
const SVD_KIND = ownKind("feature.TruncatedSVD", SPECS);
const SVD_MODEL = ownKind("feature.TruncatedSVDModel", SPECS);

/** What a model learned: its components, and each one's share of the whole. */
interface Axes {
  vectors: Float64Array[];
  shares: number[];
}

/** An estimator that finds the directions along which a vector spreads most. */
export abstract class ComponentEstimator<Model extends Transformer> extends VectorEstimator<
  Model,
  ComponentParams
> {
  /** @internal */
  override outputs(fields: readonly Field[], params: ComponentParams): Outlined[] {
    const outputs = super.outputs(fields, params);
    const size = vectorSize(this.inputParts(fields, params));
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
  async findAxes(
    fitting: Fitting<ComponentParams>,
    isCentred: boolean,
  ): Promise<[Axes & Components, Origin<ComponentParams>]> {
    const { fields, params, given } = fitting;
    const found = await this.measure("fitComponents", fitting, { k: params.k!, isCentred });
    const shares = found.squares.map((square) => square / found.totalSquare);
    const features = this.inputParts(fields, params);
    return [
      { ...found, shares },
      { features, given, uid: this.uid },
    ];
  }
}

/** A model that multiplies a vector by its components. As in Spark, it does not subtract the mean first. */
export abstract class ComponentModel extends Transformer<ComponentParams> {
  /** Each component's share of the variance, or in an SVD of the sum of squares. */
  readonly explainedVariance: DenseVector;
  /** @internal */
  readonly vectors: readonly Float64Array[];
  private readonly features: readonly VectorPart[];

  /** @internal */
  constructor(
    kind: Kind<ComponentParams>,
    { vectors, shares }: Axes,
    { features, given, uid }: Origin<ComponentParams>,
  ) {
    super(kind, given, uid);
    this.explainedVariance = new DenseVector(shares);
    this.vectors = vectors;
    this.features = features;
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
  writeAsPca(writer: StageWriter, facts: object = {}): Promise<void> {
    const { uid, given, defaults } = this;
    writer.metadata({ kind: PCA_MODEL, uid, given, defaults }, given, {
      kindlingFeatures: this.features,
      ...facts,
    });
    return writer.data(
      { pc: SAVED_MATRIX, explainedVariance: SAVED_VECTOR },
      {
        pc: columnMatrixData(this.vectors),
        explainedVariance: denseVectorData(this.explainedVariance.values),
      },
    );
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
    return new PCAModel(...(await this.findAxes(fitting, true)));
  }
}

export interface PCAModel extends ModelAccessors<ComponentParams, PCAModel> {}

/** Fitted principal components. */
export class PCAModel extends ComponentModel {
  /** @internal */
  constructor(axes: Axes, origin: Origin<ComponentParams>) {
    super(PCA_MODEL, axes, origin);
  }

  /** A row for each feature and a column for each component. A column's largest value is positive. */
  get pc(): DenseMatrix {
    return new DenseMatrix(transposed(this.vectors));
  }

  /** @internal */
  get prefix(): string {
    return "PC";
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return this.writeAsPca(writer);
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
    const [found, origin] = await this.findAxes(fitting, false);
    const values = found.squares.map((square) => Math.sqrt(square * found.rows));
    return new TruncatedSVDModel(values, found, origin);
  }
}

export interface TruncatedSVDModel extends ModelAccessors<ComponentParams, TruncatedSVDModel> {}

/** A fitted A ≈ U · diag(s) · Vᵀ. `transform` gives each row of U · diag(s). */
export class TruncatedSVDModel extends ComponentModel {
  /** The singular values, from the largest. */
  readonly s: DenseVector;

  /** @internal */
  constructor(values: number[], axes: Axes, origin: Origin<ComponentParams>) {
    super(SVD_MODEL, axes, origin);
    this.s = new DenseVector(values);
  }

  /** A row for each feature and a column for each right singular vector. A column's largest value is positive. */
  get V(): DenseMatrix {
    return new DenseMatrix(transposed(this.vectors));
  }

  /** @internal */
  get prefix(): string {
    return "SV";
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return this.writeAsPca(writer, { kindlingSingularValues: this.s.values });
  }
}

registerStage(PCA);
registerStage(TruncatedSVD);
registerLoader(PCA_MODEL, async (reader) => {
  const { pc, explainedVariance: shares } = await reader.data(
    v.object({ pc: savedMatrix, explainedVariance: savedVector }),
  );
  const { kindlingSingularValues: values } = reader.facts(
    v.object({ kindlingSingularValues: v.optional(v.array(v.number())) }),
  );
  const [axes, origin] = [{ vectors: transposed(pc), shares }, loaded<ComponentParams>(reader, pc.length)];
  reader.require(axes.vectors.length > 0, "its components are missing");
  return values ? new TruncatedSVDModel(values, axes, origin) : new PCAModel(axes, origin);
});
