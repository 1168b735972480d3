import { withColumnTypes } from "../../charts/builder/column-types.ts";
import { suggestChart } from "../../charts/builder/suggest-chart.ts";
import { ChartControls, type ChartControlsProps } from "./ChartControls.tsx";
import { ALL_CHART_TYPES, ChartTypes } from "./ChartTypes.tsx";

/** A chart's type and all of its settings. In a narrow place they stand in two columns. */
export function ChartEditor(props: ChartControlsProps) {
  const { table, settings, onChange } = props;
  return (
    <div className="chart-editor">
      <ChartTypes
        views={ALL_CHART_TYPES}
        current={settings.type}
        onChoose={(type) => onChange(withColumnTypes(suggestChart(type, table, settings), table.columns))}
      />
      <ChartControls {...props} />
    </div>
  );
}
