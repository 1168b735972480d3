import { expect, test } from "vitest";
import { everyRow } from "../../data/row-lists.ts";
import { fitFeatures } from "./fit-features.ts";
import { rowWriter } from "./write-features.ts";

function tableOf(texts: string[]) {
  const values = [...new Set(texts)];
  return new Map([["k", { values, codes: Int32Array.from(texts, (text) => values.indexOf(text)) }]]);
}

function vectorsOf(trained: string[], texts: string[]) {
  const { spec } = fitFeatures(
    {
      inputs: [{ name: "k", role: "category" }],
      table: tableOf(trained),
      target: { classes: [], labels: Float64Array.from(trained, (text) => trained.indexOf(text)) },
      innerFolds: Float64Array.from(trained, (_, at) => at % 5),
    },
    everyRow(trained.length),
  );
  return texts.map((_, row) =>
    (["plain", "scaled"] as const).map((view) => {
      const entries: number[][] = [];
      rowWriter(spec, view, { table: tableOf(texts) })(row, {
        add: (...entry) => void entries.push(entry),
      });
      return entries;
    }),
  );
}

test("another spelling gets its category's features", () => {
  const trained = ["2", "Monthly", "Yearly", "2", "Monthly", "Yearly"];
  const [two, double, monthly, upper, unseen] = vectorsOf(trained, ["2", "2.0", "Monthly", "MONTHLY ", "?"]);
  expect([double, upper]).toEqual([two, monthly]);
  expect(upper).not.toEqual(unseen);
});

test("a rare category is not taken for a common one that differs in case", () => {
  const trained = [...Array.from({ length: 400 }, (_, at) => `shop${at % 40}`), "SHOP1"];
  const [[, common], [, rare]] = vectorsOf(trained, ["shop1", "SHOP1"]);
  expect(rare.length).toBe(common.length - 1);
});
