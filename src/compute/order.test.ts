import fc from "fast-check";
import { expect, test } from "vitest";
import { argsort } from "./order.ts";

test("the order is that of the built-in sort, also for near ties", () => {
  const nearOne = fc
    .integer({ min: -50, max: 50 })
    .map((steps) => Math.sign(steps) * (1 + steps * steps * 2 ** -50));
  const values = fc.array(fc.oneof(fc.double({ noNaN: true }), nearOne, nearOne), {
    maxLength: 300,
    size: "max",
  });
  const property = fc.property(values, (given) => {
    const order = argsort(Float64Array.from([9, ...given]).subarray(1));
    expect(Float64Array.from(order, (at) => given[at])).toEqual(Float64Array.from(given).toSorted());
  });
  fc.assert(property, { seed: 3 });
});
