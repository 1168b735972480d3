import fc from "fast-check";
import { expect, test } from "vitest";
import { shuffle } from "../../compute/random.ts";
import { everyRow } from "../../data/row-lists.ts";
import { Splitter } from "./splitter.ts";

const END = 0.8;
const keys = (most: number) => fc.array(fc.nat(most), { minLength: 20, maxLength: 200, size: "max" });
const check = (most: number, holds: (values: number[], rows: Uint32Array, folds: number) => void) =>
  fc.assert(
    fc.property(keys(most), fc.integer({ min: 2, max: 5 }), (values, folds) =>
      holds(values, shuffle(everyRow(values.length), 1), folds),
    ),
    { seed: 1, numRuns: 40 },
  );

test("stratified folds use each row once, and give each its share of every class", () => {
  check(2, (classes, rows, count) => {
    const splitter = Splitter.stratified(rows, rows.length, Float64Array.from(classes));
    const holdout = splitter.between(END);
    for (const { training, validation } of splitter.folds(count, END)) {
      expect(Uint32Array.of(...training, ...validation, ...holdout).sort()).toEqual(everyRow(rows.length));
      for (const own of new Set(classes)) {
        const countIn = (some: Uint32Array) => some.filter((row) => classes[row] === own).length;
        expect(Math.abs(countIn(validation) - (END * countIn(rows)) / count)).toBeLessThanOrEqual(1);
      }
    }
  });
});

test("no group is on two sides of a split", () => {
  check(15, (groups, rows, count) => {
    const splitter = Splitter.grouped(rows, Int32Array.from(groups), 7);
    for (const { training, validation } of splitter.folds(count, END)) {
      const sides = [training, validation, splitter.between(END)];
      const seen = sides.flatMap((side) => [...new Set(side.map((row) => groups[row]))]);
      expect(seen.toSorted()).toEqual([...new Set(groups)].toSorted());
    }
  });
});

test("a split by time validates on later rows than it trains on, and holds out the latest", () => {
  check(10, (times, rows, count) => {
    const splitter = Splitter.byTime(rows, Float64Array.from(times), END);
    const timesOf = (some: Uint32Array) => Array.from(some, (row) => times[row]);
    const holdout = timesOf(splitter.between(END));
    expect(holdout).toContain(Math.max(...times));
    for (const { training, validation } of splitter.folds(count, END)) {
      expect(Math.max(...timesOf(training))).toBeLessThan(Math.min(...timesOf(validation), ...holdout));
      expect(Math.max(...timesOf(validation))).toBeLessThan(Math.min(...holdout));
    }
  });
});
