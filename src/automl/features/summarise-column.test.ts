import fc from "fast-check";
import { expect, test } from "vitest";
import { everyRow } from "../../data/row-lists.ts";
import { summariseColumn } from "./summarise-column.ts";

test("a summary's range, median and shares are those of the values", () => {
  const cell = fc.oneof(fc.constant(NaN), fc.integer({ min: -50, max: 50 }));
  fc.assert(
    fc.property(fc.array(cell, { minLength: 1, maxLength: 300 }), (cells) => {
      const values = cells.filter(Number.isFinite).toSorted((a, b) => a - b);
      const summary = summariseColumn(
        { name: "x", role: "number" },
        Float64Array.from(cells),
        everyRow(cells.length),
      );
      if (summary.kind !== "number") throw new Error(summary.kind);
      expect(summary.empty).toBe(cells.length - values.length);
      const { min, max, median, cuts = [] } = summary.spread ?? {};
      expect([min, max, median]).toEqual([values[0], values.at(-1), values[values.length >> 1]]);
      for (const [cut, share] of cuts)
        expect(share).toBe(values.filter((value) => value <= cut).length / values.length);
    }),
    { seed: 1 },
  );
});
