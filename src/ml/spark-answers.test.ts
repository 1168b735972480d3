import { beforeAll, expect, test } from "vitest";
import {
  BinaryClassificationEvaluator,
  Pipeline,
  PipelineModel,
  spark,
  type DataFrame,
} from "../api/index.ts";
import { expectClose, readJson } from "../api/testing/records.ts";
import { inProject, useSession } from "../api/testing/session.ts";
import { addedValues, cases, fitCase, RIDES } from "./testing/cases.ts";

const session = useSession();
const { answers } = readJson("src/ml/fixtures/spark-answers.json");
const casesWith = (part: string) => Object.keys(cases).filter((name) => part in answers[name]);
let rides: DataFrame;

beforeAll(async () => {
  rides = await spark.read.parquet(RIDES);
});

test.each(casesWith("shown"))("features as Spark's: %s", async (name) => {
  const result = (await fitCase(cases[name], rides)).transform(rides);
  await result.drop(await rides.columns()).show(12, false);
  expect({ rows: await result.count(), shown: session.texts()[0] }).toEqual(answers[name]);
});

test.each(casesWith("coefficients"))("logistic regression as Spark's: %s", async (name) => {
  const model = (await fitCase(cases[name], rides)).stages.at(-1);
  const { coefficients, intercept, objectiveHistory } = answers[name];
  expectClose([...model.coefficients.toArray(), model.intercept], [...coefficients, intercept], 1e-4);
  // The path is the same too, until both are down to rounding.
  const steps = Math.min(objectiveHistory.length, 12);
  expectClose(model.summary.objectiveHistory.slice(0, steps), objectiveHistory.slice(0, steps), 1e-10);
  if (!cases[name].stages[1][1].tol) expect(model.summary.totalIterations).toBe(objectiveHistory.length - 1);
});

test.each(casesWith("figures"))("summary and evaluator as Spark's: %s", async (name) => {
  const model = await fitCase(cases[name], rides);
  const { summary } = model.stages.at(-1);
  const { figures, curves, evaluations } = answers[name];
  for (const [figure, value] of Object.entries(figures))
    expectClose(await summary[figure], value, 1e-9, 0, figure);
  for (const [curve, points] of Object.entries(curves)) {
    const rows = (await summary[curve].collect()).filter((_, at) => at % 50 === 0);
    expectClose(rows.map(Object.values), points, 1e-7, 0, curve);
  }
  for (const [params, value] of evaluations) {
    expectClose(
      await new BinaryClassificationEvaluator(params).evaluate(model.transform(rides)),
      value,
      1e-9,
    );
  }
});

test("a pipeline that Spark saved predicts as it did there", async () => {
  const model = await PipelineModel.load(inProject("src/ml/fixtures/saved-by-spark"));
  const rows = await model.transform(rides).take<any>(20);
  expectClose(
    rows.map((row) => row.probability.toArray()[1]),
    answers["saved-by-spark"],
    1e-9,
  );
  const own = await fitCase(cases.lasso, rides);
  const [names, ownNames] = [model, own].map(({ stages }) => (stages.at(-1) as any).featureNames);
  expect(names).toEqual(ownNames);
  expect(names).toContain("miles");
});

test.each(Object.keys(cases))("a loaded model gives the same bits: %s", async (name) => {
  const model = await fitCase(cases[name], rides);
  await model.save("model", { overwrite: true });
  expect(await addedValues(await PipelineModel.load("model"), rides)).toEqual(
    await addedValues(model, rides),
  );
});

test("write() replaces a saved model only after overwrite()", async () => {
  await new Pipeline({ stages: [] }).write().save("written");
  const model = await fitCase(cases.lasso, rides);
  await expect(model.write().save("written")).rejects.toThrow(/overwrite/);
  await model.write().overwrite().save("written");
  expect((await PipelineModel.load("written")).uid).toBe(model.uid);
});
