import fc from "fast-check";
import { expect, test } from "vitest";
import { spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { activeSession } from "../frame/session-state.ts";
import { numberEdges, timeEdges } from "./bins.ts";
import { profileColumn } from "./column-profile.ts";
import { profile } from "./profile.ts";

useSession();

const profileOf = async (sql: string) => profile(await spark.sql(sql));
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

test("a number has NumPy's figures, and NaN and infinity are counted apart", async () => {
  const values = [1, 2, 3, 4, 5, 100, null, NaN, Infinity];
  const { rows, columns } = await profile(spark.createDataFrame(values.map((x) => ({ "a.b": x }))));
  expect(rows).toBe(9);
  // numpy.percentile and numpy.std(ddof=1) of [1, 2, 3, 4, 5, 100]
  expect(columns[0]).toMatchObject({
    name: "a.b",
    type: "double",
    nulls: 1,
    distinct: 8,
    nonFinite: 2,
    min: 1,
    max: 100,
    mean: expect.closeTo(115 / 6, 12),
    deviation: expect.closeTo(Math.sqrt((10_055 - 115 ** 2 / 6) / 5), 10),
    quartiles: [2.25, 3.5, 4.75],
    outliers: { low: -1.5, high: 8.5, below: 0, above: 1 },
  });
});

test("every type gives plain JSON, and no digit is lost", async () => {
  const found = await profileOf(`select * from values
    (9007199254740993, 19.95, date'2025-01-01', timestamp'2025-01-01 10:30:00.5', 'b', true, array(1), null),
    (1, -0.05, date'2025-02-01', null, 'a', false, array(1), null),
    (2, null, null, null, 'b', true, null, null)`);
  expect(JSON.parse(JSON.stringify(found))).toEqual(found);
  expect(found.columns.map(({ min, max, distinct, nulls }) => [min, max, distinct, nulls])).toEqual([
    [1, "9007199254740993", 3, 0],
    [-0.05, 19.95, 2, 1],
    ["2025-01-01", "2025-02-01", 2, 1],
    ["2025-01-01T10:30:00.5Z", "2025-01-01T10:30:00.5Z", 1, 2],
    ["a", "b", 2, 0],
    [false, true, 2, 0],
    [null, null, 1, 1],
    [null, null, 0, 3],
  ]);
  expect(found.columns[4].top).toEqual([
    { value: "b", rows: 2 },
    { value: "a", rows: 1 },
  ]);
  expect(await profileOf("select id from range(0)")).toMatchObject({ rows: 0, notices: [] });
});

test("constant, empty, id-like and duplicate columns and repeated rows are named, and nothing else is", async () => {
  const { warnings } = await profileOf(`select id, 'k' || id code, id * id * 7 price, 1 one,
    cast(null as int) nothing, id % 4 a, (id + 1) % 4 shifted, cast(id % 4 as double) copy from range(40)`);
  expect(warnings.map(({ kind, column }) => `${kind} ${column}`)).toEqual([
    "duplicate-column copy",
    "id-like id",
    "id-like code",
    "constant one",
    "empty nothing",
  ]);
  const { notices } = await profileOf("select id % 3 a, nullif(id % 2, 0) b from range(10)");
  expect(notices[0]).toBe("4 rows repeat an earlier row exactly.");
});

test("random numbers give the figures that plain arithmetic gives", async () => {
  const number = fc.oneof(
    fc.integer({ min: -5, max: 5 }),
    fc.double({ min: -1e6, max: 1e6, noNaN: true }),
    fc.constantFrom(0.1, 0.3, 1e300, -1e300),
  );
  const check = async (values: number[]) => {
    const frame = spark.createDataFrame(
      values.map((x) => [x]),
      "x double",
    );
    const [{ min, max, mean, quartiles, histogram }] = (await profile(frame)).columns;
    const sorted = values.toSorted((a, b) => a - b);
    const size = Math.max(1, ...values.map(Math.abs));
    expect([Number(min) + 0, Number(max) + 0]).toEqual([sorted[0] + 0, sorted.at(-1)! + 0]);
    expect(mean! / size).toBeCloseTo(sum(values) / values.length / size, 12);
    const middle = (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2;
    expect(quartiles![1] / size).toBeCloseTo(middle / size, 12);
    const bounds = [-Infinity, ...histogram!.edges, Infinity];
    expect(histogram!.counts).toEqual(
      bounds.slice(1).map((to, at) => values.filter((x) => x >= bounds[at] && x < to).length),
    );
  };
  await fc.assert(fc.asyncProperty(fc.array(number, { minLength: 1, maxLength: 60 }), check), {
    seed: 5,
    numRuns: 25,
  });
});

test("a far value does not squeeze the histogram, and is still counted", async () => {
  const { columns } = await profileOf("select if(id = 0, 1e9, id % 100) x from range(1000)");
  const { edges, counts } = columns[0].histogram!;
  expect([edges[0], edges.at(-1), counts.at(-1), sum(counts)]).toEqual([0, 100, 1, 1000]);
});

test("edges rise and cover any range", () => {
  const covers = (edges: number[], low: number, high: number) =>
    edges.length <= 35 &&
    edges[0] <= low &&
    edges.at(-1)! >= high &&
    edges.every((edge, at) => at === 0 || edge > edges[at - 1]);
  const ordered = (value: fc.Arbitrary<number>) =>
    fc.tuple(value, value).map((pair) => pair.toSorted((a, b) => a - b));
  const doubles = ordered(fc.double({ min: -1e308, max: 1e308, noNaN: true }));
  fc.assert(
    fc.property(doubles, fc.boolean(), ([low, high], whole) =>
      covers(numberEdges({ low, high }, 30, whole), low, high),
    ),
    { seed: 1, numRuns: 2000 },
  );
  fc.assert(
    fc.property(ordered(fc.integer({ min: -6e13, max: 2e14 })), ([low, high]) =>
      covers(timeEdges({ low, high }, 30, false), low, high),
    ),
    { seed: 1, numRuns: 500 },
  );
});

test("past the limit on distinct values, estimates are marked and the other figures stay exact", async () => {
  const frame = await spark.sql("select id, 'k' || if(id < 9, 0, id) text from range(2500000)");
  const [number, text] = await activeSession().aside(async (run) => [
    await profileColumn(frame.plan, 0, 2_500_000, run, 1000),
    await profileColumn(frame.plan, 1, 2_500_000, run, 1000),
  ]);
  expect(number).toMatchObject({ estimated: true, min: 0, max: 2_499_999 });
  expect(number.mean).toBeCloseTo(1_249_999.5, 6);
  expect(number.distinct / 2_500_000).toBeCloseTo(1, 2);
  expect(number.quartiles![1] / 1_250_000).toBeCloseTo(1, 2);
  expect(text.top![0]).toEqual({ value: "k0", rows: 9 });
});

test("the columns of a wide table, which are profiled together, get the figures that each gets alone", async () => {
  const formulas = [
    "if(id % 7 = 0, null, id * id / 8)",
    "element_at(array(double('nan'), double('inf'), double('-inf'), 0d, -0d, 2.5d), int(id % 6) + 1)",
    "double('nan')",
    "float(id / 10)",
    "9007199254740992 + id % 3",
    "decimal(id) / 4",
    "date'2024-02-01' + int(id * 3)",
    "timestamp_micros(1700000000000000 + id * 1001)",
    "element_at(array('b', '\u{1F600}', '\uFF21', '', null), int(id % 5) + 1)",
    "id % 3 = 0",
    "array(id % 2)",
    "string(null)",
  ];
  // Flags whose figures all agree, of which the last two repeat the first two.
  const flags = Array.from({ length: 22 }, (_, at) => `${at < 20 ? "int" : "double"}(id % 20 = ${at % 20})`);
  const frame = spark
    .range(40)
    .selectExpr([...formulas, ...flags].map((formula, at) => `${formula} AS c${at}`));
  const { columns, warnings } = await profile(frame);
  for (const place of formulas.keys()) {
    const alone = await activeSession().aside((run) => profileColumn(frame.plan, place, 40, run));
    const near = (figure?: number | null) => figure && expect.closeTo(figure, 9);
    expect(columns[place]).toEqual({ ...alone, mean: near(alone.mean), deviation: near(alone.deviation) });
  }
  expect(warnings.flatMap(({ kind, text }) => (kind === "duplicate-column" ? text : []))).toEqual([
    '"c32" is a copy of "c12".',
    '"c33" is a copy of "c13".',
  ]);
});
