import fc from "fast-check";
import { expect, test } from "vitest";
import { AutoML } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { everyRow } from "../../data/row-lists.ts";
import { kindsOf, orders } from "../testing/tables.ts";
import { firstOfEqualRows } from "./repeats.ts";

useSession();
const QUICK = { labelCol: "price", timeLimitSeconds: 600, numFolds: 2, maxTrials: 1, explain: false };
const reportOf = async (rows, options = {}) =>
  (await new AutoML({ ...QUICK, ...options }).search(rows)).report;
const withColumns = (...items: string[]) => orders(500).selectExpr("*", ...items);
const labelled = (label: string) => orders(500).selectExpr("* except (price)", `${label} AS price`);

test.each([
  {
    kind: "leak",
    rows: () => withColumns("rand(20) * 30 AS tip").selectExpr("*", "price + tip + 0.5 AS total"),
    message: /"price" equals "total" − "tip", give or take a constant, in 100%/,
    fix: { excludeCols: ["total"] },
  },
  {
    kind: "leak",
    rows: () => withColumns("rand(20) * price AS cash").selectExpr("*", "price - cash AS card"),
    message: /"price" equals "(cash|card)" \+ "(cash|card)" in 100%/,
    fix: { excludeCols: expect.arrayContaining(["cash", "card"]) },
  },
  {
    kind: "leak",
    rows: () => withColumns("log(price) AS logged"),
    message: /"logged" alone/,
    fix: { excludeCols: ["logged"] },
  },
  {
    kind: "leak",
    rows: () => labelled("price > 25").selectExpr("*", "if(price, rand(20), null) AS refund"),
    message: /"refund" alone/,
    fix: { excludeCols: ["refund"] },
  },
  {
    kind: "rareClasses",
    rows: () => labelled("if(orderId < 2, 'odd', if(price > 25, 'dear', 'cheap'))"),
    message: /"odd" has fewer than 10 rows/,
    fix: { minClassRows: 10 },
  },
  {
    kind: "rareClasses",
    rows: () => labelled("price > 44"),
    message: /of 500 rows are "true"/,
    fix: { balanceClasses: true },
  },
  {
    kind: "missingLabels",
    rows: () => labelled("if(orderId < 7, null, price)"),
    message: /missing in 7 rows/,
    fix: { dropMissingLabels: true },
  },
  {
    kind: "repeatedRows",
    rows: () => orders(300).union(orders(40)),
    message: /40 rows repeat/,
    fix: { dropRepeatedRows: true },
  },
])("$kind is found, and its fix ends it: $message", async ({ kind, rows, message, fix }) => {
  const { guardrails } = await reportOf(rows());
  expect(guardrails).toEqual([
    { kind, message: expect.stringMatching(message), fix: { label: expect.any(String), params: fix } },
  ]);
  expect(kindsOf(await reportOf(rows(), guardrails[0].fix.params))).toEqual([]);
});

test("ten rows are searched with a warning, and nine are refused", async () => {
  expect(kindsOf(await reportOf(orders(10), { numFolds: undefined, maxTrials: 8 }))).toContain("fewRows");
  await expect(reportOf(orders(9))).rejects.toThrow(/at least 10 rows/);
});

test.each([
  { label: "rand(30) < 0.4", metric: "auc", chance: 0.5 },
  { label: "rand(30)", metric: "r2", chance: 0 },
])(
  "a label that is chance gets a headline at chance, and a warning: $metric",
  async ({ label, metric, chance }) => {
    const { guardrails, headline } = await reportOf(labelled(label), { metric, maxTrials: 4 });
    expect(guardrails[0].kind).toBe("noBetterThanGuessing");
    expect([headline.low < chance, Math.abs(headline.score - chance) < 0.15]).toEqual([true, true]);
  },
);

test("equal rows are those with the same values", () => {
  const value = fc.constantFrom(0, 1, 2.5, NaN, 1e300);
  fc.assert(
    fc.property(fc.array(fc.tuple(value, value, fc.integer({ min: -1, max: 1 }))), (rows) => {
      const columns = [
        ...[0, 1].map((at) => Float64Array.from(rows, (row) => row[at])),
        { codes: Int32Array.from(rows, (row) => row[2]), values: ["a", "b"] },
      ];
      const keys = rows.map(String);
      expect([...firstOfEqualRows(columns, everyRow(rows.length))]).toEqual(
        [...keys.keys()].filter((at) => keys.indexOf(keys[at]) === at),
      );
    }),
    { seed: 1 },
  );
});
