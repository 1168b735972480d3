import fc from "fast-check";
import { expect, test } from "vitest";
import { F, Imputer, loadModel, spark, udf } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { ImputerModel } from "../ml/feature/imputer.ts";

useSession();

const abs = (value: bigint) => (value < 0n ? -value : value);
const ten = (power: number) => 10n ** BigInt(power);
/** A fraction's digits at a scale, with halves going away from zero, or null past 38 of them. */
function digitsOf(top: bigint, bottom: bigint, scale: number): bigint | null {
  const size = (2n * abs(top) * ten(scale) + abs(bottom)) / (2n * abs(bottom));
  return size >= ten(38) ? null : top < 0n === bottom < 0n ? size : -size;
}

test.each([
  [0, 0],
  [4, 20],
  [38, 6],
])("arithmetic on 38 digits with scales %i and %i is exact, or null", async (left, right) => {
  const digits = fc
    .tuple(fc.bigInt(1n, ten(38) - 1n), fc.constantFrom(0, 0, 1, 12, 30), fc.constantFrom(1n, -1n))
    .map(([all, cut, sign]) => (all / ten(cut) || 1n) * sign);
  const pairs = fc.sample(fc.tuple(digits, digits), { seed: 15, numRuns: 60 });
  const results = spark
    .createDataFrame(pairs.map(([a, b]) => ({ a: `${a}e-${left}`, b: `${b}e-${right}` })))
    .selectExpr(`cast(a AS decimal(38,${left})) a`, `cast(b AS decimal(38,${right})) b`)
    .selectExpr("a + b AS plus", "a - b AS minus", "a / b AS ratio", "a % b AS rest");
  const scales = (await results.dtypes()).map(([, type]) => Number(/(\d+)\)/.exec(type)![1]));
  const rows = await results
    .select((await results.columns()).map((name) => F.col(name).cast("string")))
    .collect();
  const found = rows.map((row) =>
    Object.values(row).map((text) => (text === null ? null : BigInt(String(text).replace(/\.|E.*/g, "")))),
  );
  const expected = pairs.map(([x, y]) => {
    const [a, b, unit] = [x * ten(right), y * ten(left), ten(left + right)];
    const fractions = [
      [a + b, unit],
      [a - b, unit],
      [a, b],
      [a % b, unit],
    ];
    return fractions.map(([top, bottom], at) => digitsOf(top, bottom, scales[at]));
  });
  expect(found).toEqual(expected);
});

test("every query of one action has the same current_timestamp", async () => {
  const later = udf((time: Date) => {
    while (Date.now() < time.getTime() + 5);
    return time;
  }, "timestamp");
  const rows = spark.range(1).select(later(F.now()).alias("first"));
  const { first, second } = (await rows.withColumn("second", F.now()).first())!;
  expect(second).toEqual(first);
  expect(((await rows.first())!.first as Date).getTime()).toBeGreaterThan((first as Date).getTime());
});

test("bytes that are not UTF-8 are never cast to null", async () => {
  const rows = await spark.sql("SELECT cast(x'41FF' AS string)");
  await expect(rows.collect()).rejects.toThrow(/41FF are not UTF-8.*decode\(/);
});

test("an Imputer that does not know its columns' types asks for them before it fills untyped rows", async () => {
  const fitted = await new Imputer({ inputCol: "x", outputCol: "y" }).fit(
    spark.createDataFrame([{ x: 1 }, { x: 2 }]),
  );
  const origin = { features: [], given: fitted.given, uid: fitted.uid };
  await new ImputerModel(origin, { surrogates: fitted.learned.surrogates }).copy().save("untold");
  const model = (await loadModel("untold")) as ImputerModel;
  expect(() => model.fillerOf("x")).toThrow("setWholeColumns");
  expect(model.setWholeColumns([]).fillerOf("x")).toBe(1.5);
  await model.setWholeColumns(["x"]).save("told");
  expect(((await loadModel("told")) as ImputerModel).fillerOf("x")).toBe(1);
});
