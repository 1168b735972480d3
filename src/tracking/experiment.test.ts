import { readdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  charts,
  CrossValidator,
  experiment,
  LinearRegression,
  ParamGridBuilder,
  Pipeline,
  RegressionEvaluator,
  spark,
  VectorAssembler,
  type LinearRegressionModel,
} from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { lineRows } from "./testing/rows.ts";

const session = useSession();
const runFile = (id: string) => session.path(`_experiments/${id}/run.json`);
const assembler = () => new VectorAssembler({ inputCols: ["x"], outputCol: "features" });

function search(regParams = [50, 0, 5]) {
  const estimator = new LinearRegression({ labelCol: "y" });
  return new CrossValidator({
    estimator,
    estimatorParamMaps: new ParamGridBuilder().addGrid(estimator.regParam, regParams).build(),
    evaluator: new RegressionEvaluator({ labelCol: "y" }),
    seed: 7,
  });
}

describe("a cell's own run", () => {
  test("keeps what was logged, for another notebook to read", async () => {
    const own = experiment("own");
    const run = await own.startRun({
      name: "first",
      tags: { a: "1" },
      params: { depth: 3 },
      seed: 5,
      data: lineRows(),
    });
    for (let step = 0; step < 500; step++) await run.logMetric("loss", 1 / (step + 1));
    await run.logMetrics({ loss: NaN, r2: 0.5 }, 2);
    await run.logParams({ rates: [0.1, 0.2], nested: { on: true } });
    await run.setTags({ a: null, b: "2" });
    await run.logChart(charts.histogram(lineRows(), "x"));
    await run.logModel(await new LinearRegression({ labelCol: "y" }).fit(assembler().transform(lineRows())));
    await run.end();

    const again = await own.run(run.id);
    expect(await again.details()).toMatchObject({
      name: "first",
      status: "finished",
      seed: 5,
      params: { depth: 3, rates: [0.1, 0.2], nested: '{"on":true}' },
      metrics: { loss: 1 / 500, r2: 0.5 },
      data: { rows: 40, hashedRows: 40 },
    });
    expect((await again.details()).tags).toEqual({ b: "2" });
    const history = await again.history("loss");
    expect(history.slice(0, 4).map(({ value }) => value)).toEqual([1, 1 / 2, NaN, 1 / 4]);
    expect(history).toHaveLength(500);
    expect((await again.bestModel<LinearRegressionModel>()).intercept).toBeCloseTo(1, 6);
    expect(readdirSync(session.path(`_experiments/${run.id}/charts`))).toHaveLength(1);
  });

  test("loses nothing when two notebooks log to it later", async () => {
    const run = await experiment("later").startRun();
    await run.end();
    const other = await experiment("later").run(run.id);
    await Promise.all([
      run.setTags({ a: "1" }),
      other.setTags({ b: "2" }),
      other.logMetric("m", 1),
      run.logMetric("m", 2),
    ]);
    expect((await run.details()).tags).toEqual({ a: "1", b: "2" });
    expect(await run.history("m")).toEqual([1, 2].map((value, step) => ({ step, value })));
  });

  test("the fingerprint follows the values, their order and the columns' names", async () => {
    const print = async (data: ReturnType<typeof lineRows>) => {
      const run = await experiment("prints").startRun({ data });
      await run.end();
      return (await run.details()).data!.fingerprint;
    };
    await lineRows().write.parquet("line");
    expect(await print(await spark.read.load("line"))).toBe(await print(lineRows()));
    const rows = lineRows();
    const others = [
      rows,
      rows.orderBy("shop"),
      rows.limit(39),
      rows.withColumnRenamed("x", "z"),
      rows.replace(4, 5),
    ];
    const prints = [];
    for (const frame of others) prints.push(await print(frame));
    expect(new Set(prints).size).toBe(others.length);
  });

  test("refuses what it cannot store", async () => {
    const run = await experiment("bad").startRun();
    expect(() => run.logMetric("rmse", "1" as never)).toThrow('The metric "rmse" must be a number');
    expect(() => run.logMetric("rmse", lineRows().count() as never)).toThrow('Add "await"');
    expect(() => run.logParams(JSON.parse('{"__proto__":1}'))).toThrow("JavaScript's own");
    await expect(run.bestModel()).rejects.toThrow("logModel");
    await expect(experiment("bad").run("../line")).rejects.toThrow("There is no run");
    await expect(experiment("bad").deleteRun(run.id)).rejects.toThrow("still running");
    await run.end("failed");
    await experiment("bad").deleteRun(run.id);
    expect(await experiment("bad").runs()).toEqual([]);
  });
});

describe("searches", () => {
  test("a plain fit is recorded, with every setting and the best model", async () => {
    const rows = assembler().transform(lineRows());
    const fitted = await search().fit(rows);
    const [run] = await experiment().runs();
    expect(await run.details()).toMatchObject({
      kind: "tuning",
      status: "finished",
      seed: 7,
      params: { "best.regParam": 0 },
      metrics: { rmse: fitted.avgMetrics[1] },
      data: { rows: 40 },
    });
    const trials = await (
      await run.trials()
    )
      .orderBy("regParam")
      .collect<{ iteration: number; rmse: number }>();
    expect(trials.map(({ rmse }) => rmse)).toEqual([1, 2, 0].map((at) => fitted.avgMetrics[at]));
    expect((await run.bestModel<LinearRegressionModel>()).coefficients.toArray()[0]).toBeCloseTo(3, 6);
    const { iteration } = trials[2];
    await expect(run.bestModel({ iteration })).rejects.toThrow("has not kept its rows");
    expect((await run.bestModel<LinearRegressionModel>({ iteration, rows })).getRegParam()).toBe(50);
    await expect(run.bestModel({ iteration: 4 })).rejects.toThrow("one of the run's 3 trials");
    await expect(run.bestModel({ metric: "r2" })).rejects.toThrow('one that this run measured: "rmse"');
  });

  test("submit makes one run, and a search inside a pipeline joins its experiment", async () => {
    const fares = experiment("submitted");
    const run = await fares.submit(search(), assembler().transform(lineRows()), {
      name: "grid",
      tags: { t: "1" },
    });
    expect(await fares.runs()).toHaveLength(1);
    expect(await run.details()).toMatchObject({ name: "grid", kind: "tuning", tags: { t: "1" } });
    await fares.submit(new Pipeline({ stages: [assembler(), search([5])] }), lineRows());
    const table = await (await fares.table({ orderBy: "rmse", ascending: false })).collect();
    expect(table.map(({ name }) => name)).toEqual([
      "CrossValidator of LinearRegression",
      "grid",
      "LinearRegression",
    ]);
    expect((await fares.runs({ tags: { t: "1" } })).map(({ id }) => id)).toEqual([run.id]);
  });

  test("a failure is recorded with its cause", async () => {
    await expect(experiment("failing").submit(search(), lineRows())).rejects.toThrow('"features"');
    const [run] = await experiment("failing").runs({ status: "failed" });
    expect((await run.details()).error).toContain('"features"');
  });

  test("Stop ends the run as stopped", async () => {
    const submitting = experiment("stopped").submit(
      search([0, 1, 2, 3, 4, 5, 6, 7, 8]),
      assembler().transform(lineRows()),
    );
    setImmediate(() => session.interrupt());
    await expect(submitting).rejects.toThrow("Stopped.");
    session.resume();
    expect(await experiment("stopped").runs({ status: "stopped" })).toHaveLength(1);
  });

  test("a fit that cannot be recorded still gives its model, and says so once", async () => {
    const folder = session.path("_experiments");
    renameSync(folder, `${folder}-aside`);
    writeFileSync(folder, "a file in the way");
    const { bestModel } = await search().fit(assembler().transform(lineRows()));
    rmSync(folder);
    renameSync(`${folder}-aside`, folder);
    expect(bestModel.intercept).toBeCloseTo(1, 6);
    expect(session.texts("notice")).toEqual([expect.stringContaining("not fully recorded")]);
  });

  test("a run that went silent is interrupted, and keeps its trials", async () => {
    const rows = assembler().transform(lineRows());
    const { id } = await experiment("cut").submit(search(), rows);
    writeFileSync(
      runFile(id),
      readFileSync(runFile(id), "utf8").replace('"status":"finished"', '"status":"running"'),
    );
    const run = await experiment("cut").run(id);
    expect((await run.details()).status).toBe("running");
    const aMinuteAgo = new Date(Date.now() - 60_000);
    utimesSync(runFile(id), aMinuteAgo, aMinuteAgo);
    expect((await run.details()).status).toBe("interrupted");
    expect(await (await run.trials()).count()).toBe(3);
  });
});

test("a damaged record, or one from a newer version, is named and left as it is", async () => {
  const ids = [];
  for (const name of ["good", "cut", "newer", "wrong"]) {
    const run = await experiment("damage").startRun({ name });
    await run.end();
    ids.push(run.id);
  }
  const edit = (id: string, change: (text: string) => string) =>
    writeFileSync(runFile(id), change(readFileSync(runFile(id), "utf8")));
  edit(ids[1], (text) => text.slice(0, 50));
  edit(ids[2], (text) => text.replace('"format":1', '"format":99'));
  edit(ids[3], (text) => text.replace('"metrics":{}', '"metrics":{"a":3}'));
  expect((await experiment("damage").runs()).map(({ name }) => name)).toEqual(["good"]);
  const notices = session.texts("notice").join("\n");
  expect(notices).toContain(`${ids[1]}/run.json" is damaged.`);
  expect(notices).toContain(`${ids[2]}/run.json" was written by a newer Kindling`);
  expect(notices).toContain('"metrics.a" is missing or wrong');
  await expect(experiment("damage").deleteRun(ids[2])).rejects.toThrow("newer Kindling");
});
