// Variational inference for LDA, as in Hoffman, Blei and Bach, "Online Learning for Latent Dirichlet Allocation".
import { addTo, sumLanes } from "./matrix";
import { rangeStart } from "./worker";
import { mulAdd } from "./vector-math";

/** Spark's tolerance: inference ends when a document's γ changes by less than this on average. */
const TOLERANCE: f64 = 1e-3;
const MAX_ROUNDS: u32 = 10_000;

/** Written by src/compute/topics/inference.ts. */
@unmanaged
class Inference {
  topics: u32;
  /** The number of topics, rounded up to even. Every array by topic has this length, padded with zeros. */
  stride: u32;
  termCount: u32;
  /** Where each document's entries start in `terms`, `counts` and `ratios`. */
  starts: u32;
  terms: u32;
  counts: u32;
  /** Each entry's count, divided by its probability under the model. */
  ratios: u32;
  /** [term][stride]: exp E[log β]. */
  table: u32;
  alpha: u32;
  initialGamma: u32;
  /** [chosen document][stride]: γ, and exp E[log θ]. */
  gammas: u32;
  thetas: u32;
}

function digamma(argument: f64): f64 {
  let x = argument;
  let shift: f64 = 0;
  for (; x < 10; x++) shift -= 1 / x;
  const f = 1 / (x * x);
  const series = f * (1.0 / 12 - f * (1.0 / 120 - f * (1.0 / 252 - f * (1.0 / 240 - f / 132))));
  return shift + Math.log(x) - 0.5 / x - series;
}

function expectTheta(gamma: usize, topics: u32, theta: usize): void {
  let total: f64 = 0;
  for (let topic: u32 = 0; topic < topics; topic++) total += load<f64>(gamma + topic * 8);
  const digammaOfTotal = digamma(total);
  for (let topic: u32 = 0; topic < topics; topic++) {
    store<f64>(theta + topic * 8, Math.exp(digamma(load<f64>(gamma + topic * 8)) - digammaOfTotal));
  }
}

/** Writes the entries' ratios, and to `sums` their rows of `table`, weighted by those ratios. */
function weighEntries(state: Inference, document: u32, theta: usize, sums: usize): void {
  const bytes = state.stride * 8;
  const end = load<u32>(state.starts + document * 4, 4);
  for (let at: u32 = 0; at < bytes; at += 16) v128.store(sums + at, f64x2.splat(0));
  for (let entry = load<u32>(state.starts + document * 4); entry < end; entry++) {
    const row = state.table + load<u32>(state.terms + entry * 4) * bytes;
    let probability = f64x2.splat(0);
    for (let at: u32 = 0; at < bytes; at += 16) {
      probability = mulAdd(v128.load(row + at), v128.load(theta + at), probability);
    }
    const ratio = load<f64>(state.counts + entry * 8) / (sumLanes(probability) + 1e-100);
    store<f64>(state.ratios + entry * 8, ratio);
    for (let at: u32 = 0; at < bytes; at += 16) {
      v128.store(sums + at, mulAdd(v128.load(row + at), f64x2.splat(ratio), v128.load(sums + at)));
    }
  }
}

/** Finds γ for each of the `count` documents that `chosen` lists. */
export function inferTopics(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  state: Inference,
  chosen: usize,
  count: u32,
): void {
  const bytes = state.stride * 8;
  for (
    let index = rangeStart(count, stripe, stripes);
    index < rangeStart(count, stripe + 1, stripes);
    index++
  ) {
    const document = load<u32>(chosen + index * 4);
    const gamma = state.gammas + index * bytes;
    const theta = state.thetas + index * bytes;
    memory.copy(gamma, state.initialGamma, bytes);
    memory.fill(theta, 0, bytes);
    let change: f64 = Infinity;
    for (let round: u32 = 0; ; round++) {
      expectTheta(gamma, state.topics, theta);
      weighEntries(state, document, theta, scratch);
      if (!(change > TOLERANCE * state.topics) || round === MAX_ROUNDS) break;
      change = 0;
      for (let at: u32 = 0; at < state.topics * 8; at += 8) {
        const next = load<f64>(theta + at) * load<f64>(scratch + at) + load<f64>(state.alpha + at);
        change += abs(next - load<f64>(gamma + at));
        store<f64>(gamma + at, next);
      }
    }
  }
}

/** Call it after `inferTopics`. Writes the expected term counts to `out`, [topic][term]. Each stripe is one topic. */
export function countTopics(
  topic: u32,
  _scratch: usize,
  _stripes: u32,
  state: Inference,
  chosen: usize,
  count: u32,
  out: usize,
): void {
  const row = out + topic * state.termCount * 8;
  memory.fill(row, 0, state.termCount * 8);
  for (let index: u32 = 0; index < count; index++) {
    const start = state.starts + load<u32>(chosen + index * 4) * 4;
    const theta = load<f64>(state.thetas + (index * state.stride + topic) * 8);
    for (let entry = load<u32>(start); entry < load<u32>(start, 4); entry++) {
      addTo(row + load<u32>(state.terms + entry * 4) * 8, theta * load<f64>(state.ratios + entry * 8));
    }
  }
  for (let term: u32 = 0; term < state.termCount; term++) {
    const expected = load<f64>(state.table + (term * state.stride + topic) * 8);
    store<f64>(row + term * 8, load<f64>(row + term * 8) * expected);
  }
}
