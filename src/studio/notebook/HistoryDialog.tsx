import { useEffect, useRef, useState } from "react";
import { KindlingError, countOf } from "../../core/errors.ts";
import { compareCells } from "../../notebook/compare-cells.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import type { Revision } from "../../workspace/browser/file-index.ts";
import { ErrorCallout } from "../ui/ErrorCallout.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { toast } from "../ui/toasts.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import { workspace } from "../workspace/workspace.ts";
import { CellsPreview } from "./CellsPreview.tsx";
import { sessionAt } from "./open-notebooks.ts";

const timeOf = ({ modified }: Revision) =>
  new Date(modified).toLocaleString("en-US", {
    month: "short",
    day: "numeric",
    hour: "numeric",
    minute: "2-digit",
    second: "2-digit",
  });

function differenceText({ differing, othersLeft }: ReturnType<typeof compareCells>): string {
  if (differing.size > 0) return "Marked cells have since been changed or deleted.";
  return othersLeft > 0
    ? `It lacks ${countOf(othersLeft, "cell")} added since.`
    : "No cell's text has changed since.";
}

async function restore(path: string, revision: Revision | undefined): Promise<void> {
  if (!revision) throw new KindlingError("There is no earlier version to restore.");
  const text = await workspace.readRevision(revision);
  readIpynb(text, path);
  const session = sessionAt(path);
  if (session?.execution.active.get() !== undefined)
    throw new KindlingError("A cell is running. Stop it first, or let it finish.");
  await session?.file.save();
  if (session?.file.dirty)
    throw new KindlingError(
      "The present version could not be saved, so it would be lost. The status bar says why.",
    );
  await workspace.saveNotebook(path, new TextEncoder().encode(text), {});
  await session?.file.refresh();
  session?.history.clear();
  toast({ text: `Restored the version of ${timeOf(revision)}. The one that it replaced is in the history.` });
}

/** Shows a notebook's earlier versions, and brings one back. It also serves a notebook that no longer opens. */
export function HistoryDialog({ path, onClose }: { path: string; onClose(): void }) {
  const { value: revisions } = useLoaded(async () => {
    await sessionAt(path)?.file.save();
    return workspace.history(path);
  }, [path]);
  const [chosen, choose] = useState(0);
  const revision = revisions?.[chosen];
  const shown = useLoaded(
    async () => revision && readIpynb(await workspace.readRevision(revision), path),
    [revision],
  );
  const [cells, present] = [shown.value?.cells, sessionAt(path)?.cells];
  const compared = cells && present && compareCells(cells, present);
  const list = useRef<HTMLSelectElement>(null);
  useEffect(() => list.current?.focus(), [revisions]);
  useEffect(
    () =>
      void list.current?.parentElement
        ?.querySelector("[data-differs=true]")
        ?.scrollIntoView({ block: "nearest" }),
    [shown],
  );

  return (
    <FormDialog title="History" verb="Restore" onSubmit={() => restore(path, revision)} onClose={onClose}>
      <p className="muted">
        {revisions?.length === 0
          ? "There is no earlier version yet. One is kept about once a minute while you work."
          : `${compared ? differenceText(compared) : ""} Restoring brings back the outputs too, and keeps the present version here.`}
      </p>
      {revision && (
        <div className="history">
          <select
            ref={list}
            size={10}
            aria-label="Version"
            value={chosen}
            onChange={(event) => choose(Number(event.target.value))}
          >
            {revisions.map((one, at) => (
              <option key={one.version} value={at}>
                {timeOf(one)}
              </option>
            ))}
          </select>
          {shown.error ? (
            <ErrorCallout text={shown.error} />
          ) : (
            <CellsPreview cells={cells ?? []} marked={compared?.differing} />
          )}
        </div>
      )}
    </FormDialog>
  );
}
