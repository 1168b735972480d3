import * as v from "valibot";
import { FARTHEST_OFFSET, type Axis } from "../../compute/gaussian-process/axes.ts";
import { LEAST_SQUARE, MOST_OUTPUTS, type Process } from "../../compute/gaussian-process/scores.ts";
import { classScoring, type ProbabilityParams } from "../classification/class-scores.ts";
import { SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseVectorData, savedVector } from "../persistence/linear-algebra.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { PredictionModel, type PredictorParams } from "../prediction/predictor.ts";
import { regressionOutputs, regressionRow, type Scorer } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import { classified, softmax, type RowPrediction } from "../row/predictions.ts";

/** A fitted Gaussian process, which scores a row by its distances to some points. */
export abstract class ProcessModel<P extends PredictorParams = PredictorParams> extends PredictionModel<
  P,
  Process
> {
  /** 0 for a regressor. */
  private readonly classes = "probabilityCol" in this.kind.specs ? this.learned.biases.length : 0;

  /** How many points it keeps. Each is the mean of three or more training rows. */
  get numPoints(): number {
    return this.learned.coefficients.length / this.learned.biases.length;
  }

  /** @internal */
  scorer(params: P & ProbabilityParams): Scorer {
    const outputs = this.classes
      ? classScoring(this.classes, params)
      : regressionOutputs(params.predictionCol);
    return { scorer: "processScores", model: this.learned, ...outputs };
  }

  /** @internal */
  predictRow(features: R.RowExpr, { thresholds }: P & ProbabilityParams): RowPrediction {
    const scores = scoresOf(features, this.learned, this.numPoints);
    return this.classes ? classified(scores, softmax(scores), thresholds) : regressionRow(scores);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    const { axes, smoothness, points, coefficients, biases } = this.learned;
    writer.metadata(this, this.given, {
      kindlingFeatures: this.features,
      kindlingProcess: { size: this.numFeatures, axes, smoothness },
    });
    return writer.data(
      { points: SAVED_VECTOR, coefficients: SAVED_VECTOR, biases: SAVED_VECTOR },
      {
        points: denseVectorData(points),
        coefficients: denseVectorData(coefficients),
        biases: denseVectorData(biases),
      },
    );
  }

  /** @internal */
  override get shownFacts(): object {
    return { numPoints: this.numPoints, ...super.shownFacts };
  }
}

/** `placeOn` for every axis. */
function placesOf(features: R.RowExpr, axes: readonly Axis[]): R.RowExpr {
  const each = (read: (axis: Axis) => number) => axes.map(read);
  const values = R.gather(
    features,
    each(({ feature }) => feature),
  );
  const gaps = R.subtract(
    values,
    each(({ centre }) => centre),
  );
  const offsets = R.clamp(
    R.divide(
      gaps,
      each(({ spread }) => spread || 1),
    ),
    -FARTHEST_OFFSET,
    FARTHEST_OFFSET,
  );
  const sizes = R.log(R.add(R.abs(offsets), R.power(R.add(R.multiply(offsets, offsets), 1), 0.5)));
  const numbers = R.multiply(
    R.where(R.less(offsets, 0), R.negate(sizes), sizes),
    each(({ spread, scale }) => (spread ? scale : 0)),
  );
  return R.add(
    numbers,
    R.where(
      R.equal(gaps, 0),
      each(({ spread, scale }) => (spread ? 0 : scale)),
      0,
    ),
  );
}

function scoresOf(features: R.RowExpr, process: Process, count: number): R.RowExpr {
  const { axes, smoothness, points, coefficients, biases } = process;
  const places = placesOf(features, axes);
  const doubled = points.map((_, at) => -2 * points[(at % count) * axes.length + Math.floor(at / count)]);
  const lengths = new Float64Array(count).fill(LEAST_SQUARE);
  points.forEach((place, at) => (lengths[Math.floor(at / axes.length)] += place * place));
  const squares = R.add(R.affine(places, doubled, lengths), R.sum(R.multiply(places, places)));
  const distances = R.power(R.abs(squares), 0.5);
  const covariances = R.multiply(R.add(R.multiply(distances, smoothness), 1), R.exp(R.negate(distances)));
  return R.affine(covariances, coefficients, biases);
}

const whole = v.pipe(v.number(), v.integer(), v.minValue(0));
const Facts = v.object({
  kindlingProcess: v.object({
    size: whole,
    smoothness: v.number(),
    axes: v.array(v.object({ feature: whole, centre: v.number(), spread: v.number(), scale: v.number() })),
  }),
});
const doubles = v.pipe(
  savedVector,
  v.transform((values) => Float64Array.from(values)),
);

/** @internal */
export async function readProcess(reader: StageReader): Promise<[number, Process]> {
  const { size, axes, smoothness } = reader.facts(Facts).kindlingProcess;
  const data = await reader.data(v.object({ points: doubles, coefficients: doubles, biases: doubles }));
  const count = data.coefficients.length / data.biases.length;
  reader.require(
    Number.isInteger(count) &&
      data.points.length === count * axes.length &&
      data.biases.length <= MOST_OUTPUTS &&
      axes.every(({ feature }) => feature < size),
    "its points are incomplete",
  );
  return [size, { axes, smoothness, ...data }];
}
