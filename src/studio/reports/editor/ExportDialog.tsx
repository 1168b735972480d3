import { CircleAlert, Users } from "lucide-react";
import { useState } from "react";
import type { Report } from "../../../reports/format.ts";
import type { Results } from "../../../reports/results.ts";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useJob } from "../../tables/use-job.ts";
import { Button } from "../../ui/Button.tsx";
import { Check } from "../../ui/fields.tsx";
import { formatBytes } from "../../ui/format.ts";
import { useModal } from "../../ui/use-modal.ts";
import { download } from "../../workspace/workspace.ts";
import { pageFile } from "../page/page-file.ts";
import { fileStem } from "../store/report-files.ts";

/** A figure of fewer rows than this may tell a reader about one person. */
const FEW_ROWS = 5;

const UNFILTERED =
  "It has figures for every value of the filters, and opens with none chosen. To leave rows out, add a filter step to the table.";

interface ExportDialogProps {
  report: Report;
  results: Results | undefined;
  tables: Tables;
  /** Changes with the report's data. */
  version: unknown;
  onClose(): void;
}

/** Makes the page, says what it holds, and saves that very page. */
export function ExportDialog({ report, results, tables, version, onClose }: ExportDialogProps) {
  const dialog = useModal();
  const [rows, setRows] = useState(false);
  const [dropped, setDropped] = useState<string[]>([]);
  const job = useJob(
    async (running) => {
      const filters = report.filters.filter(({ id }) => !dropped.includes(id));
      const { page, ...summary } = await tables.ask(running, "reportPage", { ...report, filters }, { rows });
      return { ...summary, file: page && new Blob([await pageFile(page)]) };
    },
    [report, version, rows, dropped],
  );
  const made = job.fresh ? job.value : undefined;
  const { smallestGroup, tooLarge } = made ?? {};
  const labelOf = (id: string) =>
    results?.filters[id]?.label ?? report.filters.find((one) => one.id === id)?.column;
  const name = `${fileStem(report.title)}.html`;
  const leaveOut = (id: string) => {
    setDropped([...dropped, id]);
    // The advice goes, and its button with it.
    const boxes = dialog.current!.querySelectorAll<HTMLElement>(".export-filters input");
    boxes[report.filters.findIndex((one) => one.id === id)].focus();
  };
  const save = () => {
    download(name, made!.file!);
    dialog.current!.close();
  };

  return (
    <dialog ref={dialog} className="dialog report-export" aria-label="Export as a page" onClose={onClose}>
      <h2>Export as a page</h2>
      <p className="muted">
        One HTML file that opens in any browser, with no network. Its filters still work.
      </p>
      <Check label="Include the rows" checked={rows} onChange={setRows} />
      {report.filters.length > 0 && (
        <fieldset className="field">
          <legend>Filters in the page</legend>
          <div className="export-filters">
            {report.filters.map(({ id }) => (
              <Check
                key={id}
                label={labelOf(id)!}
                checked={!dropped.includes(id)}
                onChange={(isKept) =>
                  setDropped(isKept ? dropped.filter((other) => other !== id) : [...dropped, id])
                }
              />
            ))}
          </div>
        </fieldset>
      )}
      <div className="export-summary" aria-busy={job.busy}>
        <JobStatus job={job} label="Making the page" />
        {tooLarge && (
          <div className="callout warning" role="alert">
            <CircleAlert aria-hidden />
            <p>{tooLarge.text}</p>
            {tooLarge.filter !== undefined && (
              <Button onClick={() => leaveOut(tooLarge.filter!)}>Leave it out</Button>
            )}
          </div>
        )}
        {made?.faults.map((fault, at) => (
          <div key={at} className="callout danger">
            <CircleAlert aria-hidden />
            <p>{fault}</p>
          </div>
        ))}
        {made && <Facts heading="What it holds" facts={made.holds} />}
        {smallestGroup && (
          <div className={`callout ${smallestGroup.rows < FEW_ROWS ? "warning" : ""}`}>
            <Users aria-hidden />
            <p>{smallestGroup.text}</p>
          </div>
        )}
        {made && (
          <Facts
            heading="How it differs from this screen"
            facts={[...made.differences, ...(results?.chosen.length ? [UNFILTERED] : [])]}
          />
        )}
      </div>
      <div className="actions">
        <p className="muted">
          {made && (made.file ? formatBytes(made.file.size) : `About ${formatBytes(made.bytes)}`)}
        </p>
        <Button onClick={() => dialog.current!.close()}>Cancel</Button>
        <Button look="primary" disabled={!made?.file} onClick={save}>
          Save the page
        </Button>
      </div>
    </dialog>
  );
}

function Facts({ heading, facts }: { heading: string; facts: string[] }) {
  if (facts.length === 0) return null;
  return (
    <section>
      <h3>{heading}</h3>
      <ul>
        {facts.map((fact, at) => (
          <li key={at}>{fact}</li>
        ))}
      </ul>
    </section>
  );
}
