// The kernels of recommenders and word vectors.
export { factorProducts, solveFactors } from "./als";
export { skipGramInOrder, skipGramLower, skipGramUpper } from "./skip-gram";
export { topScores } from "./top-scores";
