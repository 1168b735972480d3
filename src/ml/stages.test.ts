import { beforeAll, describe, expect, test } from "vitest";
import { Pipeline, PipelineModel, spark, type DataFrame } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { addedRows, expectSparksAnswer, stageCases, TRIPS } from "./testing/stage-cases.ts";

useSession();
let trips: DataFrame;

beforeAll(async () => {
  trips = await spark.read.parquet(TRIPS);
});

describe.each([
  { topic: "feature", tolerance: 1e-10, floor: 1e-13 },
  { topic: "model", tolerance: 1e-4, floor: 1e-12 },
  { topic: "tree", tolerance: 1e-9, floor: 1e-12 },
  { topic: "toolbox", tolerance: 1e-9, floor: 1e-12 },
  { topic: "tuning", tolerance: 1e-4, floor: 1e-12 },
] as const)("$topic stages", ({ topic, tolerance, floor }) => {
  test.each(stageCases(topic))(
    "give Spark's answer, and the same bits once loaded: $name",
    async (recorded) => {
      const model = await expectSparksAnswer(recorded, trips, tolerance, floor);
      await model.save("model", { overwrite: true });
      const loaded: any = await PipelineModel.load("model");
      expect(await addedRows(loaded, trips, 10)).toEqual(await addedRows(model, trips, 10));
      expect(loaded.stages.at(-1).featureNames).toEqual(model.stages.at(-1).featureNames);
    },
  );

  test("keep their uid and parameters when saved before a fit", async () => {
    const stages = stageCases(topic).flatMap(({ pipeline }) => pipeline().getStages());
    await new Pipeline({ stages }).save("unfitted", { overwrite: true });
    const described = (stage) => [stage.uid, stage.constructor, stage.extractParamMap()];
    expect((await Pipeline.load("unfitted")).getStages().map(described)).toEqual(stages.map(described));
    for (const stage of stages) expect(stage.explainParams()).not.toContain(": undefined;");
  });
});
