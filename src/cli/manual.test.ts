// Runs the manual's cells, and checks its links and length. manual.peers.test.ts runs its commands, and asks Spark.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import * as api from "../api/index.ts";
import { loadModel } from "../api/predict-node.ts";
import { inProject, useSession } from "../api/testing/session.ts";
import { CellRunner } from "../notebook/cell-runner.ts";
import { OutputRelay } from "../notebook/output-relay.ts";
import { testPython } from "../python/testing/python.ts";
import { program } from "./program.ts";
import { commandsOf, EXAMPLES, examplesIn, PAGES, textOf, type Example } from "./testing/manual.ts";
import { fillWorkspace } from "./testing/manual-workspace.ts";

const MOST_WORDS = 25_000;

/** Sets the variables that a SQL example binds. */
const EARLIER_CELL = `trips, limits, payments = spark.read.parquet("trips.parquet"), {"fare": 5}, ["card"]`;

/** Blocks that are not code, and why nothing runs them. */
const NOT_RUN: Record<string, string> = {
  "docs/architecture.md, Architecture": "A diagram",
};

/** Blocks that show what a command prints, with the files and arguments that give it. */
const PRINTED: Record<string, { file: string; content: string; command: string }> = {
  "docs/command-line.md, kindling profile": {
    command: "profile",
    file: "shops.csv",
    content: "shop,net,unit\nnorth,1.5,kg\nsouth,,kg\nnorth,4.5,kg\n",
  },
};

const outputs = new OutputRelay(() => {});
const session = useSession({ emit: outputs.emit });
let runner: CellRunner;
beforeAll(async () => {
  await fillWorkspace(session.workspace);
  // An app's paths start from its current folder.
  const predict = { loadModel: (path: string) => loadModel(session.path(path)) };
  const importModule = (name: string) =>
    name === "kindling-studio/predict" ? Promise.resolve(predict) : undefined;
  runner = new CellRunner({
    api,
    session,
    outputs,
    importModule,
    startPython: testPython(session.workspace),
  });
});
afterAll(() => runner.close());

async function run(language: "python" | "typescript" | "sql", source: string): Promise<void> {
  const result = await runner.run({ language, source });
  expect("error" in result ? result.error : result.status).toBe("ok");
}

/** A block that starts with a comment naming a source file quotes that file. */
const quotedFile = ({ code }: Example) => /^\/\/ ((?:src|workers)\/\S+)\n/.exec(code)?.[1];

test.each(examplesIn("python"))("$name: the Python runs as a cell", async ({ code }) => {
  await run("python", "%reset -f");
  await run("python", code.replaceAll("AutoML(", "AutoML(maxTrials=2, "));
});

test.each(examplesIn("sql"))("$name: the SQL runs as a cell", async ({ code }) => {
  await run("python", EARLIER_CELL);
  await run("sql", code);
});

test.each(examplesIn("ts").filter((example) => !quotedFile(example)))(
  "$name: the TypeScript runs as a cell",
  ({ code }) => run("typescript", code),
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

/** As GitHub writes a heading in a link. */
const anchorOf = (heading: string) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

test.each(PAGES)("%s: the headings that it links to exist", (page) => {
  const missing = [...textOf(page).matchAll(/\]\(([\w./-]*)#([a-z\d-]+)\)/g)].filter(([, path, anchor]) => {
    const headings = textOf(path ? join(dirname(page), path) : page).match(/(?<=^#+ ).*/gm) ?? [];
    return !headings.map(anchorOf).includes(anchor);
  });
  expect(missing.map(([link]) => link)).toEqual([]);
});

test("the README links to every page", () => {
  expect(PAGES.filter((page) => !textOf("README.md").includes(`(${page})`))).toEqual(["README.md"]);
});

test(`the manual has at most ${MOST_WORDS} words, as wc -w counts them`, () => {
  expect(PAGES.flatMap((page) => textOf(page).match(/\S+/g) ?? []).length).toBeLessThanOrEqual(MOST_WORDS);
});
