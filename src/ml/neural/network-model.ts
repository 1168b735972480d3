import * as v from "valibot";
import { weightCount, type Network } from "../../compute/network/layout.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { DenseVector } from "../../frame/vector.ts";
import { vectorColumn } from "../matrices.ts";
import type { Kind } from "../params.ts";
import { SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseVectorData, savedVector } from "../persistence/linear-algebra.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import type { Origin } from "../prediction/feature-model.ts";
import { PredictionModel, type PredictorParams } from "../prediction/predictor.ts";
import type { Finishing, Scoring } from "../prediction/scoring.ts";

/** A fitted network whose layers are fully connected. */
export abstract class NetworkModel<P extends PredictorParams = PredictorParams> extends PredictionModel<P> {
  /** @internal */
  readonly network: Network;

  /** @internal */
  constructor(kind: Kind<P>, network: Network, origin: Origin<P>) {
    super(kind, origin);
    this.network = network;
  }

  /** For each layer: the weights from each input to every unit, and then the biases. */
  get weights(): DenseVector {
    return new DenseVector(this.network.weights);
  }

  /** @internal */
  abstract outputsOf(params: P): Finishing;

  /** @internal */
  scoring(parts: readonly VectorPart[], params: P): Scoring {
    const inputs: Scoring["inputs"] = [[vectorColumn(params.featuresCol), parts]];
    return { scorer: "networkScores", model: this.network, inputs, ...this.outputsOf(params) };
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    const { layers, weights } = this.network;
    writer.metadata(this, withSavedVectors(this.given), {
      kindlingFeatures: this.features,
      kindlingLayers: layers,
    });
    return writer.data({ weights: SAVED_VECTOR }, { weights: denseVectorData(weights) });
  }
}

/** @internal Spark keeps `initialWeights` as a vector's JSON. */
export function withSavedVectors(given: object): object {
  if (!("initialWeights" in given)) return given;
  return { ...given, initialWeights: { type: 1, values: given.initialWeights } };
}

/** @internal */
export function savedParams<P>(reader: StageReader): P {
  const given = reader.params<{ initialWeights?: { values: number[] } }>();
  return (given.initialWeights ? { ...given, initialWeights: given.initialWeights.values } : given) as P;
}

const Layers = v.optional(v.pipe(v.array(v.pipe(v.number(), v.integer(), v.minValue(1))), v.minLength(2)));

/** @internal */
export async function readNetwork<P>(
  reader: StageReader,
  activation: Network["activation"],
): Promise<[Network, Origin<P>]> {
  const facts = reader.facts(v.object({ kindlingLayers: Layers, paramMap: v.object({ layers: Layers }) }));
  const layers = facts.kindlingLayers ?? facts.paramMap.layers ?? [];
  const { weights } = await reader.data(v.object({ weights: savedVector }));
  reader.require(layers.length > 0 && weights.length === weightCount(layers), "its weights are incomplete");
  return [
    { layers, activation, weights: Float64Array.from(weights) },
    { features: reader.features(layers[0]), given: savedParams<Partial<P>>(reader), uid: reader.uid },
  ];
}
