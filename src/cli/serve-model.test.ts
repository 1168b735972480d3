import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join, relative } from "node:path";
import { zipSync } from "fflate";
import { afterAll, beforeAll, expect, test } from "vitest";
import * as k from "../api/index.ts";
import { loadModel } from "../api/predict-node.ts";
import { useSession } from "../api/testing/session.ts";
import { serveModel } from "./serve-model.ts";

const session = useSession();
let served: Awaited<ReturnType<typeof serveModel>>;

function zipOf(folder: string, change = (text: Buffer) => text): Uint8Array {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = files.map(({ parentPath, name }) => join(parentPath, name));
  return zipSync(
    Object.fromEntries(paths.map((path) => [`export/${relative(folder, path)}`, change(readFileSync(path))])),
  );
}

beforeAll(async () => {
  // fare = 3 + 2 × miles, and 5 more from the airport.
  const rows = k.spark
    .range(12)
    .selectExpr(
      "id AS miles",
      "if(id % 3 = 0, 'airport', 'town') AS zone",
      "3 + 2 * id + if(id % 3 = 0, 5, 0) AS fare",
    );
  const model = await new k.Pipeline({
    stages: [new k.RFormula({ formula: "fare ~ miles + zone" }), new k.LinearRegression()],
  }).fit(rows);
  await model.save("fares");
  writeFileSync(session.path("fares.zip"), zipOf(session.path("fares")));
  served = await serveModel(session.path("fares.zip"), 0);
});
afterAll(() => void served.server.close());

async function post(body: string, type = "application/json", path = "predict") {
  const response = await fetch(served.url + path, {
    method: "POST",
    body,
    headers: { "Content-Type": type },
  });
  return [response.status, await response.json()];
}

test("it scores a row or several, and tells its columns", async () => {
  expect(await post('{"miles": 10, "zone": "airport", "other": 1}')).toEqual([
    200,
    { prediction: expect.closeTo(28, 9) },
  ]);
  expect(await post('[{"MILES": 1, "zone": "town"}]')).toEqual([200, [{ prediction: expect.closeTo(5, 9) }]]);
  expect((await (await fetch(served.url)).json()).inputs).toEqual([
    { name: "zone", type: "category" },
    { name: "miles", type: "number" },
  ]);
});

test.each([
  ["{", 400, "not JSON"],
  [
    '[{"miles": 1, "zone": "town"}, {"mile": 1, "zone": "town"}]',
    422,
    'Row 2: The column "miles" is missing',
  ],
  ['{"miles": "1", "zone": "town"}', 422, '"miles" must be a number'],
  ['{"miles": 1, "zone": "moon"}', 422, '"zone" is "moon"'],
  ['{"miles": null, "zone": "town"}', 422, '"miles" is null'],
  ["[3]", 422, "must be an object"],
])("%s gets %i", async (body, status, cause) => {
  expect(await post(body)).toEqual([status, { error: expect.stringContaining(cause) }]);
});

test("it refuses a large body, another type, path, method or host", async () => {
  expect((await post(`[${" ".repeat(2 ** 20)}]`))[0]).toBe(413);
  expect((await post("{}", "text/plain"))[0]).toBe(415);
  expect((await post("{}", undefined, "other"))[0]).toBe(404);
  expect((await fetch(`${served.url}predict`)).status).toBe(405);
  const status = new Promise((resolve) =>
    request(served.url, { headers: { Host: "other.test" } }, (own) => resolve(own.resume().statusCode)).end(),
  );
  expect(await status).toBe(403);
});

test("loadModel opens a zip too, and both loaders name a stage that Kindling lacks", async () => {
  expect((await k.PipelineModel.load("fares.zip")).stages[1]).toMatchObject({
    intercept: expect.closeTo(8, 9),
  });
  const renamed = (bytes: Buffer) =>
    Buffer.from(
      bytes
        .toString("latin1")
        .replace("regression.LinearRegressionModel", "clustering.PowerIterationClustering"),
      "latin1",
    );
  writeFileSync(session.path("other.zip"), zipOf(session.path("fares"), renamed));
  await expect(k.loadModel("other.zip")).rejects.toThrow(
    "PowerIterationClustering, which Kindling does not have",
  );
  await expect(loadModel(new Blob([readFileSync(session.path("other.zip"))]))).rejects.toThrow(
    "PowerIterationClustering",
  );
  await expect(loadModel(new Uint8Array(30))).rejects.toThrow("cannot be read as a zip");
});
