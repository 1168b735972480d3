/** The kernels that workers/kernels/recommend.ts exports. */
export const RECOMMEND_KERNELS = [
  "factorProducts",
  "skipGramInOrder",
  "skipGramLower",
  "skipGramUpper",
  "solveFactors",
  "topScores",
] as const;
