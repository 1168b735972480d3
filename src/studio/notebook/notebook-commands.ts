import {
  ArrowDownToLine,
  ArrowUpToLine,
  ChevronsDownUp,
  ClipboardPaste,
  Copy,
  Merge,
  Scissors,
  Search,
  Download,
  Eraser,
  FastForward,
  FileChartColumn,
  FileText,
  History,
  Link2,
  Pin,
  Play,
  Plus,
  Redo2,
  RotateCcw,
  Server,
  Square,
  Trash2,
  Undo2,
} from "lucide-react";
import type { Command } from "../commands/commands.ts";
import { askToPin } from "../reports/pin.tsx";
import { downloadNotebookHtml, showLink } from "../share/share-notebook.ts";
import { exportToSpark } from "../spark/export-to-spark.tsx";
import { attempt } from "../ui/toasts.tsx";
import { LANGUAGES } from "./AddCell.tsx";
import { copy, cut, merge, paste, placeBeside, toggleOutputs } from "./cell-commands.ts";
import { deleteNotebook, downloadNotebook } from "./notebook-files.ts";
import type { NotebookSession } from "./notebook-session.ts";
import { askToRestart } from "./restart.ts";
import { PANELS, togglePanel } from "./side/SidePanel.tsx";

/** The toolbar's menu. */
export function menuCommands(session: NotebookSession, showHistory: () => void): Command[] {
  const path = session.file.path.get();
  return [
    { label: "Find and replace", icon: Search, keys: "Ctrl+F", onSelect: () => session.finder.open() },
    { label: "Clear outputs", icon: Eraser, onSelect: () => session.clearOutputs() },
    { label: "History", icon: History, onSelect: showHistory },
    { label: "Download .ipynb", icon: Download, onSelect: attempt(() => downloadNotebook(path)) },
    {
      label: "Download as HTML",
      icon: FileText,
      onSelect: attempt(() => downloadNotebookHtml(path, session.notebook.get())),
    },
    {
      label: "Download HTML without code",
      icon: FileChartColumn,
      onSelect: attempt(() => downloadNotebookHtml(path, session.notebook.get(), true)),
    },
    {
      label: "Share as a link",
      icon: Link2,
      onSelect: attempt(() => showLink(path, session.notebook.get())),
    },
    { label: "Export to Spark", icon: Server, onSelect: attempt(() => exportToSpark(session)) },
    { label: "Delete notebook", icon: Trash2, onSelect: attempt(() => deleteNotebook(path)) },
  ];
}

/** The selected cell's menu. */
export function cellCommands(session: NotebookSession): Command[] {
  const hasNoOutput = session.selection.every(({ outputs }) => outputs.length === 0);
  const isFolded = session.selection.some(({ id }) => session.view.get().folded.includes(id));
  const texts = session.selection
    .filter(({ language }) => language === "markdown")
    .map(({ source }) => source);
  const pin = {
    label: "Pin this text to a report",
    icon: Pin,
    onSelect: () => askToPin({ live: { kind: "text", markdown: texts.join("\n\n") } }),
  };
  return [
    {
      label: "Run from the top to this cell",
      icon: ArrowUpToLine,
      onSelect: () => void session.run(session.cells.slice(0, placeBeside(session, "below"))),
    },
    {
      label: "Run from this cell to the end",
      icon: ArrowDownToLine,
      onSelect: () => void session.run(session.cells.slice(placeBeside(session, "above"))),
    },
    { label: "Cut cells", icon: Scissors, keys: "X", onSelect: () => cut(session) },
    { label: "Copy cells", icon: Copy, keys: "C", onSelect: () => copy(session) },
    { label: "Paste cells below", icon: ClipboardPaste, keys: "V", onSelect: () => paste(session, "below") },
    {
      label: session.selection.length > 1 ? "Merge cells" : "Merge with the next cell",
      icon: Merge,
      keys: "Shift+M",
      onSelect: () => merge(session),
    },
    {
      label: isFolded ? "Show this output" : "Hide this output",
      icon: ChevronsDownUp,
      keys: "O",
      disabled: hasNoOutput,
      onSelect: () => toggleOutputs(session),
    },
    {
      label: "Clear this output",
      icon: Eraser,
      disabled: hasNoOutput,
      onSelect: () => session.clearOutputs(session.selection),
    },
    ...(texts.length > 0 ? [pin] : []),
  ];
}

/** What the toolbar's buttons and the cells' keys do, for the palette. */
export function editingCommands(session: NotebookSession): Command[] {
  return [
    { label: "Run all", icon: FastForward, onSelect: () => void session.run() },
    {
      label: "Run this cell",
      icon: Play,
      keys: "Ctrl+Enter",
      onSelect: () => void session.run(session.selection),
    },
    ...cellCommands(session),
    {
      label: "Stop",
      icon: Square,
      keys: "I I",
      disabled: session.execution.active.get() === undefined,
      onSelect: () => session.execution.stop(),
    },
    { label: "Restart", icon: RotateCcw, keys: "0 0", onSelect: () => void askToRestart(session) },
    ...LANGUAGES.map(([language, label]) => ({
      label: `Add a ${label} cell below`,
      icon: Plus,
      onSelect: () => session.insert(placeBeside(session, "below"), language),
    })),
    ...PANELS.map(({ label, icon }) => ({
      label,
      icon,
      detail: "Show or hide",
      onSelect: () => togglePanel(label),
    })),
    { label: "Undo cell change", icon: Undo2, keys: "Z", onSelect: () => session.undo() },
    { label: "Redo cell change", icon: Redo2, keys: "Shift+Z", onSelect: () => session.redo() },
  ];
}
