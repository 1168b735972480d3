import fc from "fast-check";
import { expect, test } from "vitest";
import { type CellEdit, CellHistory } from "./cell-history.ts";
import { newCell } from "./document.ts";

test("any edits can be undone and redone, step by step", () => {
  const step = fc.tuple(fc.constantFrom("insert", "remove", "move", "change"), fc.nat(), fc.nat());
  fc.assert(
    fc.property(fc.array(step, { maxLength: 20 }), (steps) => {
      const history = new CellHistory();
      const states = [[newCell(), newCell()]];
      for (const [kind, a, b] of steps) {
        const cells = states.at(-1)!;
        const edit: CellEdit =
          kind === "insert" || cells.length === 0
            ? { kind: "insert", index: a % (cells.length + 1), cell: newCell() }
            : {
                kind,
                id: cells[a % cells.length].id,
                index: b % cells.length,
                fields: { source: String(b) },
              };
        states.push(history.apply(cells, [edit])!.cells);
      }
      for (let at = steps.length; at > 0; at--)
        expect(history.undo(states[at])?.cells).toEqual(states[at - 1]);
      expect(history.canUndo).toBe(false);
      for (let at = 0; at < steps.length; at++)
        expect(history.redo(states[at])?.cells).toEqual(states[at + 1]);
    }),
    { seed: 5 },
  );
});

test("undoing a deletion keeps what was typed in other cells since", () => {
  const [first, second] = [newCell("sql", "one"), newCell("sql", "two")];
  const history = new CellHistory();
  history.apply([first, second], [{ kind: "remove", id: first.id }]);
  const restored = history.undo([{ ...second, source: "typed" }]);
  expect(restored?.cells.map((cell) => cell.source)).toEqual(["one", "typed"]);
});
