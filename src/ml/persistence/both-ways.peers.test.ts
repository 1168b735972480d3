import { mkdirSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { peerPython, runPeer, separatePython, SPARK_VERSION } from "../../../scripts/peers.ts";
import { packFolder, peerScripts, unpackFolder, verdictsOn } from "../../../scripts/spark/verdicts.ts";
import * as kindling from "../../api/index.ts";
import { loadModel } from "../../api/predict-node.ts";
import { readJson } from "../../api/testing/records.ts";
import { useSession } from "../../api/testing/session.ts";
import { expectAlike, plain } from "../testing/plain.ts";
import { savedRepeatably } from "../testing/repeatable.ts";
import { addedRows, make, TRIPS } from "../testing/stage-cases.ts";

const ROWS = 40;
const { steps, cases, onlyInSpark } = readJson("src/ml/fixtures/exchange-cases.json");
const every = Object.entries<any>({ ...cases, ...onlyInSpark }).map(([name, stages]) => ({
  name,
  stages: stages.flatMap((entry) => (typeof entry === "string" ? steps[entry] : [entry])),
}));
const session = useSession();

/** An app gives an array of hashes, each a vector of one value, as an array of numbers. */
const withPlainHashes = (value) => (Array.isArray(value?.[0]) ? value.flat() : value);

function stageOf([name, params]: any) {
  if (name !== "TrainValidationSplit") return make([name, params]);
  const search = make(["CrossValidator", params]);
  return new kindling.TrainValidationSplit({
    estimator: search.getEstimator(),
    estimatorParamMaps: search.getEstimatorParamMaps(),
    evaluator: search.getEvaluator(),
  });
}

test("the cases have every stage that both sides have", () => {
  // LDA goes both ways in spark-loads-ours.peers.test.ts and unsupervised.test.ts.
  // ALS, FPGrowth and Word2Vec do in recommendation/both-ways.peers.test.ts.
  const covered = new Set([
    "LDA",
    "ALS",
    "FPGrowth",
    "Word2Vec",
    ...every.flatMap(({ stages }) => stages.map(([name]) => name)),
  ]);
  const shared = Object.entries<any>(kindling).filter(([name, own]) => {
    if (
      !/^[A-Z]/.test(name) ||
      /Model$|^(Pipeline|Transformer|DataFrame|Voting.*)$/.test(name) ||
      !own.prototype?.toPySpark
    )
      return false;
    return new own().kind.className.startsWith("org.apache.spark.");
  });
  expect(shared.map(([name]) => name).filter((name) => !covered.has(name))).toEqual([]);
});

describe.each([
  { version: "3.5", python: () => separatePython("spark-3.5") },
  { version: SPARK_VERSION, python: peerPython },
])("Spark $version", ({ version, python }) => {
  // Spark 4.0 added TargetEncoder.
  const all = every.filter(
    ({ stages }) => version !== "3.5" || stages.every(([name]) => name !== "TargetEncoder"),
  );
  let trips: kindling.DataFrame;
  const ours = [];
  let answers;

  beforeAll(async () => {
    trips = await kindling.spark.read.parquet(TRIPS);
    mkdirSync(session.path(version));
    for (const [at, { stages }] of all.filter(({ name }) => name in cases).entries()) {
      const fit = () => new kindling.Pipeline({ stages: stages.map(stageOf) }).fit(trips);
      const model = await savedRepeatably(fit, `${version}/ours-${at}`);
      ours.push(await addedRows(model, trips, ROWS));
    }
    const folder = session.path(version);
    const scripts = peerScripts("fit_and_save", "plain", "record_stages");
    const questions = all.map((own, at) => ({
      sent: own,
      files: [...scripts, TRIPS, ...(own.name in cases ? [`${folder}/ours-${at}`] : [])],
    }));
    answers = verdictsOn(`exchanged-${version}`, questions, (places) => {
      writeFileSync(`${folder}/cases.json`, JSON.stringify(places.map((at) => [at, all[at]])));
      const fitted = JSON.parse(runPeer("scripts/spark/fit_and_save.py", [TRIPS, folder], {}, python()));
      return fitted.map((answer, at) =>
        answer.error ? answer : { ...answer, saved: packFolder(`${folder}/fitted-${places[at]}`) },
      );
    });
  }, 3_600_000);

  test.each(all.map(({ name }, at) => [name, at] as const))(
    "predicts the same on both sides: %s",
    async (name, at) => {
      if (answers[at].error) throw new Error(answers[at].error);
      if (name in cases) expectAlike(ours[at], answers[at].ours, 1e-9, 1e-12, "ours in Spark");
      unpackFolder(answers[at].saved, session.path(`${version}/theirs-${at}`));
      const theirs = await kindling.PipelineModel.load(`${version}/theirs-${at}`);
      expectAlike(await addedRows(theirs, trips, ROWS), answers[at].theirs, 1e-9, 1e-12, "Spark's here");

      if (all[at].stages.some(([stage]) => stage === "SQLTransformer")) return;
      // Spark does not save which columns hold whole numbers, and an app must be told.
      const whole = (await trips.dtypes()).flatMap(([column, type]) => (type.endsWith("int") ? column : []));
      const imputers = theirs.stages.filter((stage) => stage instanceof kindling.ImputerModel);
      for (const imputer of imputers) {
        const { inputCol, inputCols = [inputCol] } = imputer.params;
        imputer.setWholeColumns(inputCols.filter((column) => whole.includes(column)));
      }
      if (imputers.length > 0) await theirs.save(`${version}/theirs-${at}`, { overwrite: true });
      const scorer = await loadModel(session.path(`${version}/theirs-${at}`));
      const columns = await theirs
        .transform(trips)
        .drop(await trips.columns())
        .columns();
      const predicted = scorer.predict(await trips.take(ROWS));
      for (const output of scorer.outputs) {
        const values = predicted.map((row) =>
          plain(typeof row[output]?.[0] === "number" ? { toArray: () => row[output] } : row[output]),
        );
        expectAlike(
          values,
          answers[at].theirs.map((row) => withPlainHashes(row[columns.indexOf(output)])),
          1e-9,
          1e-11,
          `${output} in an app`,
        );
      }
    },
  );
});
