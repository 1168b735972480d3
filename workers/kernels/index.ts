// Every kernel takes (stripe, scratch, stripes, ...) and does that one stripe of the work. A `usize` is an address in
// the shared memory, where 0 means none. Kernels allocate nothing: src/compute owns the memory.
// Those that `Reduction` calls go on with (partials, partialBytes, matrix), and write to their stripe's partial result.
import { setWorkerIndex } from "./worker";
import { writeShuffles } from "./partition";

export { columnSums, columnSquares } from "./moments";
export { crossProducts } from "./cross-products";
export { linearGradient, linearMargins, softmaxGradient } from "./linear";
export { factorizationGradient, factorizationMargins } from "./factorization";
export { networkGradient, networkOutputs, networkStep } from "./network";
export { backSubstitute, factorPanel, transposedProduct } from "./float-matrices";
export { pointCovariances, processSums } from "./gaussian-process";
export { copyRows } from "./copy-rows";
export { nearestCentres, silhouettes } from "./clusters";
export { responsibilities } from "./mixture";
export { reassignRows } from "./incremental-lloyd";
export { gaussianKernelSums, gramProduct } from "./gram-and-density";
export { countTopics, inferTopics } from "./topics";
export * from "./recommend";
export { binBlocks } from "./tree-bins";
export { buildHistogram } from "./tree-histogram";
export { findEdges } from "./tree-edges";
export { addLeafValues, leafMoments, leafQuantiles } from "./tree-leaves";
export { scoreTrees } from "./tree-score";
export { searchSplits } from "./tree-search";
export { splitRows } from "./tree-split";
export { initRoot } from "./tree-root";

/** Each worker calls it once, before any kernel runs. */
export function initWorker(index: u32): void {
  setWorkerIndex(index);
  writeShuffles();
}
