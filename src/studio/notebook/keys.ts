import type { KeyboardEvent } from "react";
import type { Cell } from "../../notebook/document.ts";
import type { NotebookSession } from "./notebook-session.ts";
import { askToRestart } from "./restart.ts";

const SEQUENCE_MILLISECONDS = 800;

export interface Shortcut {
  /** Each is a key with its modifiers, or two keys in a row with a space between. */
  keys: string[];
  does: string;
  /** It also works while typing in a cell. */
  whileEditing?: boolean;
  act(session: NotebookSession, cell: Cell): void;
}

function runAndAdvance(session: NotebookSession, cell: Cell): void {
  void session.run([cell]);
  if (cell.id === session.cells.at(-1)?.id) session.insert(session.cells.length);
  else session.focusNeighbour(cell.id, 1);
}

function runAndInsert(session: NotebookSession, cell: Cell): void {
  void session.run([cell]);
  session.insert(session.indexOf(cell.id) + 1);
}

function runInPlace(session: NotebookSession, cell: Cell): void {
  void session.run([cell]);
  if (cell.language === "markdown") session.focus({ id: cell.id, editing: false });
}

function cut(session: NotebookSession, { id }: Cell): void {
  session.copy(id);
  session.remove(id);
}

/** Jupyter's keys. The help dialog lists this table. */
export const SHORTCUTS: Shortcut[] = [
  { keys: ["Shift+Enter"], does: "Run and go to the next cell", whileEditing: true, act: runAndAdvance },
  { keys: ["Ctrl+Enter"], does: "Run", whileEditing: true, act: runInPlace },
  { keys: ["Alt+Enter"], does: "Run and add a cell", whileEditing: true, act: runAndInsert },
  { keys: ["Ctrl+S"], does: "Save now", whileEditing: true, act: (s) => void s.file.save() },
  { keys: ["Enter"], does: "Edit the cell", act: (s, { id }) => s.focus({ id, editing: true }) },
  { keys: ["Up", "K"], does: "Select the cell above", act: (s, { id }) => s.focusNeighbour(id, -1) },
  { keys: ["Down", "J"], does: "Select the cell below", act: (s, { id }) => s.focusNeighbour(id, 1) },
  { keys: ["A"], does: "Add a cell above", act: (s, { id }) => s.insert(s.indexOf(id), s.language, false) },
  {
    keys: ["B"],
    does: "Add a cell below",
    act: (s, { id }) => s.insert(s.indexOf(id) + 1, s.language, false),
  },
  { keys: ["Ctrl+Shift+Up", "Alt+Up"], does: "Move up", act: (s, { id }) => s.move(id, -1) },
  { keys: ["Ctrl+Shift+Down", "Alt+Down"], does: "Move down", act: (s, { id }) => s.move(id, 1) },
  { keys: ["D D"], does: "Delete", act: (s, { id }) => s.remove(id) },
  { keys: ["Z", "Ctrl+Z"], does: "Undo a cell change", act: (s) => s.undo() },
  { keys: ["Shift+Z", "Ctrl+Shift+Z"], does: "Redo", act: (s) => s.redo() },
  { keys: ["X"], does: "Cut", act: cut },
  { keys: ["C"], does: "Copy", act: (s, { id }) => s.copy(id) },
  { keys: ["V"], does: "Paste below", act: (s, { id }) => s.pasteBelow(id) },
  { keys: ["Y"], does: "Make it the notebook's language", act: (s, { id }) => s.setLanguage(id, s.language) },
  { keys: ["P"], does: "Make it Python", act: (s, { id }) => s.setLanguage(id, "python") },
  { keys: ["T"], does: "Make it TypeScript", act: (s, { id }) => s.setLanguage(id, "typescript") },
  { keys: ["Q"], does: "Make it SQL", act: (s, { id }) => s.setLanguage(id, "sql") },
  { keys: ["M"], does: "Make it Markdown", act: (s, { id }) => s.setLanguage(id, "markdown") },
  { keys: ["I I"], does: "Stop", act: (s) => s.execution.stop() },
  { keys: ["0 0"], does: "Restart", act: (s) => void askToRestart(s) },
];

let previous = { key: "", time: 0 };

function nameOf({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  const name = key.length === 1 ? key.toUpperCase() : key.replace("Arrow", "");
  return [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && "Shift", name]
    .filter(Boolean)
    .join("+");
}

/** Takes a key pressed on a cell or anywhere inside it, before the editor sees it. */
export function handleCellKey(event: KeyboardEvent, session: NotebookSession, cell: Cell): void {
  const onCell = event.target === event.currentTarget;
  const key = nameOf(event);
  const recent = !event.repeat && event.timeStamp - previous.time < SEQUENCE_MILLISECONDS;
  const sequence = recent ? `${previous.key} ${key}` : key;
  const shortcut = SHORTCUTS.find(
    ({ keys, whileEditing }) => (onCell || whileEditing) && (keys.includes(key) || keys.includes(sequence)),
  );
  previous = { key: shortcut || !onCell ? "" : key, time: event.timeStamp };
  if (!shortcut) return;
  event.preventDefault();
  event.stopPropagation();
  shortcut.act(session, cell);
}
