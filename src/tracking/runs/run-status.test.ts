import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, utimesSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { AutoML, experiment } from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { orders } from "../../automl/testing/tables.ts";

const session = useSession();
const QUICK = { labelCol: "price", timeLimitSeconds: 600, numFolds: 2, maxTrials: 1, explain: false };
const fileOf = (id: string, name: string) => session.path(`_experiments/${id}/${name}`);
const statusOf = async (run) => (await run.details()).status;

/** Makes the record what 24cf92b stored for the same search. */
function asEarlierRelease(id: string): void {
  const record = JSON.parse(readFileSync(fileOf(id, "run.json"), "utf8"));
  delete record.automl.report.split;
  delete record.automl.report.delivery;
  writeFileSync(fileOf(id, "run.json"), JSON.stringify({ ...record, status: "finished" }));
}

test("a leak and the split are among a run's details, and in the table of runs", async () => {
  const rows = orders(300).selectExpr("*", "log(price) AS logged");
  const automl = new AutoML({ ...QUICK, timeCol: "day", excludeCols: ["noise"] });
  const run = await experiment("marks").submit(automl, rows);
  const facts = { split: { kind: "time", column: "day" }, leaks: ["logged"] };
  expect(await run.details()).toMatchObject(facts);
  expect(await (await experiment("marks").table()).first()).toMatchObject({ split: "time", leaks: "logged" });
  asEarlierRelease(run.id);
  expect(await run.details()).toMatchObject(facts);
});

test("a search that is stopped with a model is stopped", async () => {
  const automl = new AutoML({ ...QUICK, maxTrials: undefined, earlyStopping: false });
  await automl.search(orders(200), () => automl.finish());
  const [run] = await experiment().runs({ status: "stopped" });
  expect(await (await run.bestModel()).transform(orders(3)).count()).toBe(3);
  asEarlierRelease(run.id);
  expect(await statusOf(run)).toBe("stopped");
});

test("Stop ends the run that its cell started, and no earlier one", async () => {
  const earlier = await experiment("cells").startRun();
  await session.settled();
  const own = await experiment("cells").startRun();
  session.interrupt();
  session.resume();
  await own.end();
  expect([await statusOf(earlier), await statusOf(own)]).toEqual(["running", "stopped"]);
  await earlier.end();
});

test("a silent run is running while its process lives, and interrupted once that has died", async () => {
  const cell = `await experiment("busy").startRun(); process.stdout.write("started"); for (;;);`;
  writeFileSync(session.path("busy.ts"), cell);
  const child = spawn(process.execPath, [inProject("bin/kindling.js"), "run", "busy.ts"], {
    cwd: session.workspace,
  });
  const exited = once(child, "exit");
  try {
    await Promise.race([once(child.stdout, "data"), exited]);
    const [run] = await experiment("busy").runs();
    for (const name of ["run.json", "heartbeat"]) utimesSync(fileOf(run.id, name), 1, 1);
    expect(await statusOf(run)).toBe("running");
    child.kill("SIGKILL");
    await exited;
    expect(await statusOf(run)).toBe("interrupted");
  } finally {
    child.kill("SIGKILL");
  }
});
