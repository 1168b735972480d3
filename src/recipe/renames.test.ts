import { expect, test } from "vitest";
import { renamedFormula } from "./formula-names.ts";
import { renameBetween, replaceStep } from "./renames.ts";
import { describeStep, type Step } from "./steps.ts";

const rename = (column: string, to: string): Step => ({ kind: "rename", column, to });
const sort = (column: string): Step => ({ kind: "sort", column, descending: false });
const derive = (name: string, formula: string): Step => ({ kind: "derive", name, formula });
const mean = (column: string): Step => ({ kind: "group", by: [], summaries: [{ of: "mean", column }] });

test.each([
  ["year + year(d) + s.year + `year`", "`x y` + year(d) + s.year + `x y`"],
  [
    "extract(year from d) = YEAR and 'year' <> \"year\"",
    "extract(year from d) = `x y` and 'year' <> \"year\"",
  ],
  ["d + interval 1 year -- year", "d + interval 1 year -- year"],
  ["cast(date as date) > date '2025-01-01'", "cast(`x y` as date) > date '2025-01-01'"],
])("only columns are renamed in %s", (formula, expected) => {
  expect(renamedFormula(formula, (name) => (/^(year|date)$/i.test(name) ? "x y" : name))).toBe(expected);
});

test("later steps follow a renaming that is changed or removed", () => {
  const steps = [rename("a", "b"), derive("b", "b * 2"), mean("b"), sort("mean_b")];
  expect(replaceStep(steps, 0, [rename("a", "c")]).slice(1)).toEqual([
    derive("c", "`c` * 2"),
    mean("c"),
    sort("mean_c"),
  ]);
  expect(replaceStep(steps, 0, []).map(describeStep)).toEqual([
    "a = `a` * 2",
    "Sum up all rows",
    "Sort by mean_a",
  ]);
});

test("a step is not pointed at a column that has been overwritten", () => {
  expect(replaceStep([rename("a", "b"), derive("a", "0"), sort("b")], 0, []).at(-1)).toEqual(sort("b"));
});

test.each<[Step[], Step[], string, string]>([
  [[], [rename("a", "b")], "a", "b"],
  [[rename("a", "b")], [], "b", "a"],
  [[], [rename("a", "b"), rename("b", "c")], "a", "c"],
  [[rename("a", "b"), sort("b")], [rename("a", "c"), sort("c")], "b", "c"],
  [[rename("a", "b"), derive("a", "0")], [rename("a", "c"), derive("a", "0")], "a", "a"],
  [[rename("a", "b"), rename("b", "z")], [rename("a", "z")], "z", "z"],
  [[rename("a", "b"), mean("b")], [mean("a")], "mean_b", "mean_a"],
])("from %j to %j, %s becomes %s", (before, after, name, expected) => {
  expect(renameBetween(before, after)(name)).toBe(expected);
});
