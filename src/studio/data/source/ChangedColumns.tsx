import { CircleHelp } from "lucide-react";
import { useEffect } from "react";
import { listNames } from "../../../core/errors.ts";
import { recipePath } from "../../../recipe/recipe-path.ts";
import type { Source } from "../../../recipe/source/source.ts";
import { isReportPath } from "../../../workspace/paths.ts";
import { sidecarPath } from "../../../workspace/table-names.ts";
import type { Prepared } from "../../tables/table-service.ts";
import { Button } from "../../ui/Button.tsx";
import { useStore } from "../../ui/store.ts";
import { attempt, reportFailure } from "../../ui/toasts.tsx";
import { workspaceFiles } from "../../workspace/workspace.ts";
import { editSource } from "./stored-source.ts";

interface ChangedColumnsProps {
  table: string;
  stored: Source;
  /** The table as it was last read. */
  read: Prepared["source"] | undefined;
  onMap(): void;
}

/** The remembered columns that a file lacks since it was overwritten under its own name. */
function lostColumns(stored: Source, { columns, stamp }: Prepared["source"]): string[] {
  if (stored.files.length > 0 || stamp === undefined || stamp === stored.stamp) return [];
  const names = new Set(columns.map(({ name }) => name));
  return stored.columns.flatMap(({ name }) => (names.has(name) ? [] : name));
}

/** Remembers the columns of a file that something may depend on, and asks what to do when its successor lacks some. */
export function ChangedColumns({ table, stored, read, onMap }: ChangedColumnsProps) {
  const users = [recipePath(table), sidecarPath(table, "chart")];
  const isUsed = useStore(workspaceFiles).value?.some(
    ({ path }) => users.includes(path) || isReportPath(path),
  );
  const remember = (evenIfLost: boolean) =>
    editSource(table, ({ source, earlier }) => {
      if (read?.stamp === undefined || source.files.length > 0) return undefined;
      const now = { columns: [...read.columns], files: [], stamp: read.stamp };
      const isKnown = JSON.stringify(source) === JSON.stringify(now);
      return isKnown || (!evenIfLost && lostColumns(source, read).length > 0)
        ? undefined
        : { source: now, earlier };
    });
  // oxlint-disable-next-line react-hooks/exhaustive-deps -- `remember` reads only these
  useEffect(() => void (isUsed && read && remember(false).catch(reportFailure)), [table, isUsed, read]);

  const lost = read && isUsed ? lostColumns(stored, read) : [];
  if (lost.length === 0) return null;
  return (
    <div className="callout question" role="group" aria-label="The columns have changed">
      <CircleHelp aria-hidden />
      <p>
        <strong>The file no longer has {listNames(lost, 4)}.</strong>{" "}
        <span className="muted">
          Map its columns to the earlier ones, so that steps, charts and reports follow.
        </span>
      </p>
      <Button onClick={onMap}>Map columns</Button>
      <Button onClick={attempt(() => remember(true))}>Use the new columns</Button>
    </div>
  );
}
