import { KindlingError } from "../../core/errors.ts";
import { featureNames } from "../../data/vector-type.ts";
import { visitValues } from "../feature-statistics.ts";
import { allocateDoubles, allocateWords, type Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";

/** Term counts in shared memory, in CSR form. Only the terms that occur are numbered. */
export interface Corpus {
  /** The feature of each term. */
  features: number[];
  /** Document i's entries run from `starts[i]` to `starts[i + 1]`. */
  starts: Uint32Array;
  terms: Uint32Array;
  counts: Float64Array;
  nonEmpty: Uint32Array;
}

export async function readCorpus(job: Job, matrix: Matrix): Promise<Corpus> {
  const starts = allocateWords(job, matrix.rows + 1).fill(0);
  const [features, termOf] = [[] as number[], new Int32Array(matrix.slots.length).fill(-1)];
  await visitValues(job, matrix, (feature, value, row) => {
    if (value === 0) return;
    if (!(value > 0 && value < Infinity)) {
      throw new KindlingError(
        `LDA needs counts that are 0 or more, but "${featureNames(matrix.parts)[feature]}" is ${value} in some row. Count the words with CountVectorizer or HashingTF.`,
      );
    }
    if (termOf[feature] < 0) termOf[feature] = features.push(feature) - 1;
    starts[row + 1]++;
  });
  const nonEmpty = new Uint32Array(matrix.rows).map((_, row) => row).filter((row) => starts[row + 1] > 0);
  for (let row = 0; row < matrix.rows; row++) starts[row + 1] += starts[row];

  const [entries, next] = [starts[matrix.rows], starts.slice()];
  const terms = allocateWords(job, entries);
  const counts = allocateDoubles(job, entries);
  await visitValues(job, matrix, (feature, value, row) => {
    if (value === 0) return;
    terms[next[row]] = termOf[feature];
    counts[next[row]++] = value;
  });
  return { features, starts, terms, counts, nonEmpty };
}

export function requireWords({ nonEmpty }: Corpus): void {
  if (nonEmpty.length > 0) return;
  throw new KindlingError(
    "Every document is empty: none has a word of the vocabulary. Check the tokenizer, the stop words and CountVectorizer's minDF.",
  );
}
