import "./tables.css";
import { SlidersHorizontal } from "lucide-react";
import { useEffect, useMemo, useState } from "react";
import { withColumnTypes } from "../../charts/builder/column-types.ts";
import type { ChartSettings, ChartType } from "../../charts/builder/settings.ts";
import { suggestChart } from "../../charts/builder/suggest-chart.ts";
import type { ChartedTable, DrawnChart } from "../../notebook/document.ts";
import { Chart } from "../outputs/Chart.tsx";
import { Grid } from "../outputs/Grid.tsx";
import { PlanButton } from "../plan/PlanButton.tsx";
import { Pin } from "../reports/pin.tsx";
import { Button } from "../ui/Button.tsx";
import { ChartControls } from "./ChartControls.tsx";
import { ALL_CHART_TYPES, ChartTypes } from "./ChartTypes.tsx";
import { ExportMenu } from "./ExportMenu.tsx";
import { JobStatus } from "./JobStatus.tsx";
import { refOf, type Tables } from "./tables.ts";
import { STOPPED, useJob } from "./use-job.ts";

const VIEWS = ["table", ...ALL_CHART_TYPES] as const;

interface TableOutputProps {
  table: ChartedTable;
  tables: Tables;
  /** Whether the runtime that made it still runs. */
  isLive: boolean;
  /** Null shows the grid. */
  settings: ChartSettings | null;
  onSettings(settings: ChartSettings | null): void;
  onDrawn(drawn: DrawnChart): void;
}

/** A cell's result, as a grid or as a chart of all its rows. */
export function TableOutput({ table, tables, isLive, settings, onSettings, onDrawn }: TableOutputProps) {
  const { columns, drawn } = table;
  const ref = refOf(table, isLive);
  const [earlier, setEarlier] = useState<ChartSettings>();
  // The controls come out when a type is chosen, or the chart fails. A chart that was made earlier is only read.
  const [isEditing, setEditing] = useState(false);
  const [failure, setFailure] = useState<string>();
  const wanted = useMemo(() => settings && JSON.stringify(settings), [settings]);
  const isDrawn = drawn?.settings === wanted;
  const job = useJob<DrawnChart>(
    settings !== null &&
      !isDrawn &&
      ref !== undefined &&
      (async (running) => ({
        settings: wanted!,
        chart: await tables.ask(running, "chart", ref, settings),
      })),
    [wanted, table.rows],
  );
  if (job.error !== undefined && job.error !== STOPPED && failure !== job.error) {
    setFailure(job.error);
    setEditing(true);
  }
  const made = job.fresh ? job.value : undefined;
  useEffect(() => void (made && onDrawn(made)), [made, onDrawn]);

  const choose = (view: ChartType | "table") => {
    setEarlier(settings ?? earlier);
    setEditing(true);
    onSettings(
      view === "table" ? null : withColumnTypes(suggestChart(view, table, settings ?? earlier), columns),
    );
  };
  return (
    <div className="table-output">
      {settings ? (
        <div className="chart-builder" aria-busy={job.busy}>
          {isEditing && (
            <ChartControls note={drawn?.chart.note} table={table} settings={settings} onChange={onSettings} />
          )}
          <JobStatus job={job} label="Computing the chart" />
          {!isDrawn && !ref && (
            <p className="callout">Run the cell to draw this chart from all of its rows.</p>
          )}
          {drawn && (isDrawn || job.busy) && <Chart chart={drawn.chart} />}
        </div>
      ) : (
        <Grid table={table} readPage={isLive ? tables.readPage : undefined} />
      )}
      <div className="table-tools">
        <ChartTypes views={VIEWS} current={settings?.type ?? "table"} onChoose={choose} />
        {settings && (
          <Button
            look="quiet"
            icon={SlidersHorizontal}
            aria-expanded={isEditing}
            onClick={() => setEditing(!isEditing)}
          >
            Settings
          </Button>
        )}
        <Pin output={settings ? (isDrawn ? drawn?.chart : undefined) : table} />
        <PlanButton tables={tables} subject={typeof ref === "string" ? { tableId: ref } : undefined} />
        <ExportMenu tables={tables} table={ref} name="result" look="quiet" />
      </div>
    </div>
  );
}
