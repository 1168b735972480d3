import { History } from "lucide-react";
import { type Cell, LANGUAGE_NAMES, type NotebookLanguage } from "../../notebook/document.ts";
import type { Staleness } from "../../notebook/staleness.ts";
import { formatDuration } from "../ui/format.ts";
import type { CellRun } from "./execution.ts";

const STALE_TEXT = {
  edited: "Stale: edited since it ran",
  inputs: "Stale: its inputs changed",
  files: "Stale: a file that it names changed",
};
const STATUS_TEXT = {
  running: "Running…",
  stopping: "Stopping…",
  ok: "",
  failed: "Failed after ",
  stopped: "Stopped after ",
};

interface CellStatusProps {
  cell: Cell;
  notebookLanguage: NotebookLanguage;
  waiting: boolean;
  run: CellRun | undefined;
  stale: Staleness | undefined;
}

/** The line under a cell's code. */
export function CellStatus({ cell, notebookLanguage, waiting, run, stale }: CellStatusProps) {
  const other = notebookLanguage === "python" ? "typescript" : "python";
  return (
    <div className="cell-status">
      {stale && (
        <span className="stale">
          <History aria-hidden /> {STALE_TEXT[stale]}
        </span>
      )}
      <span>{waiting ? "Waiting" : statusText(cell, run)}</span>
      {cell.language === other && <span>{LANGUAGE_NAMES[other]}</span>}
    </div>
  );
}

function statusText(cell: Cell, run: CellRun | undefined): string {
  if (cell.language === "foreign")
    return `Kindling keeps this ${cell.foreignLanguage} cell but cannot run it`;
  if (run) return STATUS_TEXT[run.status] + ("milliseconds" in run ? formatDuration(run.milliseconds) : "");
  if (cell.lastRun?.stopped) return "Stopped before its end, in an earlier run";
  return cell.executionCount === null ? "" : "From an earlier run";
}
