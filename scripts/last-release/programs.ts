// Runs the programs of the last release's manual, Reference and lessons with today's command line.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import MarkdownIt from "markdown-it";
import { type CellCode, newNotebook } from "../../src/notebook/document.ts";
import { readIpynb } from "../../src/notebook/ipynb/read.ts";
import { writeIpynb } from "../../src/notebook/ipynb/write.ts";
import { plainText } from "../../src/notebook/plain-text.ts";
import { kindling, report, TODAY } from "./build.ts";

interface Program {
  name: string;
  cells: CellCode[];
}

const typescript = (source: string): CellCode => ({ language: "typescript", source });
const moduleOf = (tree: string, path: string) => pathToFileURL(join(tree, path)).href;

/** The variables that a page's examples take from earlier cells, beside `trips`. */
const EARLIER_CELLS: Record<string, string> = {
  "docs/automl.md": `
    trips = trips.selectExpr("miles", "zone", "fare AS fareAmount", "fare + tip AS totalAmount");
    const newTrips = trips.drop("fareAmount").limit(3);`,
  "docs/experiments.md": `
    const [train, newTrips] = [trips.filter("vendor = 1"), trips.limit(9)].map((rows) => rows.select("miles", "fare_amount"));
    const test = new VectorAssembler({ inputCols: ["miles"], outputCol: "features" })
      .transform(newTrips.withColumn("label", col("fare_amount")));
    const model = await new LinearRegression().fit(test);`,
  "docs/notebooks.md": `const [limits, vendor, payments] = [{ fare: 5 }, 1, ["card"]];`,
  "docs/scoring.md": `const rows = [{ zone: "centre", miles: 2 }];`,
};

function blocksOf(old: string, ...languages: string[]) {
  const pages = readdirSync(join(old, "docs")).flatMap((name) =>
    name.endsWith(".md") ? `docs/${name}` : [],
  );
  return ["README.md", ...pages].flatMap((page) =>
    new MarkdownIt()
      .parse(readFileSync(join(old, page), "utf8"), {})
      .filter(({ type, info }) => type === "fence" && languages.includes(info))
      .map(({ info, content, map }) => ({ page, name: `${page}:${map![0] + 1}`, info, code: content })),
  );
}

/** Has the last release write the files and models that its manual reads. */
function fillWorkspace(old: string, workspace: string): void {
  const script = `
    const { openNodeSession } = await import("${moduleOf(old, "src/api/node-session.ts")}");
    const { fillWorkspace } = await import("${moduleOf(old, "src/cli/testing/manual-workspace.ts")}");
    const session = openNodeSession({ workspace: process.argv[2], emit() {} });
    await fillWorkspace(process.argv[2]).finally(session.close);`;
  mkdirSync(workspace);
  writeFileSync(join(workspace, "../fill.mjs"), script);
  execFileSync("npx", ["tsx", join(workspace, "../fill.mjs"), workspace], { cwd: old });
}

/** What each program printed, or its error. They share a process until one fails. */
function runAll(tree: string, workspace: string, programs: Program[]): { text: string; error?: string }[] {
  if (programs.length === 0) return [];
  const file = join(workspace, "../programs.ipynb");
  writeFileSync(file, writeIpynb(newNotebook(programs.flatMap(({ cells }) => cells))));
  const { status, stderr } = kindling(tree, workspace, "run", file, "--out", file);
  const { cells } = readIpynb(readFileSync(file, "utf8"), file);
  const results = [];
  for (const [at, program] of programs.entries()) {
    const outputs = cells.splice(0, program.cells.length).flatMap((cell) => cell.outputs);
    const textOf = (...kinds: string[]) =>
      outputs.flatMap((output) => (kinds.includes(output.kind) ? plainText(output) : [])).join("\n");
    results.push({ text: textOf("text", "table", "verdict"), error: textOf("error") });
    if (textOf("error")) return [...results, ...runAll(tree, workspace, programs.slice(at + 1))];
  }
  if (status !== 0) throw new Error(stderr);
  return results;
}

/** Runs them on both builds. An error is a fault. Other output is shown, to be read beside the changelog. */
function compare(old: string, scratch: string, programs: Program[], files?: string): void {
  const [before, now] = [old, TODAY].map((tree) => {
    const workspace = join(scratch, "workspace");
    rmSync(workspace, { recursive: true, force: true });
    if (files) cpSync(files, workspace, { recursive: true });
    else mkdirSync(workspace);
    return runAll(tree, workspace, programs);
  });
  for (const [at, { name }] of programs.entries()) {
    if (now[at].error) report(name, now[at].error);
    else if (now[at].text !== before[at].text)
      console.log(`differs ${name}\n${before[at].error || before[at].text}\n--- now\n${now[at].text}`);
  }
  report(`${now.filter(({ error }) => !error).length} of ${programs.length} programs run`);
}

export async function checkDocs(old: string, scratch: string): Promise<void> {
  const files = join(scratch, "files");
  fillWorkspace(old, files);
  for (const month of ["05", "06"])
    cpSync(join(files, "city.parquet"), join(files, `yellow_tripdata_2018-${month}.parquet`));
  const programs = blocksOf(old, "ts", "sql").map(({ page, name, info, code }): Program => {
    const source = code
      .replaceAll("new AutoML({", "$& maxTrials: 2,")
      // Nothing reaches a network.
      .replace("nycTaxi({", '$& from: ".",');
    const earlier = `let trips = await spark.read.parquet("trips.parquet");${EARLIER_CELLS[page] ?? ""}`;
    return {
      name,
      cells: [typescript(earlier), { language: info === "sql" ? "sql" : "typescript", source }],
    };
  });
  const isApp = ({ cells }: Program) => cells[1].source.includes("kindling-studio/predict");
  compare(
    old,
    scratch,
    programs.filter((program) => !isApp(program)),
    files,
  );
  for (const { name, cells } of programs.filter(isApp)) {
    const app = cells[1].source.replace("kindling-studio/predict", moduleOf(TODAY, "lib/predict.js"));
    writeFileSync(join(files, "app.mjs"), EARLIER_CELLS["docs/scoring.md"] + app);
    execFileSync(process.execPath, ["app.mjs"], { cwd: files });
    report(name);
  }
}

/** Those that start Spark or npm are left out. The peers' tests run the same lines from today's manual. */
export async function checkCommands(old: string, scratch: string): Promise<void> {
  const files = join(scratch, "files");
  fillWorkspace(old, files);
  const lines = blocksOf(old, "sh")
    .flatMap(({ code }) => code.replaceAll("\\\n", "").split("\n"))
    .map((line) => line.replace(/\s+#.*/, "").trim())
    .filter((line) => /^npx kindling (?!submit)/.test(line));
  for (const line of new Set(lines)) {
    const command = line
      .replace("npx kindling", `exec "${process.execPath}" "${join(TODAY, "bin/kindling.js")}"`)
      .replace(/ serve.*/, "$& --port 0")
      .replace(/--seconds \d+/, "$& --trials 2");
    const child = spawn(command, { cwd: files, shell: true });
    const ended = once(child, "close");
    let errors = "";
    child.stderr.on("data", (text) => (errors += text));
    let isServed = false;
    for await (const printed of createInterface(child.stdout)) {
      const url = /is ready at (http:\/\/127\.0\.0\.1:\d+\/)/.exec(printed)?.[1];
      if (!url) continue;
      const post = { method: "POST", headers: { "Content-Type": "application/json" } };
      const asked = line.includes("--model")
        ? fetch(`${url}predict`, { ...post, body: '[{"zone": "airport", "miles": 10}]' })
        : fetch(url);
      isServed = (await asked.finally(() => child.kill())).ok;
    }
    const [status] = await ended;
    report(line, !(line.includes(" serve") ? isServed : status === 0) && (errors || "It did not answer."));
  }
}

export async function checkReference(old: string, scratch: string): Promise<void> {
  const entries: { name: string; examples: string[] }[] = JSON.parse(
    readFileSync(join(old, "generated/reference.json"), "utf8"),
  );
  const emptied = typescript(`
    import * as disk from "node:fs";
    await spark.stop();
    for (const name of disk.readdirSync(".")) disk.rmSync(name, { recursive: true });`);
  const owners = new Map(entries.flatMap(({ name, examples }) => examples.map((source) => [source, name])));
  const programs = Array.from(owners, ([source, name]) => ({ name, cells: [emptied, typescript(source)] }));
  compare(old, scratch, programs);
}

/** A student's copy keeps the old cells, whose right answers today's checks must still accept. */
export async function checkLessons(old: string, scratch: string): Promise<void> {
  const { lessons } = await import(moduleOf(old, "src/tutorials/index.ts"));
  const { ANSWERS } = await import(moduleOf(old, "e2e/exercise-answers.ts"));
  for (const { title, exercises, cells } of lessons as {
    title: string;
    exercises: string[];
    cells: CellCode[];
  }[]) {
    const answered = cells.map((cell) => {
      const id = exercises.find((exercise) => cell.source.includes(`checkAnswer("${exercise}"`));
      const source = cell.source.replaceAll("new AutoML({", "$& maxTrials: 3,");
      return { ...cell, source: id ? source.replace("undefined", ANSWERS[id]) : source };
    });
    const file = join(scratch, "lesson.ipynb");
    writeFileSync(file, writeIpynb(newNotebook(answered)));
    const { status, stderr } = kindling(TODAY, scratch, "run", file, "--out", file);
    const verdicts = readIpynb(readFileSync(file, "utf8"), file)
      .cells.flatMap(({ outputs }) => outputs)
      .filter((output) => output.kind === "verdict");
    const isPassed = verdicts.filter(({ passed }) => passed).length === exercises.length;
    report(title, status === 0 ? !isPassed && JSON.stringify(verdicts) : stderr.slice(-1000));
  }
}
