// Word2Vec's training. A short text is learned in Spark's order, with Spark's random numbers.
//
// A long one is learned in rounds, by lanes that never write to the same row, so the result is the same on any number
// of workers. The words are dealt to the lanes, and so are the lower branches of the tree. In a round, each lane's words
// meet each lane's branches in turn. Only the few upper nodes are on every word's way: each lane trains its own copy of
// those, and the copies are averaged.
import { countOf, KindlingError } from "../../core/errors.ts";
import { xorShift } from "../../frame/execute/spark-random.ts";
import { allocateWords, copyToHeap, type Job } from "../job.ts";
import { avalanche } from "../murmur.ts";
import { randomBits } from "../random.ts";
import { allocateFloats, withoutPadding, type Lists } from "../recommend/arrays.ts";
import { dealToLanes, wordTree } from "./word-tree.ts";

export interface SkipGramSettings {
  /** How many numbers a word gets. Default: 100. */
  vectorSize: number;
  /** The fewest times that a word must occur to get a vector. Default: 5. */
  minCount: number;
  /** How far from a word, on each side, its neighbours may be. Default: 5. */
  windowSize: number;
  /** A longer sentence is cut into pieces of this many words. Default: 1000. */
  maxSentenceLength: number;
  /** How many times it reads the text. Default: 1. */
  maxIter: number;
  /** The size of the first steps. Later ones shrink. Default: 0.025. */
  stepSize: number;
  /** Where the random numbers start. Default: 0. */
  seed: number;
}

/** Sentences, whose words are numbers below `wordCount`. */
export interface Text extends Lists {
  wordCount: number;
  /** The number that stands for null, which is no word. */
  ignored?: number;
}

export interface WordVectors {
  /** The words that were frequent enough, the commonest first. */
  words: Int32Array;
  /** `vectorSize` values for each. */
  vectors: Float32Array;
}

const MOST_WORDS_IN_ORDER = 2 ** 16;
const LEAST_WORDS_FOR_16_LANES = 2 ** 22;
/** Spark lowers the step size once more than this many words have passed. */
const WORDS_PER_STEP_SIZE = 10_000;
/** In windows. */
const [MOST_ROUND, SLICE] = [2 ** 14, 256];
/** Several neighbours share a step for as long as their step sizes add up to no more than this. */
const MOST_JOINT_STEP = 0.25;
const SIGMOIDS = Float32Array.from({ length: 1000 }, (_, at) => 1 / (1 + Math.exp(6 - at * 0.012)));

function vocabularyOf({ items, wordCount, ignored = -1 }: Text, minCount: number) {
  const all = new Int32Array(wordCount);
  for (let at = 0; at < items.length; at++) all[items[at]]++;
  if (ignored >= 0) all[ignored] = 0;
  const words = all
    .map((_, word) => word)
    .filter((word) => all[word] >= Math.max(minCount, 1))
    .sort((a, b) => all[b] - all[a] || a - b);
  if (words.length > 0) return { words, counts: words.map((word) => all[word]) };
  const most = all.reduce((a, b) => Math.max(a, b), 0);
  throw new KindlingError(
    most === 0
      ? "Word2Vec was given no words: every sentence is empty. Check how the text is split."
      : `Word2Vec learns the words that occur at least minCount times, which is ${minCount}, but the commonest occurs ${countOf(most, "time")}. Lower minCount, or give it more text.`,
  );
}

/** Writes the text without its rare words. Returns where its sentences start, with the long ones cut up. */
function writeText(given: Text, words: Int32Array, longest: number, text: Uint32Array): number[] {
  const [{ starts, items }, placeOf, bounds] = [given, new Int32Array(given.wordCount).fill(-1), [0]];
  words.forEach((word, place) => (placeOf[word] = place));
  for (let sentence = 1, used = 0, first = 0; sentence < starts.length; sentence++) {
    for (let at = starts[sentence - 1]; at < starts[sentence]; at++) {
      if (placeOf[items[at]] >= 0) text[used++] = placeOf[items[at]];
      if (used - first === longest) bounds.push((first = used));
    }
    if (used > first) bounds.push((first = used));
  }
  return bounds;
}

/** The lane of each place's lower turns, with room to read 16 at the last. Returns their address. */
function branchesOf(job: Job, text: Uint32Array, paths: ArrayLike<number>): number {
  const { buffer, byteOffset } = allocateWords(job, (text.length >> 2) + 5);
  const branches = new Uint8Array(buffer, byteOffset, text.length);
  for (let place = 0; place < text.length; place++) branches[place] = paths[3 * text[place] + 2];
  return byteOffset;
}

function setWindow(
  windows: Uint32Array,
  at: number,
  place: number,
  reach: number,
  sentences: number[],
  sentence: number,
): void {
  windows[3 * at] = place;
  windows[3 * at + 1] = Math.max(place - reach, sentences[sentence]);
  windows[3 * at + 2] = Math.min(place + reach + 1, sentences[sentence + 1]);
}

class Trainer {
  readonly width: number;
  readonly vectors: Float32Array;
  private readonly lanes: number;
  private readonly laneOf: Uint8Array;
  private readonly laneStarts: Uint32Array;
  private readonly windows: Uint32Array;
  private readonly upper: Float32Array;
  private readonly copies: Float32Array;
  /** The address of what the kernels read. */
  private readonly model: number;

  constructor(
    private readonly job: Job,
    private readonly settings: SkipGramSettings,
    private readonly text: Uint32Array,
    private readonly sentences: number[],
    private readonly counts: Int32Array,
  ) {
    const width = (this.width = (settings.vectorSize + 3) & ~3);
    const lanes = (this.lanes = text.length < LEAST_WORDS_FOR_16_LANES ? 8 : 16);
    const upperNodes = Math.min(2 * lanes, counts.length - 1);
    const { paths, turns } = wordTree(counts, upperNodes, lanes);
    const nodes = allocateFloats(job, counts.length * width);
    this.vectors = allocateFloats(job, counts.length * width);
    this.upper = nodes.subarray(0, upperNodes * width);
    this.copies = allocateFloats(job, lanes * this.upper.length);
    this.laneOf = dealToLanes(counts, lanes);
    this.laneStarts = allocateWords(job, lanes + 2);
    this.windows = allocateWords(job, 3 * MOST_ROUND);
    const arrays = [text, this.windows, this.laneStarts, this.vectors, nodes, this.copies];
    const tables = [paths, turns, SIGMOIDS].map((table) => copyToHeap(job, table));
    const addresses = [
      ...arrays.map(({ byteOffset }) => byteOffset),
      ...tables,
      branchesOf(job, text, paths),
    ];
    this.model = copyToHeap(job, Uint32Array.of(...addresses, width * 4, upperNodes));
  }

  randomise(): void {
    const [{ vectorSize, seed }, { vectors, width }] = [this.settings, this];
    const next = xorShift(BigInt(seed));
    for (let row = 0; row < vectors.length; row += width)
      for (let at = 0; at < vectorSize; at++) vectors[row + at] = (next(24) / 2 ** 24 - 0.5) / vectorSize;
  }

  async train(): Promise<void> {
    for (let epoch = 0; epoch < this.settings.maxIter; epoch++)
      await (this.text.length <= MOST_WORDS_IN_ORDER ? this.inOrder(epoch) : this.inLanes(epoch));
  }

  private async inOrder(epoch: number): Promise<void> {
    const [{ windowSize, seed }, { sentences }] = [this.settings, this];
    const next = xorShift(BigInt(seed) ^ (1n << 16n) ^ BigInt((-epoch - 2) << 8));
    // Java's `nextInt`, less a redraw that comes once in many millions.
    const isPowerOfTwo = Number.isInteger(Math.log2(windowSize));
    const nextInt = () =>
      isPowerOfTwo ? Math.floor((next(31) * windowSize) / 2 ** 31) : next(31) % windowSize;
    let [stepSize, lowered] = [this.settings.stepSize, 0];
    for (let sentence = 0; sentence + 1 < sentences.length; sentence++) {
      const [start, end] = [sentences[sentence], sentences[sentence + 1]];
      if (start - lowered > WORDS_PER_STEP_SIZE) stepSize = this.stepSizeAt(epoch, (lowered = start));
      for (let first = start; first < end; first += SLICE) {
        const count = Math.min(SLICE, end - first);
        for (let at = 0; at < count; at++)
          setWindow(this.windows, at, first + at, windowSize - nextInt(), sentences, sentence);
        this.job.parallelFor("skipGramInOrder", 1, [this.model, stepSize, count]);
        await this.checkpoint(epoch, first);
      }
    }
  }

  private async inLanes(epoch: number): Promise<void> {
    const { job, text, lanes, model, upper, copies } = this;
    // A round is a small part of the text, and short enough to be stopped.
    const affordable = 2 ** 24 / this.width / this.settings.windowSize;
    const round = Math.ceil(Math.min(MOST_ROUND, text.length / 64, Math.max(affordable, SLICE)));
    for (let first = 0, sentence = 0; first < text.length; first += round) {
      // As a small integer, which the loops over places are much quicker with.
      const end = Math.min(first + round, text.length) | 0;
      sentence = this.dealWindows(first | 0, end, sentence, randomBits(this.settings.seed, epoch));
      const stepSize = this.stepSizeAt(epoch, first);
      const together = Math.min(Math.max(Math.floor(MOST_JOINT_STEP / stepSize), 1), 16);
      job.parallelFor("skipGramUpper", lanes, [model, stepSize, together]);
      for (let at = 0; at < upper.length; at++) {
        let total = 0;
        for (let lane = 0; lane < lanes; lane++) total += copies[lane * upper.length + at];
        upper[at] = total / lanes;
      }
      for (let shift = 0; shift < lanes; shift++) {
        job.parallelFor("skipGramLower", lanes, [model, stepSize, shift]);
        await this.checkpoint(epoch, end);
      }
    }
  }

  /** Lists the windows around some places by the lanes of their words. Returns the sentence of the last. */
  private dealWindows(first: number, end: number, sentence: number, seed: number): number {
    const { text, laneOf, laneStarts, sentences, windows } = this;
    const windowSize = this.settings.windowSize | 0;
    laneStarts.fill(0);
    for (let place = first; place < end; place++) laneStarts[laneOf[text[place]] + 2]++;
    for (let lane = 2; lane < laneStarts.length; lane++) laneStarts[lane] += laneStarts[lane - 1];
    for (let place = first; place < end; place++) {
      if (place === sentences[sentence + 1]) sentence++;
      const reach = 1 + ((avalanche(place ^ seed) >>> 1) % windowSize);
      setWindow(windows, laneStarts[laneOf[text[place]] + 1]++, place, reach, sentences, sentence);
    }
    return sentence;
  }

  private shareDone(epoch: number, place: number): number {
    return (epoch * this.text.length + place) / (this.settings.maxIter * this.text.length + 1);
  }

  private stepSizeAt(epoch: number, place: number): number {
    return this.settings.stepSize * Math.max(1 - this.shareDone(epoch, place), 0.0001);
  }

  private checkpoint(epoch: number, place: number): Promise<void> {
    this.job.report(() => ({
      fraction: this.shareDone(epoch, place),
      detail: `${countOf(this.text.length, "word")}, ${this.counts.length.toLocaleString("en-US")} of them different`,
    }));
    return this.job.checkpoint();
  }
}

export async function fitSkipGram(
  job: Job,
  _matrices: unknown,
  given: SkipGramSettings & Text,
): Promise<WordVectors> {
  const { words, counts } = vocabularyOf(given, given.minCount);
  const text = allocateWords(
    job,
    counts.reduce((total, count) => total + count, 0),
  );
  const trainer = new Trainer(
    job,
    given,
    text,
    writeText(given, words, given.maxSentenceLength, text),
    counts,
  );
  trainer.randomise();
  await trainer.train();
  const vectors = withoutPadding(trainer.vectors, trainer.width, given.vectorSize);
  if (vectors.every(Number.isFinite)) return { words, vectors };
  throw new KindlingError(
    `Word2Vec's vectors grew without bound, since a stepSize of ${given.stepSize} overshoots. Lower it, as to 0.025.`,
  );
}
