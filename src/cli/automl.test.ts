import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { inProject } from "../api/testing/session.ts";

const folder = mkdtempSync(join(tmpdir(), "kindling-automl-"));
afterAll(() => rmSync(folder, { recursive: true }));
// A parcel is late when it is both heavy and far.
const parcels = Array.from({ length: 300 }, (_, at) => [at % 17, at % 11]).map(
  ([kilos, miles]) => `${kilos},${miles},${kilos > 7 && miles > 3 ? "True" : "False"}`,
);
writeFileSync(join(folder, "parcels.csv"), ["features,miles.total,late", ...parcels].join("\n"));
writeFileSync(join(folder, "new.csv"), "miles.total,features\n9,15\n1,15\n,2\n");

const kindling = (...args: string[]) =>
  spawnSync(process.execPath, [inProject("bin/kindling.js"), ...args], { cwd: folder, encoding: "utf8" });

test("a saved winner predicts the classes as the training file spells them", () => {
  const { status, stdout } = kindling(
    "automl",
    "parcels.csv",
    "--target",
    "late",
    "--trials",
    "1",
    "--save",
    "model",
    "--json",
  );
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    task: "classification",
    classes: ["False", "True"],
    rows: 300,
    headline: { score: 1 },
  });
  expect(kindling("predict", "model", "new.csv", "--out", "scored.csv").status).toBe(0);
  const [header, ...rows] = readFileSync(join(folder, "scored.csv"), "utf8").trim().split("\n");
  expect(header).toBe("miles.total,features,prediction,probability_False,probability_True");
  expect(rows.map((row) => row.split(",")[2])).toEqual(["True", "False", "False"]);
}, 120_000);

test("an unknown target is named, with no stack trace", () => {
  const { status, stderr } = kindling("automl", "parcels.csv", "--target", "lat");
  expect([status, stderr]).toEqual([1, expect.stringContaining('Did you mean "late"?')]);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test("--role overrules a column's role, and names the roles that there are", () => {
  const search = (role: string) =>
    kindling(
      "automl",
      "parcels.csv",
      "--target",
      "late",
      "--trials",
      "1",
      "--json",
      "--split",
      "random",
      "--role",
      role,
    );
  expect(JSON.parse(search("miles.total=category").stdout).columns).toContainEqual({
    name: "miles.total",
    role: "category",
  });
  expect(search("miles.total=kind").stderr).toContain("one of number, category, date, text, unused");
}, 120_000);
