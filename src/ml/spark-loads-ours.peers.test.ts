import { beforeAll, describe, test } from "vitest";
import { runPeer, SPARK_VERSION } from "../../scripts/peers.ts";
import { packFolder, peerScripts, unpackFolder, verdictsOn } from "../../scripts/spark/verdicts.ts";
import { PipelineModel, spark, type DataFrame } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { cases, fitCase, RIDES } from "./testing/cases.ts";
import { expectAlike } from "./testing/plain.ts";
import { savedRepeatably } from "./testing/repeatable.ts";
import { addedRows, stageCases, TRIPS } from "./testing/stage-cases.ts";
import { savedStages } from "./testing/unsupervised-cases.ts";

const ROWS = 40;
const session = useSession();

/** The cases that bring a stage, a parameter or a kind of model that no earlier one has. */
function withSomethingNew<Case>(all: Case[], traitsOf: (recorded: Case) => string[]): Case[] {
  const seen = new Set<string>();
  return all.filter((recorded) => {
    const before = seen.size;
    for (const trait of traitsOf(recorded)) seen.add(trait);
    return seen.size > before;
  });
}

const traitsOf = ({ stages }) =>
  stages
    .filter(Array.isArray)
    .flatMap(([name, params]) => [
      name + (params.modelType ?? params.estimator?.length ?? ""),
      ...Object.keys(params).map((key) => name + key),
    ]);
const ofRides = Object.entries<any>(cases).map(([name, source]) => ({
  ...source,
  name,
  fit: (frame) => fitCase(source, frame),
}));
const ofTrips = [
  ...stageCases("feature"),
  ...stageCases("model"),
  ...stageCases("tree"),
  ...stageCases("tuning"),
  ...stageCases("toolbox"),
];

const unsupervised = [
  { name: "k-means, bisecting, a mixture, LDA and PCA", stages: savedStages },
  {
    name: "an SVD, and a mixture with a constant",
    stages: [
      ["VectorAssembler", { inputCols: ["miles", "hour", "toll"], outputCol: "features" }],
      ["TruncatedSVD", { k: 2, inputCol: "features" }],
      ["BisectingKMeans", { distanceMeasure: "cosine", predictionCol: "leaf" }],
      ["GaussianMixture", { k: 3 }],
    ],
  },
].map((source) => ({ ...source, fit: (frame) => fitCase(source, frame) }));

describe.each([
  { name: "rides", table: RIDES, chosen: withSomethingNew(ofRides, traitsOf) },
  { name: "clusters", table: TRIPS, chosen: unsupervised },
  { name: "trips", table: TRIPS, chosen: withSomethingNew(ofTrips, traitsOf) },
])("models of the simulated $name", ({ name, table, chosen }) => {
  let frame: DataFrame;
  const ours = [];
  let theirs;

  beforeAll(async () => {
    frame = await spark.read.parquet(table);
    for (const [at, recorded] of chosen.entries()) {
      const model = await savedRepeatably(() => recorded.fit(frame), `${name}-${at}`);
      ours.push(await addedRows(model, frame, ROWS));
    }
    const paths = chosen.map((_, at) => session.path(`${name}-${at}`));
    const questions = paths.map((path) => ({
      sent: SPARK_VERSION,
      files: [...peerScripts("score_saved", "plain"), table, path],
    }));
    theirs = verdictsOn(`loaded-${name}`, questions, (places) => {
      const asked = places.map((at) => paths[at]);
      return JSON.parse(runPeer("scripts/spark/score_saved.py", [table, ...asked])).map((rows, at) =>
        typeof rows === "string" ? { error: rows } : { rows, saved: packFolder(`${asked[at]}-by-spark`) },
      );
    });
  }, 3_600_000);

  test.each(chosen.map((recorded, at) => [recorded.name, at] as const))(
    "go to real Spark and back, and give the same values: %s",
    async (_, at) => {
      if (theirs[at].error) throw new Error(theirs[at].error);
      expectAlike(ours[at], theirs[at].rows, 1e-9, 1e-12, "in Spark");
      unpackFolder(theirs[at].saved, session.path(`${name}-${at}-returned`));
      const returned = await PipelineModel.load(`${name}-${at}-returned`);
      expectAlike(await addedRows(returned, frame, ROWS), ours[at], 0, 0, "back from Spark");
    },
  );
});
