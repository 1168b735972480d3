// The settings that the search may try. Each parameter's values are ordered, so that neighbours differ little.
import type { Trial } from "../report.ts";
import type { Family, Task } from "../settings.ts";

export type Params = Trial["params"];
type Value = Params[string];

/** What the settings depend on. No setting depends on a table's name or columns. */
export interface Traits {
  task: Task;
  /** The rows of one fit. */
  rows: number;
  /** Whether those are a sample, from which the best trials go on to more rows. */
  isSample: boolean;
  /** 0 for regression. */
  classes: number;
  /** The features of the plain vector. */
  columns: number;
  /** The features of the scaled vector. */
  width: number;
  /** Whether the label is an amount with a long tail, which a log link suits. */
  isSkewed: boolean;
  wantsMedian: boolean;
}

export interface Candidate {
  family: Family;
  choices: Record<string, Value>;
}

export const SMALL_ROWS = 2500;
/** A forest's trees have at most about this many leaves, which keeps the model quick to save. */
const MOST_LEAVES = 2000;
const MOST_BOOSTED_LEAVES = 40_000;

export function gridOf(
  family: Family,
  { task, rows, classes, isSkewed, wantsMedian }: Traits,
): Record<string, readonly Value[]> {
  const links = ["squared", ...(isSkewed ? ["poisson"] : [])];
  const losses = (lossType: string[]) => (task === "regression" ? { lossType } : undefined);
  switch (family) {
    case "linear":
      return { penalty: [0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300] };
    case "forest":
    case "extraTrees":
      return { featureShare: [0.15, 0.25, 0.4, 0.6, 1], leafRows: [1, 2, 4, 8, 16, 32] };
    case "boosting":
      return {
        stepSize: classes > 2 ? [0.06, 0.1, 0.15] : [0.02, 0.035, 0.06, 0.1, 0.15],
        numLeaves: [3, 5, 8, 15, 24, 50, 127, 255],
        minInstancesPerNode: [2, 5, 10, 20, 50, 100],
        featureFraction: [0.25, 0.35, 0.5, 0.7, 1],
        subsamplingRate: [0.5, 0.8, 1],
        // With many classes the hessians are small, and a penalty only multiplies the trees.
        l2: classes > 2 ? [0, 0.2, 1] : [0, 1, 5, 20],
        maxBins: rows < SMALL_ROWS || classes > 2 ? [31, 63, 255] : [63, 255, 1023],
        randomSplits: [false, true],
        ...losses([...links, ...(wantsMedian ? ["absolute"] : [])]),
      };
    case "network":
      return {
        hiddenLayers: [[16], [32, 16], [64, 32], [64, 64, 32], [128, 64], [256, 128]],
        effort: [0.12, 0.25, 0.5, 1, 2],
        stepSize: [0.001, 0.003, 0.006, 0.012],
        weightDecay: [0.03, 0.1, 0.3, 1, 3, 10],
        dropout: [0, 0.1, 0.25, 0.4],
        ...losses(links),
      };
    case "kernel":
      return { regParam: [1, 6, 30, 150] };
  }
}

const rounded = (value: number) => Number(value.toPrecision(2));

/** The estimator's parameters for a fit on so many rows. A linear regression's penalty is in the label's unit. */
export function paramsOf(
  { family, choices }: Candidate,
  { task, rows: trialRows, width }: Traits,
  rows: number,
  labelDeviation: number,
): Params {
  const { penalty, featureShare, leafRows, effort, ...direct } = choices as Record<string, number>;
  switch (family) {
    case "linear": {
      const regParam = rounded((penalty / rows) * (task === "regression" ? labelDeviation : 1));
      return {
        regParam,
        standardization: false,
        tol: 1e-4,
        ...(task === "regression" && width > 400 && { solver: "l-bfgs" }),
      };
    }
    case "forest":
    case "extraTrees":
      return {
        // The delivered forest has as many trees as the one that was weighed and calibrated.
        numTrees: trialRows < SMALL_ROWS / 2 ? 100 : trialRows < 2 * SMALL_ROWS ? 50 : 30,
        maxDepth: 24,
        maxBins: 100,
        minInstancesPerNode: Math.max(leafRows, Math.round(rows / 2 / MOST_LEAVES)),
        featureSubsetStrategy: featureShare === 1 ? "all" : String(featureShare),
      };
    case "boosting":
      return { maxIter: Math.min(2000, Math.round(MOST_BOOSTED_LEAVES / direct.numLeaves)), ...direct };
    case "network":
      return {
        ...direct,
        maxIter: Math.max(2, Math.round(effort * Math.min(60, 2400 / Math.sqrt(rows)))),
        batchSize: rows < SMALL_ROWS ? 32 : rows < 20_000 ? 64 : 128,
      };
    case "kernel":
      // A weak penalty lets the scales grow far apart, which takes more steps.
      return { ...direct, maxIter: direct.regParam < 6 ? 100 : 40 };
  }
}
