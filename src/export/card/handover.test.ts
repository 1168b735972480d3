import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import {
  AutoML,
  expr,
  HashingTF,
  LinearRegression,
  Pipeline,
  registry,
  spark,
  Tokenizer,
  withThreshold,
} from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { customers } from "../../tracking/testing/customers.ts";
import { unzippedDownload } from "../testing/handover.ts";

const session = useSession();
const DESCRIPTION = '<img src=x onerror="alert(1)"> & calls';
const KINDLING = inProject("bin/kindling.js");
const SEARCH = { labelCol: "churn", maxTrials: 1, models: ["linear" as const] };
let download: Awaited<ReturnType<typeof unzippedDownload>>;
let example: Record<string, unknown>;
let wanted: number;

const node = (...args: string[]) =>
  spawnSync(process.execPath, args, { cwd: download.folder, encoding: "utf8" });
const argumentsOf = (line: string) => line.replace(/^npx kindling /, "").split(" ");

beforeAll(async () => {
  const model = await new AutoML(SEARCH).fit(customers(600, 1).withColumnRenamed("fee", "<b>fee"));
  await registry.register("churn", model, { description: DESCRIPTION, tags: { "<i>": "</td>" } });
  await registry.register("eager", withThreshold(model, 0.3));
  download = await unzippedDownload("churn", session.workspace);
  example = JSON.parse(readFileSync(join(download.folder, "example.json"), "utf8"));
  const [row] = await (await registry.predict("churn", spark.createDataFrame([example]))).collect();
  wanted = row.probability_Yes as number;
}, 120_000);

test("the download has the model, its card, ONNX and the job, and users' text stays text", () => {
  const { paths, html } = download;
  expect(paths).toEqual(expect.arrayContaining(["version.json", "model.onnx", "model.score.py"]));
  expect(html).not.toMatch(/<(img|b|i)\b/);
  for (const text of [
    '&#60;img src=x onerror="alert(1)"&#62; &#38; calls',
    'Predicts "churn"',
    "600 rows",
    "Random split",
    "95% interval",
    "0 to 72",
  ])
    expect(html).toContain(text);
});

test("the example is a typical row, with the most important column first", async () => {
  const [{ median }] = await customers(600, 1).selectExpr("median(tenure) AS median").collect();
  expect(Object.entries(example)[0]).toEqual(["contract", "Monthly"]);
  expect(Math.abs(Number(example.tenure) - Number(median))).toBeLessThanOrEqual(0.5);
});

test("the card gives the threshold", async () => {
  expect((await unzippedDownload("eager", session.workspace)).html).toContain(
    '"Yes" where its probability is above 0.3, and otherwise "No".',
  );
});

test("the notebook's snippet runs", async () => {
  const AsyncFunction = (async () => {}).constructor as FunctionConstructor;
  await new AsyncFunction("spark", "registry", download.codeOf("In a notebook"))(spark, registry);
  expect(session.texts().join("")).toContain(String(wanted).slice(0, 8));
  expect(session.texts("notice")).toEqual([]);
});

test("the command's snippet runs, and the command reports strange input", () => {
  const args = argumentsOf(download.codeOf("On the command line"));
  const { stdout, stderr } = node(KINDLING, ...args);
  expect(Number(stdout.trim().split(",").at(-1)), stderr).toBeCloseTo(wanted, 9);
  writeFileSync(join(download.folder, "odd.json"), JSON.stringify({ ...example, contract: "Weekly" }));
  expect(node(KINDLING, "predict", "model", "odd.json").stderr).toContain(
    '"contract" has a value that the model never saw: "Weekly".',
  );
}, 120_000);

test("the app's snippet runs", () => {
  mkdirSync(join(download.folder, "node_modules"));
  symlinkSync(inProject(""), join(download.folder, "node_modules/kindling-studio"), "junction");
  writeFileSync(join(download.folder, "score.mjs"), download.codeOf("In a JavaScript app"));
  const { stdout, stderr } = node("score.mjs");
  expect(stdout, stderr).toContain(String(wanted).slice(0, 8));
});

test("the server's snippet runs", async () => {
  const [serve, curl] = download.codeOf("Over HTTP").split("\n");
  const server = spawn(process.execPath, [KINDLING, ...argumentsOf(serve.replace("4748", "0"))], {
    cwd: download.folder,
  });
  try {
    const [said] = await Promise.race([once(server.stdout, "data"), once(server.stderr, "data")]);
    const [, port] = /127\.0\.0\.1:(\d+)/.exec(String(said))!;
    const { stdout } = spawnSync(curl.replace("4748", port), {
      cwd: download.folder,
      shell: true,
      encoding: "utf8",
    });
    expect(JSON.parse(stdout).probability[1]).toBeCloseTo(wanted, 9);
  } finally {
    server.kill();
  }
});

test("the card says why there is no ONNX", async () => {
  const stages = [
    new Tokenizer({ inputCol: "contract", outputCol: "words" }),
    new HashingTF({ inputCol: "words", outputCol: "features", numFeatures: 16 }),
    new LinearRegression({ labelCol: "tenure" }),
  ];
  await registry.register("words", await new Pipeline({ stages }).fit(customers(50, 1)));
  const { paths, html } = await unzippedDownload("words", session.workspace);
  expect(paths).not.toContain("model.onnx");
  expect(html).toMatch(/with ONNX<\/h3><p>Not for this model\. [^<]*Tokenizer/);
});

test("a leak and the rest of the card outlast the run and an import", async () => {
  const leaky = customers(600, 1).withColumn("left", expr("IF(churn = 'Yes', 'gone', 'here')"));
  await registry.register("leaky", await new AutoML({ ...SEARCH, explain: false }).fit(leaky));
  const before = await unzippedDownload("leaky", session.workspace);
  expect(before.html).toMatch(/left"? seems to give the answer away/);
  for (const folder of ["_experiments", "_registry/leaky"]) rmSync(session.path(folder), { recursive: true });
  await registry.import("leaky.zip");
  expect((await unzippedDownload("leaky", session.workspace)).html).toBe(before.html);
}, 120_000);
