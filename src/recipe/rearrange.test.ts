import { expect, test } from "vitest";
import { copiedSteps, moveStep } from "./rearrange.ts";
import { insertStep, renameBetween } from "./renames.ts";
import { withSeeds } from "./seeds.ts";
import { describeStep, formulaOf, type Step } from "./steps.ts";

const rename = (column: string, to: string): Step => ({ kind: "rename", column, to });
const derive = (name: string, formula: string): Step => ({ kind: "derive", name, formula });
const sort = (column: string): Step => ({ kind: "sort", column, descending: false });
const texts = (steps: Step[]) => steps.map(describeStep);
const STEPS = [rename("a", "b"), derive("c", "`b` + 1"), sort("b")];

test("a step that passes a renaming names the same column, and the result keeps its names", () => {
  const moved = moveStep(STEPS, 0, 2);
  expect(texts(moved)).toEqual(["c = `a` + 1", "Sort by a", "Rename a to b"]);
  expect(moveStep(moved, 2, 0)).toEqual(STEPS);
  expect(renameBetween(STEPS, moved)("b")).toBe("b");
  expect(() => moveStep([rename("a", "b"), derive("a", "1")], 1, 0)).toThrow("must stay after");
});

test("later steps and the result follow an inserted renaming", () => {
  const inserted = insertStep(STEPS, 1, rename("b", "d"));
  expect(texts(inserted).slice(2)).toEqual(["c = `d` + 1", "Sort by d"]);
  expect(renameBetween(STEPS, inserted)("b")).toBe("d");
});

test("copied steps take the other table's names, also without the renaming before them", () => {
  const matches = [{ column: "a", from: "A 1" }];
  expect(texts(copiedSteps(STEPS, [1, 2], matches))).toEqual(["c = `A 1` + 1", "Sort by A 1"]);
  expect(texts(copiedSteps(STEPS, [0, 2], matches))).toEqual(["Rename A 1 to b", "Sort by b"]);
});

test("only a call without a seed gets one, and no two get the same", () => {
  const seeded = formulaOf(
    withSeeds(derive("r", "RAND() + rand(1) + uniform(0, f(a, b)) + length('rand()') + randn( )"), 0),
  );
  expect(seeded.replace(/\d{4,}/g, "N")).toBe(
    "RAND(N) + rand(1) + uniform(0, f(a, b), N) + length('rand()') + randn( N)",
  );
  expect(new Set(seeded.match(/\d{4,}/g)).size).toBe(3);
  expect(formulaOf(withSeeds(derive("r", seeded), 3))).toBe(seeded);
});
