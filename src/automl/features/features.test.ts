import fc from "fast-check";
import { expect, test } from "vitest";
import { everyRow } from "../../data/row-lists.ts";
import { DATE_PARTS } from "./feature-spec.ts";
import { fitFeatures } from "./fit-features.ts";
import { signalReader } from "./signals.ts";
import { partsOf, rowWriter } from "./write-features.ts";

test.each([
  // Python: datetime.fromtimestamp(seconds, UTC), with its weekday() and tm_yday.
  { seconds: 1709213400, parts: [2, 29, 3, 60, 13.5] },
  { seconds: -1800, parts: [12, 31, 2, 365, 23.5] },
  { seconds: 1735603200, parts: [12, 31, 1, 366, 0] },
])("a date's parts: $seconds", ({ seconds, parts }) => {
  const table = new Map([["t", Float64Array.of(seconds)]]);
  expect(DATE_PARTS.map((part) => signalReader({ kind: "datePart", column: "t", part }, table)(0))).toEqual(
    parts,
  );
});

const number = fc.oneof(
  fc.constantFrom(NaN, 0, 1),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer({ min: 0, max: 50 }),
);
const row = fc.tuple(number, number, fc.integer({ min: -1, max: 59 }), fc.integer({ min: 0, max: 2 }));
const VALUES = Array.from({ length: 60 }, (_, at) => `word${at % 7} and ${at}`);

function examplesOf(rows: number[][]) {
  const column = (at: number) => Float64Array.from(rows, (own) => own[at]);
  const texts = { codes: Int32Array.from(column(2)), values: VALUES };
  return {
    inputs: [
      ["a", "number"],
      ["b", "date"],
      ["c", "category"],
      ["d", "text"],
    ].map(([name, role]) => ({ name, role })) as any,
    table: new Map<string, any>([
      ["a", column(0)],
      ["b", column(1)],
      ["c", texts],
      ["d", texts],
    ]),
    target: { classes: ["x", "y", "z"], labels: column(3) },
    innerFolds: Float64Array.from(rows, (_, at) => at % 5),
  };
}

function vectorOf(spec, view, raw, at: number) {
  const entries: number[][] = [];
  rowWriter(spec, view, raw)(at, { add: (index, value) => void entries.push([index, value]) });
  return entries;
}

test("any row gives finite features in rising places, from a spec that survives JSON", () => {
  fc.assert(
    fc.property(fc.array(row, { minLength: 4, maxLength: 150, size: "max" }), (rows) => {
      const examples = examplesOf(rows);
      const { spec } = fitFeatures(examples, everyRow(rows.length - 3));
      for (const view of ["plain", "scaled"] as const) {
        const parts: any[] = partsOf(spec, view);
        const entries = vectorOf(JSON.parse(JSON.stringify(spec)), view, examples, rows.length - 1);
        expect(
          entries.every(
            ([index, value], at) => Number.isFinite(value) && index > (entries[at - 1]?.[0] ?? -1),
          ),
        ).toBe(true);
        expect(entries.at(-1)[0]).toBeLessThan(parts[0].size ?? parts.length);
        expect(entries.map(([, value]) => value + 0)).toEqual(
          vectorOf(spec, view, examples, rows.length - 1).map(([, value]) => value + 0),
        );
      }
    }),
    { seed: 2, numRuns: 60 },
  );
});

test("nothing is learned from rows outside the fold, and a training row's features ignore its own label", () => {
  const rows = fc.sample(row, { seed: 3, numRuns: 300 });
  const training = everyRow(200);
  const fitted = fitFeatures(examplesOf(rows), training);
  const otherwise = [...rows.slice(0, 200), ...fc.sample(row, { seed: 4, numRuns: 100 })];
  expect(fitFeatures(examplesOf(otherwise), training).spec).toEqual(fitted.spec);

  const learned = (own: number[][], isTraining: boolean) => {
    const examples = {
      ...examplesOf(own),
      target: { classes: [], labels: Float64Array.from(own, (values) => values[3]) },
    };
    const { spec, outOfFold } = fitFeatures(examples, training);
    const raw = {
      ...examples,
      training: isTraining ? { outOfFold, innerFoldOf: (at) => at % 5 } : undefined,
    };
    return vectorOf(spec, "plain", raw, 0).map(([, value]) => value);
  };
  const changed = rows.with(0, rows[0].with(3, 64) as any);
  expect(learned(changed, true)).toEqual(learned(rows, true));
  expect(learned(changed, false)).not.toEqual(learned(rows, false));
});
