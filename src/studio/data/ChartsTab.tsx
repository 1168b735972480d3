import { Copy, Plus, Trash2 } from "lucide-react";
import { withColumnTypes } from "../../charts/builder/column-types.ts";
import type { ChartSettings } from "../../charts/builder/settings.ts";
import { suggestAnother, suggestChart } from "../../charts/builder/suggest-chart.ts";
import { chartTitle } from "../../charts/builder/titles.ts";
import type { TablePreview } from "../../notebook/outputs.ts";
import { tableLabel } from "../../workspace/table-names.ts";
import { Chart } from "../outputs/Chart.tsx";
import { Pin } from "../reports/pin.tsx";
import { ChartEditor } from "../tables/ChartEditor.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import type { Tables } from "../tables/tables.ts";
import { useAnswer } from "../tables/use-job.ts";
import { Button } from "../ui/Button.tsx";
import { Menu } from "../ui/Menu.tsx";
import { useStore } from "../ui/store.ts";
import { toast } from "../ui/toasts.tsx";
import { ChartFile } from "./chart-file.ts";

interface ChartsTabProps {
  tables: Tables;
  path: string;
  /** The table after its steps, and after the view's filters too. */
  whole: TablePreview;
  table: TablePreview;
}

/** A table's charts, one at a time. Until the user changes it, the first is a guess that is not stored. */
export function ChartsTab({ tables, path, whole, table }: ChartsTabProps) {
  const file = ChartFile.of(path);
  const { charts } = useStore(file.state);
  const shown = file.shown ?? {
    id: "",
    settings: withColumnTypes(suggestChart("bar", whole), whole.columns),
  };
  const { settings } = shown;
  const job = useAnswer(tables, "chart", table.tableId!, settings);
  const chart = job.error === undefined ? job.value : undefined;

  const add = (next: ChartSettings) => {
    if (charts.length === 0) file.add(settings);
    file.add(withColumnTypes(next, whole.columns));
  };
  const remove = () => {
    const place = charts.indexOf(shown);
    file.remove(shown.id);
    toast({
      text: `Deleted "${chartTitle(settings)}".`,
      action: { label: "Undo", run: () => file.add(settings, place) },
    });
  };
  const all = charts.length > 0 ? charts : [shown];
  const commands = [
    {
      label: "Duplicate",
      icon: Copy,
      onSelect: () => add({ ...settings, title: settings.title && `${settings.title} (copy)` }),
    },
    { label: "Delete", icon: Trash2, onSelect: remove, disabled: charts.length === 0 },
  ];
  const pin = (
    <Pin
      live={{ kind: "chart", table: path, settings }}
      output={job.fresh ? chart : undefined}
      from={tableLabel(path)}
      isFiltered={table.rowCount < whole.rowCount}
    />
  );
  return (
    <div className="table-charts">
      <div className="chart-names">
        <div className="segments" role="group" aria-label="Charts">
          {all.map(({ id, settings: own }) => (
            <button
              key={id}
              type="button"
              title={chartTitle(own)}
              aria-pressed={id === shown.id}
              onClick={() => id && file.show(id)}
            >
              <span className="truncate">{chartTitle(own)}</span>
            </button>
          ))}
        </div>
        <Menu label="More for this chart" items={commands} />
        <Button
          look="quiet"
          icon={Plus}
          onClick={({ detail }) =>
            detail < 2 &&
            add(
              suggestAnother(
                whole,
                all.map((own) => own.settings),
              ),
            )
          }
        >
          New chart
        </Button>
      </div>
      <div className="chart-builder" aria-busy={job.busy}>
        <ChartEditor
          table={whole}
          note={chart?.note}
          settings={settings}
          onChange={(next) => file.change(next)}
        />
        <div className="chart-stage">
          <JobStatus job={job} label="Computing the chart" />
          {chart && <Chart chart={chart} actions={pin} />}
        </div>
      </div>
    </div>
  );
}
