import {
  Boxes,
  FileCode,
  FileSpreadsheet,
  Folder,
  LayoutDashboard,
  NotebookText,
  Table2,
} from "lucide-react";
import type { ReactNode } from "react";
import { countOf } from "../../core/errors.ts";
import { REPORT_EXTENSION } from "../../workspace/paths.ts";
import { hrefOf } from "../shell/routes.ts";
import { formatAge, formatBytes } from "../ui/format.ts";
import { type Entry, isScript, WAREHOUSE } from "./entries.ts";

const KINDS = {
  notebook: { icon: NotebookText, label: "Notebook" },
  report: { icon: LayoutDashboard, label: "Report" },
  file: { icon: FileSpreadsheet, label: "File" },
  folder: { icon: Folder, label: "Folder" },
  table: { icon: Table2, label: "Saved table" },
  model: { icon: Boxes, label: "Model" },
};

export function entryName({ kind, path }: Entry): string {
  if (kind === "report") return path.slice(0, -REPORT_EXTENSION.length);
  return kind === "table" ? path.slice(WAREHOUSE.length) : path;
}

const lookOf = (entry: Entry) => (isScript(entry) ? { icon: FileCode, label: "Script" } : KINDS[entry.kind]);

export const entryIcon = (entry: Entry) => lookOf(entry).icon;
export const screenOf = ({ kind }: Entry) =>
  kind === "notebook" ? "notebooks" : kind === "report" ? "reports" : "data";

export function describeEntry(entry: Entry): string {
  const { kind, files, size } = entry;
  const label = files[0]?.linked ? `Linked ${kind}` : lookOf(entry).label;
  const what = kind === "folder" ? `${label} of ${countOf(files.length, "file")}` : label;
  return `${what} · ${formatBytes(size)}`;
}

interface EntryRowProps {
  entry: Entry;
  current?: boolean;
  badge?: ReactNode;
  /** Controls beside the link. */
  children?: ReactNode;
}

export function EntryRow({ entry, current, badge, children }: EntryRowProps) {
  const { icon: Icon } = lookOf(entry);
  return (
    <li className="entry">
      <a href={hrefOf(screenOf(entry), entry.path)} aria-current={current ? "true" : undefined}>
        <Icon aria-hidden />
        <span className="name truncate" title={entry.path}>
          {entryName(entry)}
        </span>
        {badge}
        <span className="about">{describeEntry(entry)}</span>
        <span className="age">{formatAge(entry.modified)}</span>
      </a>
      {children}
    </li>
  );
}
