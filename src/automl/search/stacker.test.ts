import { expect, test } from "vitest";
import { randomShare } from "../../compute/random.ts";
import { everyRow } from "../../data/row-lists.ts";
import { chooseEnsemble } from "./ensemble.ts";
import { Stacker } from "./stacker.ts";

const ROWS = 20_000;
const draws = (seed: number) => Float64Array.from({ length: ROWS }, (_, row) => randomShare(seed, row));
const errors = (seed: number, size: number) => draws(seed).map((share) => size * (share - 0.5));
const NONE = new Uint32Array();

function stackerOf(labels: Float64Array, classes: string[], repeats = NONE, share = 0) {
  const task = classes.length > 0 ? "classification" : "regression";
  const problem = { task, target: { labels, classes }, params: { timeLimitSeconds: 60 } } as any;
  return new Stacker(problem, everyRow(ROWS), repeats, share);
}

const resultOf = (votes: Float32Array, index: number, refitSeconds = 1) =>
  ({ votes, index, loss: 1 + index, family: "linear", refitSeconds }) as any;

test("members with independent errors are weighed by the inverse of their variances", async () => {
  const labels = draws(1);
  const stacker = stackerOf(labels, []);
  const results = [1, 2, 50].map((size, at) =>
    resultOf(stacker.votesOf([errors(at + 2, size).map((error, row) => labels[row] + error)], []), at),
  );
  const { members, temperature } = await chooseEnsemble(results, stacker, () => true);
  expect(members.map(({ weight }) => weight)).toEqual([expect.closeTo(0.8, 1), expect.closeTo(0.2, 1)]);
  expect(temperature).toBeUndefined();
});

test("a member that there is no time for gives way to a quicker one like it", async () => {
  const stacker = stackerOf(new Float64Array(ROWS), []);
  const results = [10, 1, 1].map((seconds, at) =>
    resultOf(stacker.votesOf([errors(at, 1)], []), at, seconds),
  );
  const isAffordable = (some) => some.reduce((total, { refitSeconds }) => total + refitSeconds, 0) <= 10;
  const { members } = await chooseEnsemble(results, stacker, isAffordable);
  expect(members.map(({ result }) => result.index).toSorted()).toEqual([1, 2]);
});

test.each([0.6, 1.5])("log odds that are %f times too large get that temperature", async (factor) => {
  const logOdds = errors(1, 8);
  const chanceOf = (logit: number) => 1 / (1 + Math.exp(-logit));
  const labels = draws(2).map((share, row) => Number(share < chanceOf(logOdds[row])));
  const stacker = stackerOf(labels, ["no", "yes"]);
  const predictions = [-factor, factor].map((own) => logOdds.map((logit) => chanceOf(own * logit)));
  expect(await stacker.temperatureOf(stacker.votesOf(predictions, []))).toBeCloseTo(factor, 1);
});

test("where a quarter of the rows repeat others, the member that remembers them counts for more", async () => {
  const stacker = stackerOf(new Float64Array(ROWS), [], everyRow(ROWS), 0.25);
  const forgets = stacker.votesOf([errors(1, 1)], [errors(2, 1)]);
  const remembers = stacker.votesOf([errors(3, 1)], [new Float64Array(ROWS)]);
  // Their variances are as 1 to 3/4.
  expect((await stacker.weigh([resultOf(forgets, 0), resultOf(remembers, 1)]))[1]).toBeCloseTo(4 / 7, 2);
});
