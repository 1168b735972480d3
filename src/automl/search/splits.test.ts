import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { AutoFeaturizer, AutoML, LinearRegression, Pipeline, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { everyRow } from "../../data/row-lists.ts";
import { action } from "../../frame/boundary.ts";
import { valuesOf } from "../../ml/testing/rows.ts";
import { readProblem } from "../problem.ts";
import { orders } from "../testing/tables.ts";
import { timesIn } from "../times.ts";
import { findDrift } from "./drift.ts";
import { splitsOf } from "./splits.ts";

const session = useSession();
const QUICK = { timeLimitSeconds: 600, maxTrials: 1, explain: false };
const splitsFor = (rows, options = {}) =>
  action("test", undefined, async (run) => {
    const problem = await readProblem(rows.plan, undefined, new AutoML(options).params, run);
    return splitsOf(problem, await findDrift(problem, run));
  });

/** In no order. `t` runs from 0 to 1 over two years. */
const dated = (label: string, ...columns: string[]) =>
  spark
    .range(1500)
    .selectExpr("rand(1) AS t", "rand(2) AS x", "randn(3) AS noise", "rand(4) AS other")
    .selectExpr("*", "date_add(date'2021-01-01', int(730 * t)) AS d")
    .selectExpr("x", `${label} AS label`, ...columns);
const GROWING = "5 * x + 10 * t + 0.3 * noise";

describe("dated rows", () => {
  test.each([
    ["a date", "d AS sold"],
    ["ISO text", "string(d) AS sold"],
    ["day-first text", "date_format(d, 'dd/MM/yyyy') AS sold"],
    ["text with the month's name", "date_format(d, 'MMM d, yyyy') AS sold"],
    ["a date that some rows lack", "if(other < 0.05, NULL, d) AS sold"],
  ])("are split by time when later ones are harder: %s", async (_, column) => {
    const { split, holdout, folds } = await splitsFor(dated(GROWING, column));
    expect(split).toMatchObject({ kind: "time", column: "sold", isDetected: true });
    const days = await valuesOf(dated(GROWING, "datediff(d, date'2021-01-01') AS n"), "n");
    const daysOf = (rows: Uint32Array) => [...rows].map((row) => days[row]);
    expect(Math.min(...daysOf(holdout))).toBeGreaterThan(Math.max(...daysOf(folds.at(-1)!.validation)));
  });

  test.each([
    ["a rule for classes that changes", "int((x > 0.5) != (t > 0.75))", "d AS sold"],
    ["noise that grows", "5 * x + 4 * t * t * noise", "d AS sold"],
    ["a date written as a number", GROWING, "int(date_format(d, 'yyyyMMdd')) AS sold_date"],
    ["years", GROWING, "2005 + int(15 * t) AS year"],
  ])("are split by time for %s", async (_, label, column) => {
    expect((await splitsFor(dated(label, column))).split.kind).toBe("time");
  });

  test("of several dates, the one that matters is found", async () => {
    const rows = dated(GROWING, "date_add(date'2022-01-01', int(900 * other)) AS audited", "d AS sold");
    expect((await splitsFor(rows)).split.column).toBe("sold");
  });

  test.each([
    ["nothing drifts", "5 * x + noise", "d AS sold", {}],
    ["no class drifts", "int(x + 0.2 * noise > 0.7)", "d AS sold", {}],
    ["the date is a birth date", GROWING, "d AS dateOfBirth", {}],
    ["the dates span lifetimes", GROWING, "date_add(date'1940-01-01', int(22000 * t)) AS c7", {}],
    ["most rows have no date", GROWING, "if(other < 0.3, d, NULL) AS cancelled", {}],
    ["the user says so", GROWING, "d AS sold", { split: "random" }],
  ])("are split at random when %s", async (_, label, column, options) => {
    expect((await splitsFor(dated(label, column), options)).split.kind).toBe("random");
  });

  test("the search says so, and names the way out", async () => {
    const { report } = await new AutoML(QUICK).search(dated(GROWING, "d AS sold"));
    expect(report.validation).toBe('3 later periods of "sold"');
    expect(session.texts("notice")).toEqual([expect.stringMatching(/"sold".*later rows.*split: "random"/)]);
  });

  test("text gives the time that it spells", () => {
    const two = (value: number) => String(value).padStart(2, "0");
    const spellings: ((date: Date) => string)[] = [
      (date) => date.toISOString(),
      (date) => date.toUTCString(),
      (date) => date.toLocaleString("en-US", { timeZone: "UTC" }),
      (date) => date.toLocaleString("de-DE", { timeZone: "UTC" }),
      (date) => `${new Date(+date + 19_800_000).toISOString().slice(0, 19)}+05:30`,
      (date) =>
        `${two(date.getUTCDate())}-${date.toUTCString().slice(8, 11)}-${two(date.getUTCFullYear() % 100)} ${date.toISOString().slice(11, 19)}`,
    ];
    const seconds = fc.array(fc.integer({ min: 0, max: 2e9 }), { maxLength: 10 });
    fc.assert(
      fc.property(seconds, fc.constantFrom(...spellings), (some, spell) => {
        // The 25th settles which number is the day.
        const all = [Date.UTC(2020, 0, 25) / 1000, ...some];
        const column = {
          codes: Int32Array.from(all.keys()),
          values: all.map((own) => spell(new Date(1000 * own))),
        };
        expect([...timesIn("c", "category", column, everyRow(all.length))!]).toEqual(all);
      }),
      { seed: 1 },
    );
  });
});

describe("repeated rows", () => {
  const base = () => orders(200).drop("day");
  test.each([
    ["exact copies", () => base().union(base()).union(base())],
    [
      "copies with ids of their own",
      () => base().union(base().selectExpr("orderId + 200", "* except (orderId)")),
    ],
    [
      "copies of one text",
      () => base().union(base()).selectExpr("concat('order number ', orderId) AS note", "price"),
    ],
  ])("stay on one side of every split: %s", async (_, rows) => {
    const { folds, holdout } = await splitsFor(rows(), { labelCol: "price" });
    expect(folds).toHaveLength(5);
    for (const { training, validation } of folds) {
      const sides = [training, validation, holdout].map((side) => new Set(side.map((row) => row % 200)).size);
      expect(sides).toEqual([128, 32, 40]);
    }
  });

  test("cannot make chance look like skill", async () => {
    const noise = spark.range(300).selectExpr("rand(1) AS a", "rand(2) AS b", "int(rand(3) < 0.5) AS label");
    const rows = noise.union(noise).union(noise).union(noise);
    const { report } = await new AutoML({ ...QUICK, models: ["extraTrees"] }).search(rows);
    expect(report.headline!.low).toBeLessThan(0.5);
  });

  test("do not teach a model to trust a code that only they share", async () => {
    const once = spark.range(500).selectExpr("concat('c', id) AS code", "rand(1) AS x", "rand(2) AS luck");
    const rows = once.union(once).selectExpr("code", "x", "int(x + 0.5 * luck > 0.75) AS label");
    const { importances } = (await new AutoML({ ...QUICK, explain: true }).search(rows)).report;
    expect(importances![0]).toMatchObject({ column: "x", importance: expect.closeTo(1, 0) });
  });

  test.each([
    ["exact copies", ["x"]],
    ["copies that only an unused id tells from chance", []],
  ])("stay in one inner fold of a featurizer that is fitted alone: %s", async (_, numberCols) => {
    const distinct = numberCols.length > 0 ? 400 : 200;
    const once = spark.range(400).selectExpr("id", `concat('c', id % ${distinct}) AS code`, "rand(1) AS x");
    const labelled = once.selectExpr("*", "int(rand(2) < 0.5) AS label");
    const featurizer = new AutoFeaturizer({ categoryCols: ["code"], numberCols, classes: ["0", "1"] });
    const stages = [featurizer, new LinearRegression({ regParam: 1e-6 })];
    const model = await new Pipeline({ stages }).fit(labelled.union(labelled));
    // The label is a coin. With copies in other folds, the code's mean label would give it away.
    expect(await (model.stages[1] as any).summary.r2).toBeLessThan(0.05);
  });

  test("are not seen in a table whose few values must repeat", async () => {
    const rows = spark
      .range(1200)
      .selectExpr("id % 40 AS town", "rand(1) AS luck")
      .selectExpr(
        "concat('t', town) AS town",
        "concat('r', town % 20) AS region",
        "int((town % 2 = 0) != (luck < 0.1)) AS label",
      );
    // Nine labels in ten follow the town, which gives an AUC of 0.9.
    expect((await new AutoML(QUICK).search(rows)).report.headline!.score).toBeGreaterThan(0.82);
  });
});

describe("a rare class", () => {
  const withPositives = (count: number) =>
    spark
      .range(300)
      .selectExpr(`rand(1) + if(id < ${count}, 2, 0) AS x`, "rand(2) AS y", `int(id < ${count}) AS label`);

  test.each([
    [2, undefined, 2],
    [4, undefined, 3],
    [8, 10, 6],
    [30, 10, 10],
  ])("of %i rows, with numFolds %s, is in each of %i folds", async (count, numFolds, expected) => {
    const { folds } = await splitsFor(withPositives(count), { numFolds });
    expect(folds.map(({ validation }) => validation.some((row) => row < count))).toEqual(
      Array(expected).fill(true),
    );
  });

  test("with one held-out row gets no narrow interval", async () => {
    const { headline } = (await new AutoML({ ...QUICK, models: ["linear"] }).search(withPositives(5))).report;
    // Wilson's lower end for one success in one try is 1 / (1 + 1.96²).
    expect(headline).toMatchObject({
      score: 1,
      low: expect.closeTo(0.2065, 4),
      scarce: { className: "1", rows: 1 },
    });
  });
});
