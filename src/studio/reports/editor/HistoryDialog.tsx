import { useState } from "react";
import { countOf, KindlingError } from "../../../core/errors.ts";
import { parseReport, type Report } from "../../../reports/format.ts";
import type { Revision } from "../../../workspace/browser/file-index.ts";
import { ErrorCallout } from "../../ui/ErrorCallout.tsx";
import { type Option, Select } from "../../ui/fields.tsx";
import { FormDialog } from "../../ui/FormDialog.tsx";
import { toast } from "../../ui/toasts.tsx";
import { useLoaded } from "../../ui/use-loaded.ts";
import { workspace } from "../../workspace/workspace.ts";
import { isSame } from "../store/merge.ts";
import type { OpenReport } from "../store/open-report.ts";
import { saveReport } from "../store/report-files.ts";
import { nameOfTile } from "./tile-kinds.ts";

const timeOf = ({ modified }: Revision) =>
  new Date(modified).toLocaleString("en-US", { dateStyle: "medium", timeStyle: "medium" });

/** Shows a report's earlier versions, and brings one back. It also serves a report that no longer opens. */
export function HistoryDialog({ file, onClose }: { file: OpenReport; onClose(): void }) {
  const { path, report: present, problem } = file.state.get();
  const { value: revisions } = useLoaded(() => file.save().then(() => workspace.history(path)), [file]);
  const [chosen, choose] = useState("0");
  const revision = revisions?.[Number(chosen)];
  const read = async () => revision && parseReport(await workspace.readRevision(revision));
  const shown = useLoaded(read, [revision]);

  async function restore(): Promise<void> {
    const earlier = await read();
    if (!earlier) throw new KindlingError("There is no earlier version to restore.");
    if (file.edits && problem === undefined)
      throw new KindlingError(
        "The present version could not be saved, so it would be lost. The status bar says why.",
      );
    await saveReport(path, earlier, {});
    toast({
      text: `Restored the version of ${timeOf(revision!)}. The one that it replaced is in the history.`,
    });
  }

  return (
    <FormDialog title="History" verb="Restore" onSubmit={restore} onClose={onClose}>
      <p className="muted">
        {revisions?.length === 0
          ? "There is no earlier version yet. One is kept about once a minute while you work."
          : "Marked tiles differ from the present ones. A version holds the report's design, and not its data."}
      </p>
      {revision && (
        <Select
          label="Version"
          value={chosen}
          options={revisions.map((one, at): Option => [String(at), timeOf(one)])}
          onChange={choose}
        />
      )}
      {shown.error && <ErrorCallout text={shown.error} />}
      {shown.value && <Sketch report={shown.value} against={present} />}
    </FormDialog>
  );
}

function Sketch({ report, against }: { report: Report; against: Report | undefined }) {
  return (
    <div className="report-sketch" tabIndex={0}>
      <p>
        <strong>{report.title}</strong>{" "}
        <span className="muted">{countOf(report.filters.length, "filter")}</span>
      </p>
      {report.tiles.map((tile) => (
        <div
          key={tile.id}
          style={{ gridColumn: `span ${tile.width}`, height: 14 + 10 * tile.height }}
          data-differs={
            !isSame(
              tile,
              against?.tiles.find(({ id }) => id === tile.id),
            )
          }
        >
          <span className="truncate">{nameOfTile(tile)}</span>
        </div>
      ))}
    </div>
  );
}
