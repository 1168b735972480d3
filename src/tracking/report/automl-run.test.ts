import { rmSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import {
  AutoML,
  charts,
  experiment,
  registry,
  spark,
  type ExperimentRun,
  type PipelineModel,
} from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import type { AutoMLReport } from "../../automl/report.ts";
import { randomShare } from "../../compute/random.ts";
import { action } from "../../frame/boundary.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { deliveredTrial } from "../runs/trials.ts";
import { heldOutRows, openHeldOut, performanceOf, storeHeldOut } from "./held-out.ts";

const session = useSession();
const rows = () =>
  spark.createDataFrame(
    Array.from({ length: 300 }, (_, at) => {
      const x = randomShare(1, at);
      return {
        x,
        noise: randomShare(2, at),
        kind: at % 50 === 0 ? null : ["low", "mid", "high"][Math.floor(3 * x)],
      };
    }),
  );
let run: ExperimentRun;

beforeAll(async () => {
  await new AutoML({ labelCol: "kind", maxTrials: 2, timeLimitSeconds: 600, seed: 3 }).fit(rows());
  [run] = await experiment().runs();
});

test("a plain fit is recorded with its held-out scores, its seed and its rows", async () => {
  const { headline, trials } = await run.report();
  expect(await run.details()).toMatchObject({
    kind: "automl",
    status: "finished",
    seed: 3,
    metrics: headline!.scores,
  });
  expect(await (await run.trials()).count()).toBe(trials.length);
  expect(await (await run.rows()).collect()).toEqual(await rows().collect());
  expect((await charts.importances(await run.report())).description).toContain("The largest is x");
});

test("it gives the model of an iteration, and only the delivered one carries its metrics", async () => {
  const report = await run.report();
  const { iteration, model } = report.trials.find((trial) => trial !== deliveredTrial(report))!;
  const first = await run.bestModel<PipelineModel>({ iteration });
  expect(String(first.stages[1])).toContain(`1.00 × ${model.replace(/Classifier$/, "Classification")}Model`);
  expect((await registry.register("kinds", first)).run).toMatchObject({ id: run.id });
  expect((await registry.get("kinds")).run!.metrics).toEqual({});
  const version = await registry.register("kinds", await run.bestModel());
  expect(version.run!.metrics.accuracy).toBeGreaterThan(0.9);
  const scored = await registry.predict(
    "kinds",
    spark.createDataFrame(
      [
        [0.1, null],
        [0.9, 0.5],
      ],
      ["x", "noise"],
    ),
  );
  expect(await scored.collect()).toMatchObject([{ prediction: "low" }, { prediction: "high" }]);
  const marked = await registry.predict("kinds", spark.createDataFrame([[0.1, "NA"]], ["x", "noise"]));
  expect((await marked.first())!.probability_low).toBe((await scored.first())!.probability_low);
  await expect(run.bestModel({ metric: "rmse" })).rejects.toThrow('one that this run measured: "auc"');
});

test("each cell of the confusion matrix opens its own rows, though some rows have no label", async () => {
  const report = await run.report();
  await action("test", undefined, async (inner) => {
    const heldOut = await openHeldOut(run.id, inner);
    const [cells] = (await performanceOf(heldOut, report, 0, inner)).confusions;
    expect(cells.reduce((sum, [, , count]) => sum + count, 0)).toBe(report.headline!.rows);
    for (const [actual, predicted, count] of cells) {
      const plan = await heldOutRows(
        heldOut,
        await run.rows(),
        report,
        { actual, predicted, threshold: 0.5 },
        inner,
      );
      const found = await new DataFrame(plan).collect();
      expect(found.map(({ kind }) => kind)).toEqual(Array(count).fill(report.classes[actual]));
    }
  });
});

test("the slider's matrices count the probabilities above each threshold", async () => {
  // Those on a threshold are not above it, though 0.07 * 100 is more than 7 in a double.
  const chances = Float64Array.from({ length: 202 }, (_, at) => (at < 101 ? at / 100 : randomShare(4, at)));
  const labels = chances.map((_, at) => at % 2);
  const positions = Uint32Array.from(chances.keys());
  await action("test", undefined, async (inner) => {
    await storeHeldOut(
      "made-up",
      { positions, labels, predictions: [chances.map((p) => 1 - p), chances] },
      inner,
    );
    const report = { classes: ["no", "yes"] } as AutoMLReport;
    const { confusions } = await performanceOf(await openHeldOut("made-up", inner), report, 1, inner);
    expect(confusions.map((cells) => cells[3][2])).toEqual(
      confusions.map((_, step) => chances.filter((p, at) => labels[at] === 1 && p > step / 100).length),
    );
  });
  rmSync(session.path("_experiments/made-up"), { recursive: true });
});
