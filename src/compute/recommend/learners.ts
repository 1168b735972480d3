// These take their rows as arrays among their settings, and no matrices.
export { findItemsets } from "../patterns/itemsets.ts";
export { findRules } from "../patterns/rules.ts";
export { findSequences } from "../patterns/sequences.ts";
export { fitSkipGram } from "../words/skip-gram.ts";
export { fitFactors } from "./als.ts";
export { topScores } from "./top-scores.ts";
