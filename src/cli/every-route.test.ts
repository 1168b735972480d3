// Steps that are hard for the routes outside the engine.
import { beforeAll, describe, expect, test } from "vitest";
import { exportOnnx, spark, type PipelineModel } from "../api/index.ts";
import { loadModel } from "../api/predict-node.ts";
import { useSession } from "../api/testing/session.ts";
import { portableFiles } from "../export/onnx/portable-files.ts";
import { expectedCosts, orderModel, ORDERS, semicolons } from "../export/testing/routes.ts";
import { searchWithSteps, writeText } from "../tracking/testing/stepped-models.ts";
import { everyRoute, served } from "./testing/routes.ts";

const session = useSession();
const near = (value: string | number) => (typeof value === "number" ? expect.closeTo(value, 6) : value);
const answers = (rows: any[]) => rows.map(({ prediction }) => prediction);

test("a model whose only step is a read choice keeps every row", async () => {
  await writeText(
    "commas.csv",
    semicolons(Array.from({ length: 60 }, (_, at) => ({ x: `${at},5`, y: 2 * at }))),
  );
  const model = await (
    await searchWithSteps({ path: "commas.csv", steps: [] }, { labelCol: "y" })
  ).bestModel<PipelineModel>();
  expect(model.stages[0].name).toBe("RowSteps");
  const [{ prediction }] = await model.transform(spark.createDataFrame([{ x: 7.5 }])).collect();
  for (const scored of await everyRoute(session.path("commas"), model, [{ x: 7.5 }]))
    expect(answers(scored)).toEqual([near(prediction as number)]);
}, 120_000);

test("every route takes every retype, a lookup by two keys, and a key in capitals", async () => {
  const model = await orderModel("plain");
  const expected = await expectedCosts(model);
  for (const scored of await everyRoute(session.path("plain"), model, ORDERS))
    expect(answers(scored)).toEqual(expected.map(near));

  const app = await loadModel(session.path("plain"));
  const parsed = { ...ORDERS[0], amount: 1234.5, placed: new Date("2024-03-14"), rush: true };
  expect(app.predict(parsed)).toEqual(
    app.predict({ ...ORDERS[0], amount: "1.234,5", placed: "14.3.2024", rush: "yes" }),
  );
}, 120_000);

describe("a step that only the engine has", () => {
  const named = `the step "sound = soundex(concat('a', shop))", because of its function soundex()`;
  let [model, expected] = [undefined as unknown as PipelineModel, [] as number[]];
  beforeAll(async () => {
    model = await orderModel("engine");
    expected = await expectedCosts(model);
    await model.save("engine");
  }, 120_000);

  test("is refused by name in the predictor and in ONNX, and is part of the job", async () => {
    await expect(loadModel(session.path("engine"))).rejects.toThrow(named);
    await expect(exportOnnx(model, "engine.onnx")).rejects.toThrow(named);
    const { files, noJob } = await portableFiles(model, "m");
    expect([files.map(([path]) => path), noJob]).toEqual([["m.stages.onnx", "m.score.py"], undefined]);
  });

  // Last, since the server's session takes the place of this file's.
  test("is taken by the server", async () => {
    const asNumber = {
      ...ORDERS[0],
      amount: Number(ORDERS[0].amount!.replace(/[. €]/g, "").replace(",", ".")),
    };
    const [all, one, none, wrong] = await served(
      session.path("engine"),
      [...ORDERS, asNumber],
      ORDERS[1],
      [],
      [{ ...ORDERS[0], size: "big" }],
    );
    expect(answers(all)).toEqual([...expected, expected[0]].map(near));
    const ends = { prediction_lower: expect.any(Number), prediction_upper: expect.any(Number) };
    expect([one, none]).toEqual([{ prediction: near(expected[1]), ...ends }, []]);
    expect(wrong.error).toContain('Row 1: "size" must be a number');
  }, 120_000);
});
