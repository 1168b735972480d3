import { expect, test, vi } from "vitest";
import { AutoML, NeuralNetworkClassifier, PipelineModel, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { everyRow } from "../../data/row-lists.ts";
import { valuesOf } from "../../ml/testing/rows.ts";
import { findDegradation } from "./degradation.ts";

const session = useSession();
const FOLDS = 2;
const rows = (seed: number) =>
  spark
    .range(1500)
    .selectExpr(`rand(${seed}) AS x`, `rand(${seed + 1}) AS y`)
    .selectExpr("*", "int(x > 0.8) AS label");
const chancesOf = async (model, frame) =>
  ((await valuesOf(model.transform(frame), "probability")) as any[]).map((own) => own[1]);

/** Searches with one network, of which the first `spoiled` fits on all rows lose their last layer's weights. */
function searchSpoiling(spoiled: number) {
  const { learn } = NeuralNetworkClassifier.prototype;
  let fits = 0;
  vi.spyOn(NeuralNetworkClassifier.prototype, "learn").mockImplementation(async function (
    this: any,
    fitting,
  ) {
    const model = await learn.call(this, fitting);
    const { weights, layers } = model.network;
    if (++fits > FOLDS && fits <= FOLDS + spoiled) weights.fill(0, -2 * (layers.at(-2)! + 1));
    return model;
  });
  const options = { timeLimitSeconds: 600, numFolds: FOLDS, maxTrials: 1 };
  return new AutoML({ ...options, models: ["network"] }).search(rows(1));
}

test("a network that collapses on all rows is trained again from another seed", async () => {
  const { model, report } = await searchSpoiling(1);
  expect([report.delivery, report.trials[0].params.seed]).toEqual([{ rows: 1500 }, 1000]);
  expect(Math.min(...(await chancesOf(model, rows(5).filter("x > 0.95"))))).toBeGreaterThan(0.8);
});

test("if it collapses again, the judged model is delivered, and the headline is its own", async () => {
  const { model, report, heldOut } = await searchSpoiling(2);
  expect(report.delivery).toEqual({ rows: 600, reason: expect.stringContaining("fell short") });
  expect(session.texts("notice")).toContain(report.delivery!.reason);
  expect(report.importances![0].column).toBe("x");
  await model.save("judged");
  const chances = await chancesOf(await PipelineModel.load("judged"), rows(1));
  expect([...heldOut.predictions[1]]).toEqual(
    [...heldOut.positions].map((row) => expect.closeTo(chances[row], 9)),
  );
});

test("probabilities that rank perfectly but stop short of a threshold fall short", () => {
  const labels = Float64Array.from({ length: 1000 }, (_, row) => Number(row < 130));
  const problem = { task: "classification", target: { labels, classes: ["ham", "spam"] } } as any;
  const predicted = (chanceOf: (label: number, row: number) => number) => {
    const chances = labels.map(chanceOf);
    return [chances.map((chance) => 1 - chance), chances];
  };
  // The promise misses ten rows, so its log loss is the larger of the two.
  const promised = predicted((label, row) => (label && row >= 10 ? 0.99 : 0.005));
  const shortfall = (top: number) =>
    findDegradation(
      problem,
      everyRow(1000),
      promised,
      predicted((label) => (label ? top : 0.001)),
    );
  expect(shortfall(0.79)).toMatch(/far fewer rows of "spam"/);
  expect(shortfall(0.97)).toBeUndefined();
});

test("a probability that slips under a threshold because it is right does not fall short", () => {
  const labels = Float64Array.from({ length: 1000 }, (_, row) => Number(row % 10 < 7));
  const problem = { task: "classification", target: { labels, classes: ["no", "yes"] } } as any;
  const [promised, retrained] = [0.82, 0.7].map((chance) =>
    [1 - chance, chance].map((own) => labels.map(() => own)),
  );
  expect(findDegradation(problem, everyRow(1000), promised, retrained)).toBeUndefined();
});
