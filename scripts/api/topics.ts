import type { PublicName } from "./public-names.ts";

/** In the reference's order. Each has the names whose file, then a space, then the name match its pattern. */
const PATTERNS: Record<string, RegExp> = {
  "Session and SQL":
    /^frame\/(spark-session|spark-catalog|runtime-config|table-functions|user-functions)\S* (?!spark\.read)/,
  "Reading and writing":
    /^frame\/table-writers|^(frame\/io|data|datasets)\/| (spark\.read|DataFrame\.write(To)?)\b/,
  DataFrames: /^frame\/(data-frame|frame-actions|row|operations\/)\S* (?!DataFrame\.write)|^core\//,
  "Columns and windows": /^frame\/(column|window)/,
  Functions: /^frame\/spark-functions/,
  "Types and vectors": /^frame\/(schema|data-types|vector)/,
  Charts: /^(charts\/|api\/(charts|display))/,
  Pipelines: /^ml\/([^/ ]+ |persistence\/|prediction\/|preparation\/)/,
  Features: /^ml\/(feature|lsh)\//,
  Classification:
    /^ml\/classification\/|^ml\/(tree|neural|gaussian-process|voting|sgd|factorization)\/\S* \w*(Classifi|Logistic)/,
  Regression: /^ml\/(regression|tree|neural|gaussian-process|voting|sgd|factorization)\//,
  Clustering: /^ml\/cluster\//,
  "Recommenders and patterns": /^ml\/(recommendation|patterns|fpm)\//,
  "Evaluation and tuning": /^ml\/(evaluation|tuning|intervals)\//,
  Statistics: /^(ml\/stat|drivers)\//,
  AutoML: /^automl\//,
  Forecasting: /^forecast\//,
  "Experiments and export": /^(tracking|export)\//,
  Lessons: /^exercises\//,
};

export const TOPICS = Object.keys(PATTERNS);

export function topicOf({ file, name }: PublicName): string {
  const place = `${file.replace("/src/", "")} ${name}`;
  const topic = TOPICS.find((candidate) => PATTERNS[candidate].test(place));
  if (!topic) throw new Error(`${name}, in ${file}, has no topic. Give it one in scripts/api/topics.ts.`);
  return topic;
}
