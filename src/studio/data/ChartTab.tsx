import type { ChartSettings } from "../../charts/builder/settings.ts";
import { suggestChart } from "../../charts/builder/suggest-chart.ts";
import type { TablePreview } from "../../notebook/outputs.ts";
import { Chart } from "../outputs/Chart.tsx";
import { ChartControls } from "../tables/ChartControls.tsx";
import { ALL_CHART_TYPES, ChartTypes } from "../tables/ChartTypes.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import type { Tables } from "../tables/tables.ts";
import { useAnswer } from "../tables/use-job.ts";
import type { View } from "./view.ts";

interface ChartTabProps {
  tables: Tables;
  table: TablePreview;
  settings: ChartSettings;
  onChange(settings: ChartSettings): void;
}

export function ChartTab({ tables, table, settings, onChange }: ChartTabProps) {
  const { tableId } = table;
  const chart = useAnswer(tables, "chart", tableId!, settings);
  return (
    <div className="chart-builder" aria-busy={chart.busy}>
      <ChartTypes
        views={ALL_CHART_TYPES}
        current={settings.type}
        onChoose={(type) => onChange(suggestChart(type, table, settings))}
      />
      <ChartControls note={chart.value?.note} table={table} settings={settings} onChange={onChange} />
      <JobStatus job={chart} label="Computing the chart" />
      {chart.value && chart.error === undefined && <Chart chart={chart.value} />}
    </div>
  );
}

/** The user's chart, or else a guess. */
export function chartFor({ chart }: View, table: TablePreview): ChartSettings {
  return chart ?? suggestChart("bar", table);
}
