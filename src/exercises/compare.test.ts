import fc from "fast-check";
import * as v from "valibot";
import { expect, test } from "vitest";
import { type Answer, AnswerSchema, type Value } from "./answer-schema.ts";
import { differenceOf, type Rules, slackOf } from "./compare.ts";

const table = (columns: string, ...rows: Value[][]): Answer => ({ columns: columns.split(" "), rows });
const MEAN: Answer = { value: 12.34567 };
const SHOPS = table("shop mean", ["Park", 4.12345], ["Quay", 3.5]);

test.each<[Answer, Answer, Rules?]>([
  [{ value: 12.346 }, MEAN],
  [{ value: 12.3 }, MEAN],
  [{ value: [12.35] }, MEAN],
  [{ value: [{ "avg(x)": 12.34567 }] }, MEAN],
  [table("m", [12.35]), MEAN],
  [{ value: 12 }, MEAN, { tolerance: 0.5 }],
  [{ value: 2.67 }, { value: 2.675 }],
  [{ value: { shop: "Park", total: 9 } }, { value: "Park" }, { extraColumns: true }],
  [table("avg name", [3.5, "Quay"], [4.12, "Park"]), SHOPS],
  [table("SHOP Mean", ["Park", 4.123], ["Quay", 3.5]), SHOPS, { names: true, ordered: true }],
  [table("n shop m", [7, "Park", 4.12], [8, "Quay", 3.5]), SHOPS, { extraColumns: true }],
  [{ value: { Quay: 3.5, Park: 4.12 } }, SHOPS],
  [{ value: { shop: ["Quay", "Park"], mean: [3.5, 4.12] } }, SHOPS],
  [
    {
      value: [
        { shop: "Quay", m: 3.5 },
        { m: 4.12, shop: "Park" },
      ],
    },
    SHOPS,
  ],
  [SHOPS, { value: { Park: 4.12345, Quay: 3.5 } }],
  [table("x", ["b"], ["a"]), { value: ["a", "b"] }],
  [{ value: [2, 1] }, table("a b", [1, 2])],
  [{ value: [[1, 0.5]] }, table("code share", ["1", 0.5])],
  [table("items", [["b", "a"]], [["c"]]), table("items", [["c"]], [["a", "b"]])],
  [table("a b", [1, 3.3], [1, 5.5]), table("a b", [1.001, 5.5], [1.002, 3.3])],
  [{ value: [] }, table("a b")],
])("%j is %j", (answer, expected, rules) => expect(differenceOf(answer, expected, rules)).toBeUndefined());

test.each<[Answer, Answer, string, Rules?]>([
  [{ value: 12.34 }, MEAN, "12.34 is too low"],
  [{ value: 12 }, MEAN, "too low"],
  [{ value: 0 }, { value: 0.003 }, "too low"],
  [{ value: 10_000_001 }, { value: 10_000_000 }, "too high"],
  [{ value: 46.2 }, { value: 0.4617 }, "percentage"],
  [{ value: "12.35" }, MEAN, 'the text "12.35"'],
  [{ value: null }, { value: 0 }, "should be a number"],
  [SHOPS, { value: 2 }, "count them"],
  [{ value: 3 }, SHOPS, "should be a table"],
  [table("shop mean", ["Park", 4.12]), SHOPS, "1 row, and should have more"],
  [table("shop", ["Park"], ["Quay"]), SHOPS, "1 column, and should have 2"],
  [table("n shop m", [7, "Park", 4.12], [8, "Quay", 3.5]), SHOPS, "3 columns"],
  [table("shop m", ["Park", 4.12], ["Quay", 3.5]), SHOPS, 'no column named "mean"', { names: true }],
  [table("shop m", ["Park", 4.2], ["Quay", 3.5]), SHOPS, '"m" does not have the right values. Look at 4.2'],
  [table("shop m", ["Park", "4.12"], ["Quay", "3.5"]), SHOPS, "holds text"],
  [table("shop m", ["Quay", 4.12], ["Park", 3.5]), SHOPS, "not in the right rows"],
  [table("shop m", ["Quay", 3.5], ["Park", 4.12]), SHOPS, "wrong order", { ordered: true }],
  [table("least most", [9, 1]), table("least most", [1, 9]), "right values"],
  [{ value: ["a", "a", "b"] }, { value: ["a", "b", "b"] }, "right values"],
  [{ value: ["b", "a"] }, { value: ["a", "b"] }, "wrong order", { ordered: true }],
  [{ ...SHOPS, isCut: true }, SHOPS, "far more rows"],
])("%j is not %j", (answer, expected, told, rules) =>
  expect(differenceOf(answer, expected, rules)).toContain(told),
);

test("a table stays right when it is rounded and shuffled, and turns wrong when a number moves", () => {
  const number = fc.integer({ min: -1e7, max: 1e7 }).map((whole) => whole / 7001);
  const rows = fc.array(fc.tuple(fc.constantFrom("a", "b", null), number, number), { minLength: 1 });
  const property = fc.property(rows, fc.integer({ min: 2, max: 6 }), (expected, places) => {
    const round = (value: number) => Number(value.toFixed(places));
    const given = expected.map(([key, x, y]): Value[] => [round(y), key, round(x)]).toReversed();
    expect(differenceOf({ value: given }, table("key x y", ...expected))).toBeUndefined();
    const [, , last] = expected.at(-1)!;
    given[0][0] = last + 1.01 * slackOf(last);
    expect(differenceOf({ value: given }, table("key x y", ...expected))).toBeDefined();
  });
  fc.assert(property, { seed: 21 });
});

test("any answer is itself, and can be compared with any other", () => {
  const answer = fc.jsonValue({ maxDepth: 3 }).map((value) => v.parse(AnswerSchema, { value }));
  const property = fc.property(answer, answer, (one, other) => {
    expect(differenceOf(one, one, { ordered: true })).toBeUndefined();
    expect(differenceOf(one, other)).not.toBe("");
  });
  fc.assert(property, { seed: 21, numRuns: 400 });
});
