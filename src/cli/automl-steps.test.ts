import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { inProject } from "../api/testing/session.ts";
import { workbookOf } from "../data/testing/workbook-of.ts";
import { sourcePath } from "../recipe/source/source.ts";
import { recipePath } from "../recipe/recipe-path.ts";
import { writeRecipe } from "../recipe/stored-recipe.ts";

const folder = mkdtempSync(join(tmpdir(), "kindling-automl-"));
afterAll(() => rmSync(folder, { recursive: true }));
const kindling = (...args: string[]) =>
  spawnSync(process.execPath, [inProject("bin/kindling.js"), ...args], { cwd: folder, encoding: "utf8" });

test("a search takes a file's steps, and its model takes raw rows to the label's first units", () => {
  const squares = Array.from({ length: 200 }, (_, at) => `${at / 4 + 1},${(at / 4 + 1) ** 2}`);
  writeFileSync(join(folder, "squares.csv"), ["side,area", ...squares].join("\n"));
  writeFileSync(join(folder, "new.csv"), "side\n20\n");
  const recipe = writeRecipe([
    { kind: "derive", name: "side", formula: "ln(side)" },
    { kind: "derive", name: "log_area", formula: "ln(area)" },
  ]);
  writeFileSync(join(folder, recipePath("squares.csv")), recipe);
  const search = ["automl", "squares.csv", "--target", "log_area", "--trials", "1"];
  expect(kindling(...search, "--save", "model").stderr).toContain(
    "The scores are in the units of log_area = ln(area)",
  );
  const [side, area] = kindling("predict", "model", "new.csv").stdout.split("\n")[1].split(",").map(Number);
  expect(area / side ** 2).toBeCloseTo(1, 1);
  expect(kindling(...search, "--no-steps")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("log_area"),
  });
}, 120_000);

test("a search takes the source and the steps of the sheet that it names", () => {
  writeFileSync(
    join(folder, "book.xlsx"),
    workbookOf({
      Q1: [
        ["n", "m"],
        [1, 2],
        [2, 3],
        [4, 5],
      ],
      Q2: [
        ["x", "y"],
        [1, 2],
      ],
    }),
  );
  writeFileSync(
    join(folder, "next.csv"),
    ["X;Y", ...Array.from({ length: 60 }, (_, at) => `${at};${at * 1.5}`)].join("\n"),
  );
  const sheet = "book.xlsx::Q2";
  const source = {
    columns: ["x", "y"].map((name) => ({ name, type: "double" })),
    files: [
      {
        name: "next.csv",
        matches: ["x", "y"].map((column) => ({ column, from: column.toUpperCase() })),
        leftOut: [],
      },
    ],
  };
  writeFileSync(join(folder, sourcePath(sheet)), JSON.stringify({ version: 1, source, earlier: [] }));
  writeFileSync(join(folder, recipePath(sheet)), writeRecipe([{ kind: "rename", column: "y", to: "z" }]));
  const { stdout, stderr } = kindling(
    "automl",
    "book.xlsx",
    "--sheet",
    "Q2",
    "--target",
    "z",
    "--trials",
    "1",
    "--json",
  );
  expect(stderr).toContain('the source of "book.xlsx::Q2" is "next.csv"');
  expect(JSON.parse(stdout)).toMatchObject({ labelCol: "z", rows: 60 });
}, 120_000);
