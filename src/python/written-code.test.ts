// The Python that Kindling itself offers: the reference's examples, and a table's steps as a cell.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import * as api from "../api/index.ts";
import { inProject, startSession } from "../api/testing/session.ts";
import { CellRunner } from "../notebook/cell-runner.ts";
import { OutputRelay } from "../notebook/output-relay.ts";
import { recipeCode } from "../recipe/code.ts";
import type { Step } from "../recipe/steps.ts";
import { accept } from "../recipe/testing/sources.ts";
import { take, where } from "../recipe/testing/taking.ts";
import type { ReferenceEntry } from "../studio/reference/entry.ts";
import { testPython } from "./testing/python.ts";

let shown: string[] = [];
const outputs = new OutputRelay((output) => {
  if (output.kind !== "notice" && output.kind !== "progress")
    shown.push(output.kind === "text" ? output.text : output.kind);
});
const session = startSession({ emit: outputs.emit });
const runner = new CellRunner({ api, session, outputs, startPython: testPython(session.workspace) });
afterAll(async () => (await runner.close(), session.close()));

async function run(source: string): Promise<string> {
  shown = [];
  const result = await runner.run({ language: "python", source });
  expect(result.status === "failed" ? `${result.error.message}\n${source}` : result.status).toBe("ok");
  return shown.join("\n");
}

const reference: ReferenceEntry[] = JSON.parse(
  readFileSync(inProject("generated/reference-python.json"), "utf8"),
);
const owners = new Map(reference.flatMap(({ name, examples }) => examples.map((source) => [source, name])));

test("the reference has each name once, and examples for the commonest", () => {
  const names = reference.map(({ name }) => name);
  expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
  expect(names).toEqual(
    expect.arrayContaining(["RDD.reduceByKey", "spark.read.csv", "LabeledPoint", "AutoML"]),
  );
  for (const name of ["DataFrame.join", "F.when", "LogisticRegression", "charts.histogram"])
    expect(reference[names.indexOf(name)].examples, name).not.toEqual([]);
});

test.each(Array.from(owners, ([source, name]) => [name, source]))("the example of %s", async (_, source) => {
  await api.spark.stop();
  for (const name of readdirSync(session.workspace)) rmSync(session.path(name), { recursive: true });
  // No name is left from an earlier example.
  await run(
    'for name in [n for n in globals() if n[0] != "_" and n not in ("spark", "sc", "display")]: globals().pop(name, None)',
  );
  expect(await run(source)).not.toBe("");
});

test.each<[string, Step[]]>([
  ["none", []],
  [
    "that clean",
    [
      where("shop", "isNot", 'o"k\\'),
      { kind: "fill", column: "a.b", with: "mean", value: "" },
      { kind: "distinct", columns: ["shop", "a.b"] },
      { kind: "rename", column: "code", to: "Größe" },
      { kind: "sort", column: "a.b", descending: true },
    ],
  ],
  [
    "that combine",
    [
      { kind: "append", path: "more.csv" },
      { kind: "join", path: "u.csv", how: "left", keys: [{ here: "shop", there: "name" }] },
      { kind: "pivot", by: ["town"], column: "shop", summary: { of: "sum", column: "a.b" } },
    ] as Step[],
  ],
])("steps as Python give the Data screen's rows: %s", async (_, steps) => {
  writeFileSync(session.path("t.csv"), "shop;a.b;code\nnorth;1,5;7\nsouth;;x9\nnorth;4,5;2\nnorth;1,5;8\n");
  writeFileSync(session.path("u.csv"), "name,town\nnorth,Oslo\nsouth,Lima\n");
  writeFileSync(session.path("more.csv"), "shop,a.b\nsouth,2.25\n");
  const { taken, lines, failure } = await take("t.csv", steps);
  expect(failure).toBeUndefined();
  await run(recipeCode("python", "t.csv", taken));
  const printed = await run(`
print(*df.columns, sep="|")
for row in df.collect(): print(*("null" if value is None else value for value in row), sep="|")`);
  expect(printed.split("\n")).toEqual(lines);
});

test("a source of several files as Python gives the Data screen's rows", async () => {
  writeFileSync(session.path("jan.csv"), "code,net\nx1,2\n");
  writeFileSync(session.path("feb.csv"), "Net;Code\n1,5;007\n2,5;8\n");
  writeFileSync(session.path("mar.csv"), "net,code\n3.5,1.10\n");
  await accept("jan.csv", { place: "end", files: ["feb.csv", "mar.csv"], origin: "file" });
  await run(recipeCode("python", (await take("jan.csv", [])).files, []));
  expect((await run(`for row in df.collect(): print(*row)`)).split("\n")).toEqual([
    "x1 2.0 jan.csv",
    "007 1.5 feb.csv",
    "8 2.5 feb.csv",
    "1.10 3.5 mar.csv",
  ]);
});
