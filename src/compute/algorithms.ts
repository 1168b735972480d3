// A message to the pool names an algorithm by its export. The types below check its arguments.
import * as learners from "./learners.ts";
import * as scorers from "./scorers.ts";

export const LEARNERS = { ...learners };
export const SCORERS = { ...scorers };

export type LearnerName = keyof typeof LEARNERS;
export type ScorerName = keyof typeof SCORERS;
export type SettingsOf<Name extends LearnerName> = Parameters<(typeof LEARNERS)[Name]>[2];
export type ResultOf<Name extends LearnerName> = Awaited<ReturnType<(typeof LEARNERS)[Name]>>;
export type ModelOf<Name extends ScorerName> = Parameters<(typeof SCORERS)[Name]>[2];
