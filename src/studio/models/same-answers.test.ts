import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { DataFrame, explainRow, loadModel, registry, spark } from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { everyRoute } from "../../cli/testing/routes.ts";
import { action } from "../../frame/boundary.ts";
import type { Step } from "../../recipe/steps.ts";
import { runPath } from "../../tracking/paths.ts";
import { withPredictions } from "../../tracking/registry/predict.ts";
import { readWithOwnSteps } from "../../tracking/registry/read-for-scoring.ts";
import {
  NEXT,
  steppedModel,
  STEPS,
  THRESHOLD,
  writeTables,
  type SteppedModel,
} from "../../tracking/testing/stepped-models.ts";
import { modelService, type ModelRef, type TypedRow } from "./model-service.ts";

const session = useSession();
const service = modelService();
const scoreRow = (ref: ModelRef, typed: TypedRow) =>
  action("question", undefined, (run) => service.scoreRow(run, ref, typed));
beforeAll(writeTables);

describe.each(["churn", "spend"] as const)("the model of %s gives the same answers", (name) => {
  let made: SteppedModel;
  beforeAll(async () => {
    made = await steppedModel(name);
    await action("question", undefined, (run) =>
      service.registerModel(run, made.run.id, undefined, name, ""),
    );
  }, 120_000);

  const near = (value: string | number) => (typeof value === "number" ? expect.closeTo(value, 6) : value);
  const check = (answers: unknown[], expected = made.expected) => expect(answers).toEqual(expected.map(near));
  const answersIn = async (frame: DataFrame) =>
    (await frame.select("prediction").collect()).map((row) => row.prediction);
  const next = () => spark.read.load("next.csv");

  test("from the run, which needs only the raw columns that it uses", async () => {
    check(await answersIn(made.model.transform(await next())));
    const { inputs } = await registry.get(name);
    expect(inputs.map((input) => `${input.name} ${input.type}`)).toEqual([
      "Months int",
      "fee double",
      "calls string",
      "region string",
      "joined date",
    ]);
    if (name === "spend") return;
    expect((await made.run.details()).threshold).toBe(THRESHOLD);
    const heldOut = await spark.read.parquet(runPath(made.run.id, "held-out"));
    const right = await heldOut.filter(`label = int(p1 > ${THRESHOLD})`).count();
    expect((await registry.get(name)).run?.metrics.accuracy).toBeCloseTo(right / (await heldOut.count()), 9);
    expect(made.probabilities.some((share) => share > THRESHOLD && share < 0.5)).toBe(true);
  });

  test("for the run's own rows, which have taken the steps, and from a trial that is fitted again", async () => {
    const rows = await made.run.rows();
    const raw = (await spark.read.load("customers.csv")).filter("Months > 3");
    const sorted = async (frame: DataFrame) => (await answersIn(frame.orderBy("prediction"))) as number[];
    const expected = await sorted(made.model.transform(raw));
    check(await sorted(made.model.transform(rows)), expected);
    check(await sorted(await registry.predict(name, rows)), expected);
    const again = await made.run.bestModel({ rows });
    expect(String(again).split("\n")).toHaveLength(String(made.model).split("\n").length);
    expect(await answersIn(again.transform(await next()))).toHaveLength(NEXT.length);
  });

  test("for a typed row, with reasons for the answer that is shown", async () => {
    const between = made.probabilities.findIndex((share) => share > THRESHOLD && share < 0.5);
    for (const at of [NEXT.findIndex(({ fee }) => fee === null), Math.max(0, between)]) {
      const { id: _, ...row } = NEXT[at];
      const typed: TypedRow = Object.entries(row).map(([column, value]) => [column, String(value ?? "")]);
      const [ofRun, ofVersion] = [
        await scoreRow({ runId: made.run.id }, typed),
        await scoreRow({ name, version: 1 }, typed),
      ];
      const reasons = await explainRow(made.model, await next(), row);
      const explained = reasons.className ?? reasons.prediction;
      check([ofRun.prediction, ofVersion.prediction], Array(2).fill(made.expected[at]));
      expect(explained).toEqual(
        name === "churn" ? made.expected[at] : expect.closeTo(Number(made.expected[at]), 2),
      );
      expect(reasons.reasons.reduce((sum, own) => sum + own.contribution, reasons.base)).toBeCloseTo(
        reasons.prediction,
        6,
      );
      expect(reasons.reasons.find(({ column }) => column === "tenure")?.value).toBe(row.Months / 12);
      if (name === "churn")
        expect(JSON.stringify(ofRun.reasons)).toContain(`probability of \\"${explained}\\"`);
    }
  });

  const byId: Step = { kind: "sort", column: "id", descending: false };
  test.each<[string, Step[]]>([
    ["no steps", []],
    ["a sort", [byId]],
    ["the training table's steps", [...STEPS.filter(({ kind }) => !["filter", "drop"].includes(kind)), byId]],
    [
      "a formula and a fill that the model has its own of",
      [
        { kind: "fill", column: "fee", with: "value", value: "1" },
        { kind: "derive", name: "fee", formula: "log(fee)" },
        { kind: "drop", columns: ["joined"] },
        { kind: "distinct", columns: [] },
      ],
    ],
  ])("for a file with %s", async (_, steps) => {
    const scored = await action("score", undefined, async (run) =>
      withPredictions(made, await readWithOwnSteps(made, { path: "next.csv", steps }, run), run),
    );
    check(await answersIn(new DataFrame(scored)));
  });

  test("after the run is deleted, after export and import, and when it is saved", async () => {
    rmSync(session.path(runPath(made.run.id)), { recursive: true });
    await registry.export(name, 1, `${name}.zip`);
    await registry.import(`${name}.zip`, `${name}-copy`);
    for (const own of [name, `${name}-copy`])
      check(await answersIn(await registry.predict(own, await next())));
    await made.model.save(`${name}-model`);
    check(await answersIn((await loadModel(`${name}-model`)).transform(await next())));
  });

  // The Spark job's leg is in export/onnx/scoring-job.peers.test.ts.
  test("from kindling-studio/predict, kindling serve --model and ONNX", async () => {
    for (const scored of await everyRoute(session.path(`${name}-portable`), made.model, NEXT)) {
      check(scored.map(({ prediction }) => prediction));
      check(
        scored.flatMap(({ probability }) => probability?.[1] ?? []),
        made.probabilities,
      );
    }
  }, 120_000);

  test("from kindling predict, in a folder that has neither the tables nor the run", () => {
    const folder = mkdtempSync(join(tmpdir(), "kindling-fresh-"));
    for (const file of [`${name}.zip`, "next.csv"]) copyFileSync(session.path(file), join(folder, file));
    const args = [inProject("bin/kindling.js"), "predict", `${name}.zip`, "next.csv"];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
    rmSync(folder, { recursive: true });
    const [header, ...rows] = stdout
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    expect(header, stderr).toContain("prediction");
    check(
      rows
        .map((cells) => cells[header.indexOf("prediction")])
        .map((text) => (name === "spend" ? Number(text) : text)),
    );
  }, 60_000);
});
