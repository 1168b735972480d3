import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";

const memory = new WebAssembly.Memory({ initial: 1 });
const module = new WebAssembly.Module(readFileSync("generated/patches.wasm"));
const patches = new WebAssembly.Instance(module, { env: { memory } }).exports as Record<string, Function>;
const [bytes, doubles] = [new Uint8Array(memory.buffer), new Float64Array(memory.buffer)];

test("memcmp and memcpy agree with Node's at every length and place", () => {
  for (let length = 0; length < 140; length++) {
    const text = Buffer.from(Array.from({ length }, (_, at) => 1 + ((at * 37 + length) % 254)));
    bytes.fill(0).set(text, 3);
    expect(patches.memcpy(501, 3, length)).toBe(501);
    expect([...bytes.subarray(500, 502 + length)]).toEqual([0, ...text, 0]);
    for (let at = 0; at <= length; at++) {
      const change = at % 2 ? 1 : -1;
      bytes[501 + at] += change;
      expect(Math.sign(patches.memcmp(3, 501, length))).toBe(text.compare(bytes, 501, 501 + length));
      bytes[501 + at] -= change;
    }
  }
});

test("doubles compare with NaN above all, and the two zeros equal", () => {
  const double = fc.oneof(fc.double(), fc.constantFrom(NaN, 0, -0, Infinity, -Infinity, 1));
  const order = (a: number, b: number) =>
    a !== a || b !== b ? +(a !== a) - +(b !== b) : +(a > b) - +(a < b);
  fc.assert(
    fc.property(double, double, (a, b) => {
      doubles.set([a, b]);
      const found = [
        patches.isEqual(0, 8),
        patches.isGreater(0, 8),
        patches.isGreaterOrEqual(0, 8),
        patches.isNotANumber(a),
      ];
      expect(found).toEqual(
        [order(a, b) === 0, order(a, b) > 0, order(a, b) >= 0, Number.isNaN(a)].map(Number),
      );
    }),
    { seed: 1, numRuns: 1000 },
  );
});
