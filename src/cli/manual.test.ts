// Runs the manual's TypeScript and SQL. Its commands and Python run in manual.peers.test.ts.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import * as api from "../api/index.ts";
import { loadModel } from "../api/predict-node.ts";
import { inProject, useSession } from "../api/testing/session.ts";
import { CITY_FOLDER } from "../datasets/monthly-files.ts";
import { CellRunner } from "../notebook/cell-runner.ts";
import { newNotebook } from "../notebook/document.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";
import { OutputRelay } from "../notebook/output-relay.ts";
import { program } from "./program.ts";
import { commandsOf, EXAMPLES, examplesIn, PAGES, textOf, type Example } from "./testing/manual.ts";
import { fillWorkspace } from "./testing/manual-workspace.ts";

/** The variables that a page's examples take from earlier cells, beside `trips`. */
const EARLIER_CELLS: Record<string, string> = {
  "docs/automl.md": `
    trips = trips.selectExpr("miles", "zone", "fare AS fareAmount", "fare + tip AS totalAmount");
    const newTrips = trips.drop("fareAmount").limit(3);`,
  "docs/experiments.md": `
    const [train, newTrips] = trips.select("miles", "fare_amount").randomSplit([0.8, 0.2], 1);
    const test = new VectorAssembler({ inputCols: ["miles"], outputCol: "features" })
      .transform(newTrips.withColumn("label", col("fare_amount")));
    const model = await new LinearRegression().fit(test);
    const df = await spark.read.load("churn.csv");
    const pipeline = new Pipeline({ stages: [new RFormula({ formula: "left ~ months" }), new LogisticRegression()] });`,
  "docs/notebooks.md": `const [limits, vendor, payments] = [{ fare: 5 }, 1, ["card"]];`,
  "docs/scoring.md": `const rows = [{ zone: "centre", miles: 2 }];`,
};

/** Blocks that are not code, and why nothing runs them. */
const NOT_RUN: Record<string, string> = {
  "docs/architecture.md, Architecture": "A diagram",
  "docs/command-line.md, Secrets": "A message, which keep-secrets.test.ts checks",
  "docs/models.md, Strange input": "A notice, which strange-input.test.ts checks",
  "docs/experiments.md, What is stored": "A sketch of folders",
  "docs/storage.md, Formats": "A sketch of a zip",
};

/** Blocks that show what a command prints, with the files and arguments that give it. */
const PRINTED: Record<string, { file: string; content: string; command: string }> = {
  "docs/command-line.md, Output": {
    command: "run",
    file: "analysis.ipynb",
    content: writeIpynb(
      newNotebook(
        ["const trips = 1", "", "", "\nawait trps.count()"].map((source) => ({
          language: "typescript",
          source,
        })),
      ),
    ),
  },
  "docs/command-line.md, kindling profile": {
    command: "profile",
    file: "shops.csv",
    content: "shop,net,unit\nnorth,1.5,kg\nsouth,,kg\nnorth,4.5,kg\n",
  },
};

const outputs = new OutputRelay(() => {});
const session = useSession({
  emit: outputs.emit,
  // Stands in for the city's server, and nothing reaches a network.
  fetch: async (url) =>
    String(url).startsWith(CITY_FOLDER)
      ? new Response(readFileSync(session.path("city.parquet")))
      : new Response(null, { status: 404 }),
});
beforeAll(() => fillWorkspace(session.workspace));

/** A block that starts with a comment naming a source file quotes that file. */
const quotedFile = ({ code }: Example) => /^\/\/ ((?:src|workers)\/\S+)\n/.exec(code)?.[1];

test.each(examplesIn("ts", "sql").filter((example) => !quotedFile(example)))(
  "$name: the $language runs as a cell",
  async ({ page, language, code }) => {
    // An app's paths start from its current folder.
    const predict = { loadModel: (path: string) => loadModel(session.path(path)) };
    const importModule = (name: string) =>
      name === "kindling-studio/predict" ? Promise.resolve(predict) : undefined;
    const runner = new CellRunner({ api, session, outputs, importModule });
    const earlier = `let trips = await spark.read.parquet("trips.parquet");${EARLIER_CELLS[page] ?? ""}`;
    expect(await runner.run({ language: "typescript", source: earlier })).toMatchObject({ status: "ok" });

    const source = code.replaceAll("new AutoML({", "new AutoML({ maxTrials: 2,");
    const result = await runner.run({ language: language === "sql" ? "sql" : "typescript", source });
    expect("error" in result ? result.error : result.status).toBe("ok");
  },
);

test.each(EXAMPLES.filter(quotedFile))("$name: the quoted code is in its file", (example) => {
  const compact = (code: string) => code.replace(/\s+/g, "");
  expect(compact(textOf(quotedFile(example)!))).toContain(compact(example.code.replace(/.*\n/, "")));
});

test.each(Object.entries(PRINTED))(
  "%s: the command prints what is shown",
  (name, { command, file, content }) => {
    writeFileSync(session.path(file), content);
    const { stdout, stderr } = spawnSync(process.execPath, [inProject("bin/kindling.js"), command, file], {
      cwd: session.workspace,
      encoding: "utf8",
    });
    expect(stdout + stderr).toContain(examplesIn("").find((example) => example.name === name)!.code);
  },
);

test("every other block is listed, with the reason why it is not run", () => {
  const others = EXAMPLES.filter(({ language }) => !["ts", "sql", "sh", "python"].includes(language));
  expect(others.map(({ name }) => name).toSorted()).toEqual(
    Object.keys({ ...NOT_RUN, ...PRINTED }).toSorted(),
  );
});

test.each(
  examplesIn("sh")
    .flatMap(commandsOf)
    .filter((line) => line.startsWith("npx kindling")),
)("%s: the command has those flags", (line) => {
  const [, , name, ...words] = line.split(" -- ")[0].split(/\s+/);
  const flags = program.commands.find((command) => command.name() === name)?.options.map(({ long }) => long);
  expect(flags).toEqual(expect.arrayContaining(words.filter((word) => word.startsWith("--"))));
});

// They build, test or serve this clone, so a test cannot run them.
test("every npm script that the manual names exists", () => {
  const { scripts } = JSON.parse(textOf("package.json"));
  const named = PAGES.flatMap(
    (page) => textOf(page).match(/(?<=\bnpm run )[\w:]+|(?<=\bnpm )(start|test)\b/g) ?? [],
  );
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named));
});

test.each(PAGES)("%s: the files that it links to or names exist", (page) => {
  const text = textOf(page);
  const linked = (text.match(/(?<=\]\()[\w./-]+(?=[#)])/g) ?? []).map((path) => join(dirname(page), path));
  const named = text.match(/(?<=`)(src|workers|e2e|scripts)\/[\w./-]+(?=`)/g) ?? [];
  expect([...linked, ...named].filter((path) => !existsSync(inProject(path)))).toEqual([]);
});
