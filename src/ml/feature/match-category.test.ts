import fc from "fast-check";
import { expect, test } from "vitest";
import { categoryMatcher } from "./match-category.ts";

test.each<[levels: string[], text: string, level: string | undefined]>([
  [["Fiber optic", "DSL"], " FIBER  OPTIC\u00a0", "Fiber optic"],
  [["Straße", "Weg"], "STRASSE", "Straße"],
  [["Café"], "CAFE\u0301", "Café"],
  [["a", "A"], "A", "A"],
  [["a", "A"], " a", "a"],
  [["ab", "AB"], "Ab", undefined],
  [["1", "2", "x"], "2.0", "2"],
  [["1.0", "2.5"], "2.50", "2.5"],
  [["10000000", "1"], "1.0E7", "10000000"],
  [["02134", "10001"], "2134", "02134"],
  [["1.1", "1.10"], "1.100", undefined],
  [["2", "20"], "-2", undefined],
  [["9007199254740992"], "9007199254740993", undefined],
  [["0", "x"], "", undefined],
  [["Yes", "No", "No phone"], "TRUE", "Yes"],
  [["Yes", "No"], "0.0", "No"],
  [["true", "false"], "no", "false"],
  [["0", "1"], "true", "1"],
  [["Yes", "true", "No"], "1", undefined],
  [["0", "1", "2"], "true", undefined],
  [["M", "F"], "false", undefined],
  [["T", "F", "G"], "yes", undefined],
  [["NO", "SE"], "0", undefined],
])("among %j, %j is %j", (levels, text, level) => {
  expect(categoryMatcher(levels)(text)).toBe(level);
});

test("a number finds the level of the same value, and no other", () => {
  const cents = fc.integer({ min: -3000, max: 3000 });
  fc.assert(
    fc.property(fc.uniqueArray(cents, { minLength: 2 }), ([absent, ...known]) => {
      const match = categoryMatcher(known.map((value) => String(value / 100)));
      expect(match((absent / 100).toFixed(3))).toBeUndefined();
      for (const value of known) expect(match((value / 100).toExponential(5))).toBe(String(value / 100));
    }),
    { seed: 1 },
  );
});
