import fc from "fast-check";
import { expect, test } from "vitest";
import { spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";

useSession();
let folders = 0;

/** A file for each value, read together. */
async function merged(...values: string[]) {
  const paths = values.map(() => `part${folders++}`);
  for (const [at, value] of values.entries())
    await (await spark.sql(`select ${at} id, ${value} v`)).write.parquet(paths[at]);
  return spark.read.parquet(paths);
}

const textsOf = async (...values: string[]) =>
  (await (await merged(...values)).selectExpr("string(v) v").collect()).map(({ v }) => v);

test.each([
  [
    ["cast(7 as decimal(38,0))", "19.95"],
    ["7.00", "19.95"],
  ],
  [
    ["7L", "cast(0.5 as decimal(38,20))"],
    ["7.00000000000000000000", "0.50000000000000000000"],
  ],
  [
    ["9007199254740992L", "0.5D"],
    ["9.007199254740992E15", "0.5"],
  ],
  [
    ["16777217", "0.5F"],
    ["1.6777217E7", "0.5"],
  ],
  [
    ["cast(19.95 as decimal(38,18))", "0.5D"],
    ["19.95", "0.5"],
  ],
  [
    ["date'2024-02-29'", "timestamp'2024-03-01 12:00:00'"],
    ["2024-02-29 00:00:00", "2024-03-01 12:00:00"],
  ],
  [
    ["array(16777217)", "array(0.5F)"],
    ["[1.6777217E7]", "[0.5]"],
  ],
  [
    ["named_struct('x', 1)", "named_struct('y', 2, 'X', 3L)"],
    ["{1, null}", "{3, 2}"],
  ],
  [
    ["named_struct('x', 1)", "named_struct('a.\"b', 2)", "if(false, named_struct('x', 1), null)"],
    ["{1, null}", "{null, 2}", null],
  ],
  [
    ["named_struct('x', 1)", "named_struct('x', 'one')"],
    ["{1}", "{one}"],
  ],
  [
    [
      "array(named_struct('m', map('k', named_struct('a', 1, 'b', 2))), null)",
      "array(named_struct('n', 0, 'm', map('k', named_struct('b', 3, 'c', 4, 'a', 5))), named_struct('n', 6, 'm', null))",
    ],
    ["[{{k -> {1, 2, null}}, null}, null]", "[{{k -> {5, 3, 4}}, 0}, {null, 6}]"],
  ],
])("%j keep their values", async (values, texts) => {
  expect(await textsOf(...values)).toEqual(texts);
});

test.each([
  ["9007199254740993L", "0.5D", "9007199254740993"],
  ["9223372036854775807L", "0.5F", "9223372036854775807"],
  ["1.12345678901234567891", "0.5D", "1.12345678901234567891"],
  [`cast('${"9".repeat(38)}' as decimal(38,0))`, "19.95", "9".repeat(38)],
  [
    "array(named_struct('m', map(1, 9007199254740993L)))",
    "array(named_struct('m', map(1, 0.5D)))",
    "9007199254740993",
  ],
])("%s beside %s is refused, and the other columns are read", async (a, b, example) => {
  const frame = await merged(a, b);
  await expect(frame.collect()).rejects.toThrow(
    new RegExp(`Column "v".* ${example}, .*Read those files apart`),
  );
  expect(await frame.select("id").collect()).toEqual([{ id: 0 }, { id: 1 }]);
});

test("a long beside a double is refused just when a double would change it", async () => {
  const long = fc
    .tuple(fc.bigInt(-(2n ** 54n), 2n ** 54n), fc.bigInt(0n, 8n))
    .map(([n, shift]) => n << shift);
  const property = fc.asyncProperty(long, async (value) => {
    const first = (await merged(`cast('${value}' as bigint)`, "0.5D")).first();
    if (BigInt(Number(value)) === value) expect((await first)!.v).toBe(Number(value));
    else await expect(first).rejects.toThrow(String(value));
  });
  await fc.assert(property, { seed: 2, numRuns: 12 });
});
