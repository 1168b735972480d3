import "./groups.css";
import type { ReactNode } from "react";
import type { TableColumn } from "../../../core/output.ts";
import { tableLabel } from "../../../workspace/table-names.ts";
import { Chart } from "../../outputs/Chart.tsx";
import { Pin, type Pinnable } from "../../reports/pin.tsx";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { JobState } from "../../tables/use-job.ts";
import { TextTable } from "../../ui/TextTable.tsx";
import type { View } from "../view.ts";
import type { Finding } from "./question.ts";

/** What each of the tabs that answer a question is given. */
export interface AskingProps {
  path: string;
  columns: TableColumn[];
  view: View;
  finding: JobState<Finding>;
  onChange(change: Partial<View>): void;
}

interface AnswerProps extends Pick<AskingProps, "path" | "finding"> {
  label: string;
  /** For a chart that a report can compute again. */
  pinned?: Pinnable;
  children?: ReactNode;
}

export function Answer({ path, finding, label, pinned, children }: AnswerProps) {
  const found = finding.fresh ? finding.value : undefined;
  const remarks = found && <p className="muted">{found.remarks.join(" ")}</p>;
  const charts = found?.charts.map((chart, at) => (
    <Chart key={at} chart={chart} actions={<Pin output={chart} from={tableLabel(path)} {...pinned} />} />
  ));
  const tables = found?.tables.map((table) => (
    // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- it scrolls on a narrow screen
    <div
      key={table.label}
      className={`figures ${table.label.toLowerCase()}`}
      role="group"
      aria-label={`${table.label} table`}
      tabIndex={0}
    >
      <TextTable {...table} />
    </div>
  ));
  return (
    <>
      <JobStatus job={finding} label={label} />
      <section className="finding" aria-label="Finding">
        <p className="sentence" aria-live="polite">
          {found?.sentence}
        </p>
        {found?.details ? (
          <>
            <ul>
              {found.details.map((detail, at) => (
                <li key={at}>{detail}</li>
              ))}
            </ul>
            {charts}
            {tables}
            {remarks}
          </>
        ) : (
          <>
            {remarks}
            {children}
            {tables}
            {charts}
          </>
        )}
      </section>
    </>
  );
}
