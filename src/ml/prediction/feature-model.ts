import { featureNames, vectorSize, type VectorPart } from "../../data/vector-type.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { requireVector } from "../columns.ts";
import type { Kind } from "../params.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Transformer, type Fitting } from "../stage.ts";

/** A fitted model that reads a vector of features, and remembers what they were. */
export abstract class FeatureModel<P extends object> extends Transformer<P> {
  /** @internal */
  readonly features: readonly VectorPart[];

  /** @internal */
  constructor(kind: Kind<P>, { features, given, uid }: Origin<P>) {
    super(kind, given, uid);
    this.features = features;
  }

  /** How many features it reads. */
  get numFeatures(): number {
    return vectorSize(this.features);
  }

  /** What each feature was called in the fit, in the order of the vector. */
  get featureNames(): string[] {
    return featureNames(this.features);
  }

  /** @internal */
  writeMetadata(writer: StageWriter): void {
    writer.metadata(this, this.given, { kindlingFeatures: this.features });
  }
}

/** @internal What a model keeps of its fit, or of its saved folder, besides what it learned. */
export interface Origin<P> {
  features: readonly VectorPart[];
  given: Partial<P>;
  uid: string;
  /** The training rows, for the summary. */
  frame?: DataFrame;
}

/** @internal */
export function fitted<P extends { featuresCol: string }>(
  { input, fields, params, given }: Fitting<P>,
  uid: string,
): Origin<P> {
  const { parts } = requireVector(fields, params.featuresCol, "featuresCol");
  return { features: parts, given, uid, frame: new DataFrame(input) };
}

/** @internal */
export function loaded<P>(reader: StageReader, size: number): Origin<P> {
  return { features: reader.features(size), given: reader.params(), uid: reader.uid };
}
