import {
  ArrowUpToLine,
  Download,
  Eraser,
  FastForward,
  FileChartColumn,
  FileText,
  History,
  Link2,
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
import { downloadNotebookHtml, showLink } from "../share/share-notebook.tsx";
import { exportToSpark } from "../spark/export-to-spark.tsx";
import { attempt } from "../ui/toasts.tsx";
import { LANGUAGES } from "./AddCell.tsx";
import { deleteNotebook, downloadNotebook } from "./notebook-files.ts";
import type { NotebookSession } from "./notebook-session.ts";
import { askToRestart } from "./restart.ts";
import { PANELS, togglePanel } from "./side/SidePanel.tsx";

/** The toolbar's menu. */
export function menuCommands(session: NotebookSession, showHistory: () => void): Command[] {
  const path = session.file.path.get();
  return [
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

/** What the toolbar's buttons and the cells' keys do, for the palette. */
export function editingCommands(session: NotebookSession): Command[] {
  const selected = () => session.indexOf(session.view.get().selectedId ?? "");
  return [
    { label: "Run all", icon: FastForward, onSelect: () => void session.run() },
    {
      label: "Run this cell",
      icon: Play,
      keys: "Ctrl+Enter",
      onSelect: () => void session.run(session.cells.slice(selected(), selected() + 1)),
    },
    {
      label: "Run from the top to this cell",
      icon: ArrowUpToLine,
      onSelect: () => void session.run(session.cells.slice(0, selected() + 1)),
    },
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
      onSelect: () => session.insert(selected() + 1, language),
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
