import * as v from "valibot";
import { weightCount, type Network } from "../../compute/network/layout.ts";
import { DenseVector } from "../../frame/vector.ts";
import { classScoring, type ProbabilityParams } from "../classification/class-scores.ts";
import { SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseVectorData, savedVector } from "../persistence/linear-algebra.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { PredictionModel, type PredictorParams } from "../prediction/predictor.ts";
import { regressionOutputs, regressionRow, type Scorer } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import { classified, softmax, type RowPrediction } from "../row/predictions.ts";

/** A fitted network whose layers are fully connected. */
export abstract class NetworkModel<P extends PredictorParams = PredictorParams> extends PredictionModel<
  P,
  Network
> {
  /** @internal */
  readonly network: Network = this.learned;
  /** 0 for a regressor. */
  private readonly classes = "probabilityCol" in this.kind.specs ? this.network.layers.at(-1)! : 0;
  private readonly isLogarithm = "lossType" in this.params && this.params.lossType === "poisson";

  /** For each layer: the weights from each input to every unit, and then the biases. */
  get weights(): DenseVector {
    return new DenseVector(this.network.weights);
  }

  /** @internal */
  scorer(params: P & ProbabilityParams): Scorer {
    const outputs = this.classes
      ? classScoring(this.classes, params)
      : regressionOutputs(params.predictionCol, this.isLogarithm);
    return { scorer: "networkScores", model: this.network, ...outputs };
  }

  /** @internal */
  predictRow(features: R.RowExpr, { thresholds }: P & ProbabilityParams): RowPrediction {
    const scores = forward(features, this.network);
    return this.classes
      ? classified(scores, softmax(scores), thresholds)
      : regressionRow(scores, this.isLogarithm);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    const { layers, weights } = this.network;
    writer.metadata(this, this.given, {
      kindlingFeatures: this.features,
      kindlingLayers: layers,
    });
    return writer.data({ weights: SAVED_VECTOR }, { weights: denseVectorData(weights) });
  }

  /** @internal */
  override get shownFacts(): object {
    return { numLayers: this.network.layers.length, ...super.shownFacts };
  }
}

function forward(features: R.RowExpr, { layers, weights, activation }: Network): R.RowExpr {
  let start = 0;
  const take = (count: number) => weights.subarray(start, (start += count));
  return layers.slice(1).reduce((values, units, layer) => {
    const sums = R.affine(values, take(layers[layer] * units), take(units));
    if (layer === layers.length - 2) return sums;
    return activation === "relu" ? R.where(R.less(sums, 0), 0, sums) : R.sigmoid(sums);
  }, features);
}

const Layers = v.optional(v.pipe(v.array(v.pipe(v.number(), v.integer(), v.minValue(1))), v.minLength(2)));

/** @internal */
export async function readNetwork(
  reader: StageReader,
  activation: Network["activation"],
): Promise<[number, Network]> {
  const facts = reader.facts(v.object({ kindlingLayers: Layers, paramMap: v.object({ layers: Layers }) }));
  const layers = facts.kindlingLayers ?? facts.paramMap.layers ?? [];
  const { weights } = await reader.data(v.object({ weights: savedVector }));
  reader.require(layers.length > 0 && weights.length === weightCount(layers), "its weights are incomplete");
  return [layers[0], { layers, activation, weights: Float64Array.from(weights) }];
}
