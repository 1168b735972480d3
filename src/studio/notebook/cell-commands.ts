// What the keys, the menus and the palette do to the selected cells.
import type { CellEdit } from "../../notebook/cell-history.ts";
import type { Cell, CellLanguage } from "../../notebook/document.ts";
import { asHeading, inLanguage, merged, split } from "../../notebook/reshape-cells.ts";
import { typingIn } from "../editor/typing-in.ts";
import { toast } from "../ui/toasts.tsx";
import { copiedCells, copyCells } from "./cell-clipboard.ts";
import type { NotebookSession } from "./notebook-session.ts";

/** Where a cell goes that is added above or below the selection. */
export function placeBeside(session: NotebookSession, side: "above" | "below"): number {
  const { selection } = session;
  if (selection.length === 0) return session.cells.length;
  return session.indexOf(selection[0].id) + (side === "above" ? 0 : selection.length);
}

export function removeCells(session: NotebookSession): void {
  session.edit(session.selection.map(({ id }) => ({ kind: "remove", id })));
}

/** Does nothing past either end of the notebook. */
export function moveCells(session: NotebookSession, step: 1 | -1): void {
  const { selectedId, anchorId } = session.view.get();
  const edits = session.selection.map(
    ({ id }) => ({ kind: "move", id, index: session.indexOf(id) + step }) as const,
  );
  if (edits.length === 0 || edits.some(({ index }) => !session.cells[index])) return;
  session.apply(step > 0 ? edits.reverse() : edits);
  session.focus({ id: selectedId!, editing: false }, anchorId);
}

export function copy(session: NotebookSession): void {
  if (session.selection.length > 0) copyCells(session.selection);
}

export function cut(session: NotebookSession): void {
  copy(session);
  removeCells(session);
}

export function paste(session: NotebookSession, side: "above" | "below", cells = copiedCells()): void {
  if (cells.length === 0)
    return toast({ text: "There is no cell to paste. Select one, and press C to copy it." });
  const first = placeBeside(session, side);
  session.apply(cells.map((cell, at) => ({ kind: "insert", index: first + at, cell })));
  session.focus({ id: cells.at(-1)!.id, editing: false }, cells[0].id);
}

/** A cell that runs stays as it is. */
function change(session: NotebookSession, editsFor: (cell: Cell) => CellEdit[]): void {
  session.apply(
    session.selection.filter(({ id }) => id !== session.execution.active.get()).flatMap(editsFor),
  );
}

export function setLanguage(session: NotebookSession, language: CellLanguage): void {
  change(session, (cell) => inLanguage(cell, language));
}

export function makeHeading(session: NotebookSession, level: number): void {
  change(session, (cell) => asHeading(cell, level));
}

/** Merges the selected cells, or a single one with the next. */
export function merge(session: NotebookSession): void {
  const first = placeBeside(session, "above");
  session.edit(merged(session.cells.slice(first, first + Math.max(2, session.selection.length))));
}

export function splitAtCaret(session: NotebookSession): void {
  const [[cell], offset] = [session.selection, typingIn.get()?.offset()];
  if (offset !== undefined) session.edit(split(cell, session.indexOf(cell.id), offset), true);
}

export function toggleOutputs(session: NotebookSession, cells = session.selection): void {
  const ids = cells.map(({ id }) => id);
  const { folded } = session.view.get();
  const others = folded.filter((id) => !ids.includes(id));
  session.view.patch({ folded: others.length < folded.length ? others : [...others, ...ids] });
}
