import { expect } from "vitest";
import * as kindling from "../../api/index.ts";
import { readJson } from "../../api/testing/records.ts";
import { inProject } from "../../api/testing/session.ts";
import { featureNames } from "../../data/vector-type.ts";
import { withClone } from "../../frame/testing/cloned.ts";
import { expectAlike, plain } from "./plain.ts";

export const TRIPS = inProject("src/ml/fixtures/simulated-trips.parquet");

const revived = (value) =>
  Array.isArray(value) ? value.map(revived) : /^-?Infinity$/.test(value) ? Number(value) : value;

export function make([name, params]: any) {
  if (name === "CrossValidator") return crossValidator(params);
  return new { ...kindling }[name](
    Object.fromEntries(
      Object.entries(params).map(([key, value]) => [
        key,
        key === "classifier" ? make(value) : revived(value),
      ]),
    ),
  );
}

function crossValidator({ estimator, grid, evaluator, ...params }) {
  const stages = estimator.map(make);
  const builder = new kindling.ParamGridBuilder();
  for (const [at, name, values] of grid) builder.addGrid(stages[at][name], values);
  return new kindling.CrossValidator({
    ...params,
    estimator: stages.length === 1 ? stages[0] : new kindling.Pipeline({ stages }),
    estimatorParamMaps: builder.build(),
    evaluator: make(evaluator),
  });
}

/** The cases that scripts/spark/record_stages.py runs on Spark, each with Spark's answer. */
export function stageCases(topic: "feature" | "model" | "tree" | "tuning" | "toolbox" | "real-stage") {
  const { steps, cases } = readJson(`src/ml/fixtures/${topic}-cases.json`);
  const { answers } = readJson(`src/ml/fixtures/spark-${topic}-answers.json`);
  return Object.entries<any>(cases).map(([name, source]) => {
    const pipeline = () =>
      new kindling.Pipeline({
        stages: source.stages
          .flatMap((entry) => (typeof entry === "string" ? steps[entry] : [entry]))
          .map(make),
      });
    const fit = (frame: kindling.DataFrame): Promise<any> =>
      pipeline().fit(frame.filter(source.fitOn ?? "true"));
    return { ...source, name, answer: answers[name], pipeline, fit };
  });
}

export async function addedRows(model, frame: kindling.DataFrame, rows: number) {
  const added = model.transform(frame).drop(await frame.columns());
  return plain(await withClone(added, (clone) => clone.take(rows)));
}

async function attribute(owner, path: string) {
  const [name, ...rest] = path.split(".");
  const value = await (typeof owner[name] === "function" ? owner[name]() : owner[name]);
  return rest.length > 0 ? attribute(value, rest.join(".")) : plain(value);
}

/** Text by line, with its numbers apart and no uid. */
function inWords(value) {
  if (typeof value !== "string" || !value.includes("\n")) return value;
  const lines = value.replace(/_[0-9a-f]{12}/, "").split("\n");
  return lines.map((line) => line.split(/(-?\d[\d.E-]*)/).map((word, at) => (at % 2 ? Number(word) : word)));
}

/** Fits a case, compares everything that Spark recorded, and returns the model. */
export async function expectSparksAnswer(
  recorded,
  frame: kindling.DataFrame,
  tolerance: number,
  floor: number,
) {
  const { answer } = recorded;
  const model = await recorded.fit(frame);
  const alike = (actual, expected, place: string) => expectAlike(actual, expected, tolerance, floor, place);
  for (const [path, value] of Object.entries(answer.read)) {
    // Spark lists the features that pass a threshold in no set order.
    const comparable = path === "selectedFeatures" ? (places) => places.toSorted() : inWords;
    alike(comparable(await attribute(model.stages.at(-1), path)), comparable(value), path);
  }
  if (!answer.rows) return model;

  const scored = model.transform(frame);
  expect(await scored.count()).toBe(answer.count);
  expect(await scored.drop(await frame.columns()).columns()).toEqual(answer.columns);
  alike(await addedRows(model, frame, answer.rows.length), answer.rows, "rows");
  for (const [at, evaluator] of (recorded.evaluate ?? []).entries()) {
    alike(await make(evaluator).evaluate(scored), answer.evaluations[at], JSON.stringify(evaluator));
  }
  if (answer.names) {
    const { dataType } = (await scored.schema()).fields.find(({ name }) => name === recorded.names);
    expect(featureNames(dataType.type.parts)).toEqual(answer.names);
  }
  if (answer.confusion) {
    const evaluator = new kindling.MulticlassClassificationEvaluator({ labelCol: recorded.confusion });
    expect((await evaluator.confusionMatrix(scored)).toArray()).toEqual(answer.confusion);
  }
  return model;
}
