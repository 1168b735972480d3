import fc from "fast-check";
import { expect, test } from "vitest";
import { pack, unpack } from "./packing.ts";

test("every number and text comes back as it went in", async () => {
  const orMissing = (numbers: fc.Arbitrary<number>) => fc.array(fc.oneof(numbers, numbers, fc.constant(NaN)));
  const columns = fc.oneof(
    orMissing(fc.double()),
    orMissing(fc.maxSafeInteger()),
    orMissing(fc.integer().map((cents) => cents / 100)),
    fc.array(fc.integer({ min: 250, max: 260 })),
    fc.array(fc.nat()).map((codes) => codes.sort((a, b) => a - b)),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(columns), fc.string({ unit: "binary" }), async (all, text) => {
      // A page has no use for the sign of zero.
      const values = all.map((column) => Float64Array.from(column, (value) => value + 0));
      const content = {
        plain: { text, column: { length: 1 } },
        columnar: { values, codes: Uint16Array.of(0, 300), text },
      };
      expect(await unpack(await pack(content))).toEqual(content);
    }),
    { seed: 1 },
  );
});
