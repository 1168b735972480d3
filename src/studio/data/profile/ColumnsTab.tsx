import "./profile.css";
import { TriangleAlert } from "lucide-react";
import { useState } from "react";
import { countOf } from "../../../core/errors.ts";
import type { Warning } from "../../../profile/types.ts";
import { type Condition, columnOf } from "../../../recipe/conditions.ts";
import type { Step } from "../../../recipe/steps.ts";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { type JobState, useJob } from "../../tables/use-job.ts";
import { Button } from "../../ui/Button.tsx";
import type { TableEdits } from "../table-edits.ts";
import { filterSteps, type View, withFilter } from "../view.ts";
import { ColumnCard } from "./ColumnCard.tsx";
import type { PartProfile } from "./use-profile.ts";

const CARDS_AT_ONCE = 48;
const WARNINGS_AT_ONCE = 20;

interface ColumnsTabProps {
  tables: Tables;
  path: string;
  /** The steps behind the profiled table. */
  steps: Step[];
  rows: number;
  /** How many of them pass the filters. */
  rowsInView: number;
  profile: JobState<PartProfile>;
  view: View;
  actions: TableEdits;
}

export function ColumnsTab({ tables, path, steps, profile, view, actions, ...shownRows }: ColumnsTabProps) {
  const { rows, rowsInView } = shownRows;
  const setFilter = (column: string, filter?: Condition) =>
    actions.setView({ filters: withFilter(view.filters, column, filter) });
  const { columns = [], warnings } = (profile.fresh && profile.value) || {};
  const [most, setMost] = useState(CARDS_AT_ONCE);
  const shown = columns.slice(0, most);
  const isFiltered = filterSteps(view).length > 0;
  const isEnlarged = rowsInView < rows / 5;

  // A column's bars follow every filter but its own, so that its range can still be moved.
  const brushing = useJob<(number[] | undefined)[]>(
    isFiltered &&
      (async (job, show) => {
        const counts: (number[] | undefined)[] = [];
        for (const [place, column] of shown.entries()) {
          const others = filterSteps({ ...view, filters: withFilter(view.filters, column.name, undefined) });
          counts.push(
            others.length > 0 && (column.histogram ?? column.top)
              ? await tables.ask(job, "barCounts", path, [...steps, ...others], place, column)
              : undefined,
          );
          show([...counts]);
        }
        return counts;
      }),
    [JSON.stringify([steps, filterSteps(view)]), profile.busy || shown.length],
  );

  return (
    <div className="columns-tab" aria-busy={profile.busy || brushing.busy}>
      <JobStatus job={profile} label="Profiling the columns" />
      {!profile.busy && <JobStatus job={brushing} label="Counting the rows in view" />}
      {warnings && warnings.length > 0 && <Warnings warnings={warnings} take={actions.take} />}
      <p className="muted">
        {isFiltered
          ? `The coloured bars show the ${countOf(rowsInView, "row")} in view${isEnlarged ? ", enlarged" : ""}. The figures are of all ${rows.toLocaleString("en-US")}.`
          : `${countOf(rows, "row")}. Drag across a histogram, or click a value, to filter the other columns.`}
      </p>
      <ul className="column-cards" aria-label="Columns">
        {shown.map((column, place) => (
          <ColumnCard
            key={place}
            column={column}
            rows={rows}
            actions={actions}
            isEnlarged={isEnlarged}
            passing={isFiltered && brushing.fresh ? brushing.value?.[place] : undefined}
            filter={view.filters.find((filter) => columnOf(filter) === column.name)}
            onFilter={(filter) => setFilter(column.name, filter)}
          />
        ))}
      </ul>
      {columns.length > most && (
        <Button onClick={() => setMost(most + CARDS_AT_ONCE)}>
          Show more ({(columns.length - most).toLocaleString("en-US")} left)
        </Button>
      )}
    </div>
  );
}

function Warnings({ warnings, take }: { warnings: Warning[]; take(step: Step): void }) {
  const [most, setMost] = useState(WARNINGS_AT_ONCE);
  return (
    <ul className="warnings" aria-label="Warnings">
      {warnings.slice(0, most).map(({ kind, column, text }) => (
        <li key={text}>
          <TriangleAlert aria-hidden />
          <p>{text}</p>
          {column !== undefined && (
            <button type="button" className="link" onClick={() => take({ kind: "drop", columns: [column] })}>
              Drop it
            </button>
          )}
          {kind === "repeated-rows" && (
            <button type="button" className="link" onClick={() => take({ kind: "distinct", columns: [] })}>
              Remove repeats
            </button>
          )}
        </li>
      ))}
      {warnings.length > most && (
        <li>
          <button type="button" className="link" onClick={() => setMost(most + 5 * WARNINGS_AT_ONCE)}>
            Show more warnings ({(warnings.length - most).toLocaleString("en-US")} left)
          </button>
        </li>
      )}
    </ul>
  );
}
