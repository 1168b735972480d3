import { ArrowLeft, Copy, Download, History, Plus, Printer, Redo2, Send, Trash2, Undo2 } from "lucide-react";
import { useEffect } from "react";
import { writeReport } from "../../../reports/format.ts";
import { useScreenCommands } from "../../commands/commands.ts";
import { hrefOf, navigate } from "../../shell/routes.ts";
import { moveToBin } from "../../storage/bin.ts";
import { Button, IconButton } from "../../ui/Button.tsx";
import { Menu } from "../../ui/Menu.tsx";
import { useStore } from "../../ui/store.ts";
import { attempt } from "../../ui/toasts.tsx";
import { download } from "../../workspace/workspace.ts";
import type { OpenReport } from "../store/open-report.ts";
import { copyReport } from "../store/report-files.ts";
import { ADDED_KINDS, type AddedKind, TILE_KINDS } from "./tile-kinds.ts";

interface ToolbarProps {
  file: OpenReport;
  onAdd(kind: AddedKind): Promise<void>;
  onExport(): void;
  onHistory(): void;
}

/** Text fields have an undo of their own, and a dialog is not the report. */
const OWN_UNDO = 'textarea, input:not([type="checkbox"], [type="radio"]), dialog';

export function Toolbar({ file, onAdd, onExport, onHistory }: ToolbarProps) {
  const { path, report, undoable, redoable } = useStore(file.state);
  useEffect(() => {
    const onKey = (event: KeyboardEvent) => {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      if ((event.target as Element).closest(OWN_UNDO)) return;
      event.preventDefault();
      (key === "y" || event.shiftKey ? file.redo : file.undo)();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [file]);

  const whenSaved = (act: (saved: string) => Promise<void>) =>
    attempt(() => file.save().then(() => act(file.state.get().path)));
  const additions = ADDED_KINDS.map((kind) => ({
    ...TILE_KINDS[kind],
    onSelect: attempt(() => onAdd(kind)),
  }));
  const others = [
    // The menu must have closed before the page is pictured.
    { label: "Print or save as PDF", icon: Printer, onSelect: () => setTimeout(() => print()) },
    { label: "History", icon: History, onSelect: onHistory },
    {
      label: "Make a copy",
      icon: Copy,
      onSelect: whenSaved(async (saved) => navigate("reports", await copyReport(saved))),
    },
    {
      label: "Download the report's file",
      icon: Download,
      onSelect: () => download(path, new Blob([writeReport(report!)])),
    },
    {
      label: "Delete",
      icon: Trash2,
      onSelect: whenSaved((saved) => (navigate("reports"), moveToBin(saved))),
    },
  ];
  useScreenCommands({
    heading: "Report",
    commands: [
      { label: "Export as a page", icon: Send, onSelect: onExport },
      ...additions.map((item) => ({ ...item, label: `Add a tile: ${item.label}` })),
      ...others,
    ],
  });

  return (
    <div className="report-toolbar">
      <a href={hrefOf("reports")} aria-label="All reports">
        <ArrowLeft aria-hidden />
        <span>Reports</span>
      </a>
      <span className="spacer" />
      <IconButton
        icon={Undo2}
        label="Undo"
        keys="Ctrl+Z"
        data-repeats
        disabled={undoable.length === 0}
        onClick={file.undo}
      />
      <IconButton
        icon={Redo2}
        label="Redo"
        keys="Ctrl+Shift+Z"
        data-repeats
        disabled={redoable.length === 0}
        onClick={file.redo}
      />
      <Menu items={additions}>
        <Button icon={Plus}>Add a tile</Button>
      </Menu>
      <Button look="primary" icon={Send} disabled={report!.tiles.length === 0} onClick={onExport}>
        Export
      </Button>
      <Menu label="More report actions" items={others} />
    </div>
  );
}
