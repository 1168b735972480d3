import { beforeAll, expect, test } from "vitest";
import { exportOnnx, F, lit, spark, type DataFrame } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { stageCases, TRIPS } from "../../ml/testing/stage-cases.ts";
import { expectSameInApp, expectSameInOnnx, transformed } from "../testing/scoring.ts";
import { innerStages } from "./program.ts";

const OF_TEXT = /Tokenizer|Hash|CountVectorizer/;
const session = useSession();
let trips: DataFrame;
beforeAll(async () => void (trips = (await spark.read.parquet(TRIPS)).cache()));

// ONNX has one value for both.
const withoutNaN = () => trips.limit(150).withColumn("wait", F.nanvl("wait", lit(null)));

test.each((["feature", "model", "tree", "tuning", "toolbox"] as const).flatMap((topic) => stageCases(topic)))(
  "an app and onnxruntime give what transform does: $name",
  async ({ fit }) => {
    const model = await fit(trips);
    const names = innerStages(model).map(({ name }) => name);
    const isOfText = names.some((name) => OF_TEXT.test(name));
    await expectSameInApp(
      model,
      await transformed(model, trips.limit(isOfText ? 12 : 150)),
      session.path("model"),
    );
    if (isOfText) await expect(exportOnnx(model, "text.onnx")).rejects.toThrow(OF_TEXT);
    else await expectSameInOnnx(model, await transformed(model, withoutNaN()), session.path("model.onnx"));
  },
);
