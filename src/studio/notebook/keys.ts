import * as cells from "./cell-commands.ts";
import type { NotebookSession } from "./notebook-session.ts";
import { askToRestart } from "./restart.ts";

const SEQUENCE_MILLISECONDS = 800;

export interface Shortcut {
  /** Each is a key with its modifiers, or two keys in a row with a space between. */
  keys: string[];
  does: string;
  /** It also works while typing in a cell. */
  whileEditing?: boolean;
  /** It also works from the toolbar and the panels. */
  anywhere?: boolean;
  act(session: NotebookSession, key: string): void;
}

function runAndAdvance(session: NotebookSession): void {
  void session.run(session.selection);
  const next = cells.placeBeside(session, "below");
  if (next === session.cells.length) session.insert(next);
  else session.focus({ id: session.cells[next].id, editing: false });
}

function runAndInsert(session: NotebookSession): void {
  void session.run(session.selection);
  session.insert(cells.placeBeside(session, "below"));
}

function runInPlace(session: NotebookSession): void {
  const { selection } = session;
  void session.run(selection);
  if (selection.length === 1 && selection[0].language === "markdown") focusSelected(session, false);
}

function focusSelected(session: NotebookSession, editing: boolean): void {
  const { selectedId: id } = session.view.get();
  if (id && session.selection.length > 0) session.focus({ id, editing });
}

function select(session: NotebookSession, step: 1 | -1, extend = false): void {
  const { selectedId = "", anchorId = selectedId } = session.view.get();
  const next = session.cells[session.indexOf(selectedId) + step];
  if (next) session.focus({ id: next.id, editing: false }, extend ? anchorId : undefined);
}

function selectAll(session: NotebookSession): void {
  const last = session.cells.at(-1);
  if (last) session.focus({ id: last.id, editing: false, inPlace: true }, session.cells[0].id);
}

const add = (side: "above" | "below") => (session: NotebookSession) =>
  session.insert(cells.placeBeside(session, side), session.language, false);

const ANYWHERE = { whileEditing: true, anywhere: true };

/** Jupyter's keys. The help dialog lists this table. */
export const SHORTCUTS: Shortcut[] = [
  { keys: ["Shift+Enter"], does: "Run and go to the next cell", whileEditing: true, act: runAndAdvance },
  { keys: ["Ctrl+Enter"], does: "Run", whileEditing: true, act: runInPlace },
  { keys: ["Alt+Enter"], does: "Run and add a cell", whileEditing: true, act: runAndInsert },
  { keys: ["Ctrl+S"], does: "Save now", ...ANYWHERE, act: (s) => void s.file.save() },
  { keys: ["Ctrl+F"], does: "Find and replace", ...ANYWHERE, act: (s) => s.finder.open() },
  {
    keys: ["Ctrl+Shift+-", "Ctrl+Shift+_"],
    does: "Split the cell",
    whileEditing: true,
    act: cells.splitAtCaret,
  },
  { keys: ["Enter"], does: "Edit the cell", act: (s) => focusSelected(s, true) },
  { keys: ["Up", "K"], does: "Select the cell above", act: (s) => select(s, -1) },
  { keys: ["Down", "J"], does: "Select the cell below", act: (s) => select(s, 1) },
  { keys: ["Shift+Up", "Shift+K"], does: "Also the cell above", act: (s) => select(s, -1, true) },
  { keys: ["Shift+Down", "Shift+J"], does: "Also the cell below", act: (s) => select(s, 1, true) },
  { keys: ["Ctrl+A"], does: "Select all cells", act: selectAll },
  { keys: ["A"], does: "Add a cell above", act: add("above") },
  { keys: ["B"], does: "Add a cell below", act: add("below") },
  { keys: ["Ctrl+Shift+Up", "Alt+Up"], does: "Move up", act: (s) => cells.moveCells(s, -1) },
  { keys: ["Ctrl+Shift+Down", "Alt+Down"], does: "Move down", act: (s) => cells.moveCells(s, 1) },
  { keys: ["D D"], does: "Delete", act: cells.removeCells },
  { keys: ["Z", "Ctrl+Z"], does: "Undo a cell change", act: (s) => s.undo() },
  { keys: ["Shift+Z", "Ctrl+Shift+Z"], does: "Redo", act: (s) => s.redo() },
  { keys: ["X"], does: "Cut", act: cells.cut },
  { keys: ["C"], does: "Copy", act: cells.copy },
  { keys: ["V"], does: "Paste below", act: (s) => cells.paste(s, "below") },
  { keys: ["Shift+V"], does: "Paste above", act: (s) => cells.paste(s, "above") },
  { keys: ["Shift+M"], does: "Merge", act: cells.merge },
  { keys: ["O"], does: "Hide or show the output", act: (s) => cells.toggleOutputs(s) },
  { keys: ["F"], does: "Find and replace", act: (s) => s.finder.open() },
  { keys: ["Y"], does: "Make it the notebook's language", act: (s) => cells.setLanguage(s, s.language) },
  { keys: ["P"], does: "Make it Python", act: (s) => cells.setLanguage(s, "python") },
  { keys: ["T"], does: "Make it TypeScript", act: (s) => cells.setLanguage(s, "typescript") },
  { keys: ["Q"], does: "Make it SQL", act: (s) => cells.setLanguage(s, "sql") },
  { keys: ["M"], does: "Make it Markdown", act: (s) => cells.setLanguage(s, "markdown") },
  {
    keys: [..."123456"],
    does: "Make it a heading (1 to 6)",
    act: (s, key) => cells.makeHeading(s, Number(key)),
  },
  { keys: ["I I"], does: "Stop", act: (s) => s.execution.stop() },
  { keys: ["0 0"], does: "Restart", act: (s) => void askToRestart(s) },
];

let previous = { key: "", time: 0 };

function nameOf({ key = "", ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  const name = key.length === 1 ? key.toUpperCase() : key.replace("Arrow", "");
  return [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && "Shift", name]
    .filter(Boolean)
    .join("+");
}

/** Whether the focus is on a cell itself, or on nothing, as after a click in the margin. */
export function isCommandMode(): boolean {
  return (
    document.activeElement!.matches(".notebook-cell, .notebook-scroll, main, body") &&
    !document.querySelector("dialog[open]")
  );
}

export function handleKey(event: KeyboardEvent, session: NotebookSession): void {
  const [target, key] = [event.target as Element, nameOf(event)];
  // A second Ctrl+F opens the browser's own search, which also sees the outputs.
  if (document.querySelector("dialog[open]") || (key === "Ctrl+F" && target.matches(".find-bar .sought")))
    return;
  const [isCommand, isInCell] = [isCommandMode(), target.closest(".notebook-cell") !== null];
  const recent = !event.repeat && event.timeStamp - previous.time < SEQUENCE_MILLISECONDS;
  const sequence = recent ? `${previous.key} ${key}` : key;
  const shortcut = SHORTCUTS.find(
    ({ keys, whileEditing, anywhere }) =>
      (isCommand || anywhere || (whileEditing && isInCell)) &&
      (keys.includes(key) || keys.includes(sequence)),
  );
  previous = { key: shortcut || !isCommand ? "" : key, time: event.timeStamp };
  if (!shortcut) return;
  event.preventDefault();
  event.stopPropagation();
  shortcut.act(session, key);
}
