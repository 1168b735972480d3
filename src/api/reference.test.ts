import { readdirSync, rmSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { CELL_ENTRY, emitDeclarations } from "../../scripts/api/declarations.ts";
import { referenceOf } from "../../scripts/api/reference.ts";
import { CellRunner } from "../notebook/cell-runner.ts";
import { OutputRelay } from "../notebook/output-relay.ts";
import { Checker } from "../studio/editor/types/checker.ts";
import * as api from "./index.ts";
import { startSession } from "./testing/session.ts";

const declarations = emitDeclarations();
const reference = referenceOf(declarations, api);
const names = reference.map(({ name }) => name);
const entryOf = (name: string) => reference[names.indexOf(name)];

test("it lists every global and every function of F, once", () => {
  const expected = [...Object.keys(api), ...Object.keys(api.F).map((name) => `F.${name}`)];
  expect(expected.filter((name) => !names.includes(name))).toEqual([]);
  expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
});

test("a member is known by the way to it, and its options are listed", () => {
  expect(entryOf("spark.read.csv")).toMatchObject({
    owner: "spark.read",
    topic: "Reading and writing",
    signature: "spark.read.csv(paths: Paths, options?: {…}): Promise<DataFrame>",
    options: expect.arrayContaining([{ name: "header", type: "boolean", about: expect.any(String) }]),
  });
});

test("a stage lists its params with their defaults, and not what every stage has", () => {
  const stage = new api.LogisticRegression();
  const { options } = entryOf("LogisticRegression");
  expect(options).toHaveLength(stage.explainParams().split("\n").length);
  // Spark's default.
  expect(options.find(({ name }) => name === "aggregationDepth")?.about).toMatch(/Default: `?2`?\./);
  expect(names.filter((name) => name.startsWith("LogisticRegression."))).toEqual([]);
  expect(names).toEqual(expect.arrayContaining(["Estimator.fit", "LogisticRegressionModel.coefficients"]));
});

test("every entry and every option has a description", () => {
  const undescribed = reference.flatMap(({ name, about, options }) => [
    ...(about ? [] : [name]),
    ...options.filter((option) => !option.about).map((option) => `${name}: ${option.name}`),
  ]);
  expect(undescribed).toEqual([]);
});

describe("the example of", () => {
  const checker = new Checker(declarations, CELL_ENTRY);
  let shown = 0;
  const outputs = new OutputRelay(({ kind }) => {
    if (kind === "text" || kind === "table" || kind === "chart" || kind === "verdict") shown++;
  });
  const session = startSession({ emit: outputs.emit });
  afterAll(session.close);

  // Another name for a function has the same examples.
  const owners = new Map(reference.flatMap(({ name, examples }) => examples.map((source) => [source, name])));

  test.each(Array.from(owners, ([source, name]) => [name, source]))("%s", async (_, source) => {
    const problems = checker.problems({ cells: [{ id: "example", source }], id: "example" });
    expect(problems.map(({ message }) => message)).toEqual([]);

    await api.spark.stop();
    for (const name of readdirSync(session.workspace)) rmSync(session.path(name), { recursive: true });
    shown = 0;
    const result = await new CellRunner({ api, session, outputs }).run({ language: "typescript", source });
    expect(result.status === "failed" ? result.error.message : result.status).toBe("ok");
    expect(shown, "outputs").toBeGreaterThan(0);
  });
});
