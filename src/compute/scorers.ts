// The algorithms that score a batch of rows. Each takes (job, matrices, model), and returns columns of scores.
export { bisectingScores } from "./cluster/bisecting.ts";
export { nearestScores } from "./cluster/k-means.ts";
export { mixtureScores } from "./cluster/mixture-pass.ts";
export { factorizationScores } from "./factorization.ts";
export { processScores } from "./gaussian-process/scores.ts";
export { generalizedScores } from "./linear/generalized.ts";
export { linearScores } from "./linear/margins.ts";
export { bayesScores } from "./naive-bayes.ts";
export { networkScores } from "./network/layout.ts";
export * from "./recommend/scorers.ts";
export { topicScores } from "./topics/documents.ts";
export { treeContributions } from "./trees/contributions.ts";
export { treeScores } from "./trees/packed.ts";
