import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import * as v from "valibot";
import { expect, test } from "vitest";
import { useSession } from "../api/testing/session.ts";
import { activeSession } from "../frame/session-state.ts";
import { StoredRun } from "../tracking/runs/run-format.ts";
import { openTable } from "./open-table.ts";
import { recipePath } from "./recipe-path.ts";
import { linesOf, retype, take, where } from "./testing/taking.ts";
import type { Step } from "./steps.ts";
import { readRecipe, writeRecipe } from "./stored-recipe.ts";

/** Recipes as the first release wrote them, with the rows that it gave. */
const old: { files: Record<string, string>; recipes: { stored: string; lines: string[] }[] } = JSON.parse(
  readFileSync(new URL("fixtures/version-1.json", import.meta.url), "utf8"),
);
const session = useSession();
for (const [name, text] of Object.entries(old.files)) writeFileSync(session.path(name), text);

test.each(old.recipes)("keeps its rows, also once it is stored anew: $stored", async ({ stored, lines }) => {
  const first = await take("t.csv", readRecipe(new TextEncoder().encode(stored)));
  expect([first.failure, first.lines]).toEqual([undefined, lines]);
  expect((await take("t.csv", first.stored)).lines).toEqual(lines);
});

const second: typeof old = JSON.parse(
  readFileSync(new URL("fixtures/version-2.json", import.meta.url), "utf8"),
);
for (const [name, text] of Object.entries(second.files)) writeFileSync(session.path(name), text);

test.each(second.recipes)("keeps its random values and its order: $stored", async ({ stored, lines }) => {
  writeFileSync(session.path(recipePath("v2.csv")), stored);
  const shown = async () => linesOf((await activeSession().aside((run) => openTable("v2.csv", run))).frame);
  expect(await shown()).toEqual(lines);
  writeFileSync(
    session.path(recipePath("v2.csv")),
    writeRecipe(readRecipe(new TextEncoder().encode(stored))),
  );
  expect(await shown()).toEqual(lines);
});

test("a new formula draws what its notebook and Spark do, with or without a seed", async () => {
  const steps: Step[] = [
    { kind: "derive", name: "r", formula: "rand(42)" },
    { kind: "derive", name: "s", formula: "rand() + rank() over (order by net)" },
    { kind: "filter", condition: { test: "sql", text: "randn() < 9" } },
  ];
  const { rows, stored } = await take("v2.csv", steps);
  // Spark's first value for this seed.
  expect(rows.find((row) => row.startsWith("1|"))).toContain("|0.619189370225301|");
  expect((await take("v2.csv", stored)).rows).toEqual(rows);
});

test("the steps in a run of the first release keep their rows", async () => {
  const [{ stored, lines }] = old.recipes;
  const source = v.parse(StoredRun.entries.source, { path: "t.csv", steps: JSON.parse(stored).steps })!;
  expect((await take(source.path, source.steps)).lines).toEqual(lines);
  expect(v.parse(StoredRun.entries.source, source)).toEqual(source);
});

test("a recipe of any text reopens unchanged", () => {
  const secrets = fc.constantFrom(
    "?key=shoes",
    "LIKE '%?api_key=%'",
    "https://a.example/x?sig=abc&token=1",
    "\ud800",
    "\ufeff",
    "__proto__",
  );
  const text = fc
    .array(fc.oneof(fc.string({ unit: "binary" }), secrets), { maxLength: 3 })
    .map((parts) => parts.join(""));
  const step = fc
    .tuple(text, text)
    .chain(([a, b]) =>
      fc.constantFrom<Step>(
        where(a, "is", b, a),
        retype(a, "date", { pattern: b, patterns: [a], dayFirst: false }),
        { kind: "filter", condition: { test: "sql", text: a }, madeFor: [{ name: b, type: "int" }] },
        { kind: "filter", condition: { test: "search", text: a } },
        { kind: "derive", name: a, formula: b },
        { kind: "rename", column: a, to: b },
        { kind: "fill", column: a, with: "value", value: b },
        { kind: "join", path: a, how: "left", keys: [{ here: a, there: b }], steps: [where(b, "lacks", a)] },
      ),
    );
  fc.assert(
    fc.property(fc.array(step), (steps) => void expect(readRecipe(writeRecipe(steps))).toEqual(steps)),
    { seed: 15 },
  );
});
