import { RECOMMEND_KERNELS } from "./recommend/kernels.ts";

/** The kernels that workers/kernels/index.ts exports. Workers refer to one by its index here. */
export const KERNELS = [
  "addLeafValues",
  "gaussianKernelSums",
  "binBlocks",
  "columnSums",
  "columnSquares",
  "copyRows",
  "buildHistogram",
  "countTopics",
  "crossProducts",
  "gramProduct",
  "inferTopics",
  "leafMoments",
  "leafQuantiles",
  "linearGradient",
  "linearMargins",
  "factorizationGradient",
  "factorizationMargins",
  "findEdges",
  "networkGradient",
  "networkOutputs",
  "networkStep",
  "scoreTrees",
  "searchSplits",
  "silhouettes",
  "responsibilities",
  "reassignRows",
  "nearestCentres",
  "softmaxGradient",
  "splitRows",
  "initRoot",
  "backSubstitute",
  "factorPanel",
  "transposedProduct",
  "pointCovariances",
  "processSums",
  ...RECOMMEND_KERNELS,
] as const;

export type KernelName = (typeof KERNELS)[number];
type Kernel = (stripe: number, scratch: number, stripes: number, ...args: number[]) => void;
export type Kernels = Record<KernelName, Kernel>;

/** One pass: calls the kernel once for each stripe, and returns how many stripes each worker did. */
export type ParallelFor = (kernel: KernelName, stripes: number, args: readonly number[]) => ArrayLike<number>;

/** Passes the arguments one by one, because spreading a typed array costs more than a small stripe's work. */
export function runKernel(
  kernel: Kernel,
  stripe: number,
  scratch: number,
  stripes: number,
  a: Float64Array,
): void {
  kernel(stripe, scratch, stripes, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11]);
}
