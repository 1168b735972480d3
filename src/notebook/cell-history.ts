import type { Cell } from "./document.ts";
import { lastRunOf } from "./staleness.ts";

/** A change to the cells that a command makes. Typing has its own undo, in the cell's editor. */
export type CellEdit =
  | { kind: "insert"; index: number; cell: Cell }
  | { kind: "remove"; id: string }
  | { kind: "move"; id: string; index: number }
  | { kind: "change"; id: string; fields: Partial<Cell> };

export interface EditResult {
  cells: Cell[];
  /** Where the last edit happened, for the selection to follow. */
  index: number;
}

/** The edits of one command, which are undone together. */
type Step = readonly CellEdit[];

/** Applies edits and keeps their inverses, so undoing them leaves all else as it has since become. */
export class CellHistory {
  private undoable: Step[] = [];
  private redoable: Step[] = [];

  get canUndo(): boolean {
    return this.undoable.length > 0;
  }

  apply(cells: readonly Cell[], step: Step): EditResult | undefined {
    if (step.length === 0) return undefined;
    this.redoable = [];
    return perform(cells, step, this.undoable);
  }

  undo(cells: readonly Cell[]): EditResult | undefined {
    const step = this.undoable.pop();
    return step && perform(cells, step, this.redoable);
  }

  redo(cells: readonly Cell[]): EditResult | undefined {
    const step = this.redoable.pop();
    return step && perform(cells, step, this.undoable);
  }

  clear(): void {
    this.undoable = [];
    this.redoable = [];
  }
}

function perform(before: readonly Cell[], step: Step, inverses: Step[]): EditResult {
  const cells = [...before];
  const inverse: CellEdit[] = [];
  let index = 0;
  for (const edit of step) {
    const id = edit.kind === "insert" ? edit.cell.id : edit.id;
    const from = cells.findIndex((cell) => cell.id === id);
    const cell = cells[from];
    // Another tab may have removed the cell, or brought it back.
    if (from < 0 !== (edit.kind === "insert")) continue;
    index = edit.kind === "insert" || edit.kind === "move" ? edit.index : from;
    if (edit.kind === "insert") {
      cells.splice(index, 0, edit.cell);
      inverse.push({ kind: "remove", id });
    } else if (edit.kind === "remove") {
      cells.splice(from, 1);
      inverse.push({ kind: "insert", index, cell });
    } else if (edit.kind === "move") {
      cells.splice(index, 0, ...cells.splice(from, 1));
      inverse.push({ kind: "move", id, index: from });
    } else {
      const keys = Object.keys(edit.fields) as (keyof Cell)[];
      cells[from] = { ...cell, lastRun: lastRunOf(cell), ...edit.fields };
      inverse.push({ kind: "change", id, fields: Object.fromEntries(keys.map((key) => [key, cell[key]])) });
    }
  }
  inverses.push(inverse.reverse());
  return { cells, index: Math.min(index, cells.length - 1) };
}
