import { expect, test } from "vitest";
import { differsOnlyInProgress, newCell, newNotebook, withCell } from "./document.ts";

const start = newNotebook([newCell("typescript", "fit()"), newCell("markdown", "Notes")]);
const [code, notes] = start.cells.map(({ id }) => id);
const fitting = (state, fraction) =>
  withCell(start, code, () => ({
    outputs: [{ kind: "progress", id: "1", label: "Fitting", state, fraction }],
  }));

test("a step of a running fit is no edit, and its end or any other change is one", () => {
  const [earlier, later] = [fitting("running", 0.1), fitting("running", 0.2)];
  expect(differsOnlyInProgress(start, earlier)).toBe(true);
  expect(differsOnlyInProgress(earlier, later)).toBe(true);
  const edited = [
    fitting("done", 1),
    withCell(later, notes, () => ({ source: "More notes" })),
    withCell(later, code, () => ({ charts: [null] })),
    withCell(later, code, ({ outputs }) => ({ outputs: [...outputs, { kind: "text", text: "0.9" }] })),
    { ...later, cells: later.cells.toReversed() },
    { ...later, cells: later.cells.slice(0, 1) },
    { ...later, passedExercises: ["first"] },
  ];
  for (const notebook of edited) expect(differsOnlyInProgress(earlier, notebook)).toBe(false);
});
