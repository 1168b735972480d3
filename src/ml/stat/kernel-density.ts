import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../../core/options.ts";
import { noted, notedSettings, type State } from "../../frame/boundary.ts";
import { planOf, type DataFrame } from "../../frame/data-frame.ts";
import { FINITE, requireNumber } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn } from "../matrices.ts";
import { statistic } from "./statistic.ts";

/**
 * A smooth estimate of a column's probability density.
 * @example
 * const frame = spark.createDataFrame([{ x: 1 }, { x: 4 }, { x: 7 }, { x: 20 }]);
 * console.log(await new KernelDensity({ bandwidth: 2 }).setSample(frame, "x").estimate([4, 12]));
 */
export class KernelDensity {
  /** @internal */
  bandwidth = 1;
  /** @internal */
  sample?: { frame: DataFrame; column: string };

  constructor(
    options: {
      /** The standard deviation of the Gaussian kernel. Default: 1. */
      bandwidth?: number;
    } = {},
  ) {
    requireKnownOptions(options, ["bandwidth"], "KernelDensity");
    this.setBandwidth(options.bandwidth ?? 1);
  }

  /** The standard deviation of the Gaussian kernel. Default: 1. */
  setBandwidth(bandwidth: number): this {
    requireThat(Number.isFinite(bandwidth) && bandwidth > 0, "The bandwidth", "a number above 0", bandwidth);
    this.bandwidth = bandwidth;
    return notedSettings(this, { bandwidth });
  }

  /** The rows, and their column of numbers. */
  setSample(frame: DataFrame, column: string): this {
    planOf(frame, "setSample");
    requireText(column, "KernelDensity's column");
    this.sample = { frame, column };
    return this;
  }

  /** The density at each point. */
  estimate(points: readonly number[]): Promise<number[]> {
    const areNumbers = Array.isArray(points) && points.every(Number.isFinite);
    requireThat(areNumbers, "The points", "an array of numbers", points);
    if (!this.sample)
      throw new KindlingError('KernelDensity has no sample. Give it one with setSample(df, "column").');
    const { frame, column } = this.sample;
    const settings = { points: Float64Array.from(points), bandwidth: this.bandwidth };
    const result = statistic("KernelDensity", frame, { column }, async (sample) => {
      requireNumber(sample.fields, column, "KernelDensity's column");
      const columns = { features: numberColumn(column, FINITE) };
      return [...(await learnInPool("kernelDensity", sample, columns, settings))];
    });
    return noted(this, "estimate", [points], result);
  }

  /** @internal */
  get journalState(): State {
    const { bandwidth, sample } = this;
    return { settings: { bandwidth, column: sample?.column }, parts: { frame: sample?.frame } };
  }
}
