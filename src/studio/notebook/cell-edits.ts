import type { ChartSettings } from "../../charts/builder/settings.ts";
import {
  type Cell,
  type ChartedTable,
  type DrawnChart,
  type Notebook,
  withCell,
} from "../../notebook/document.ts";
import { lastRunOf } from "../../notebook/staleness.ts";
import type { Store } from "../ui/store.ts";

/** Changes inside one cell of a notebook. */
export class CellEdits {
  constructor(private readonly notebook: Store<Notebook>) {}

  setSource(id: string, source: string): void {
    this.change(id, (cell) => ({ source, lastRun: lastRunOf(cell) }));
  }

  setResultName(id: string, name: string): void {
    this.change(id, (cell) => ({ resultName: name || undefined, lastRun: lastRunOf(cell) }));
  }

  /** Shows the cell's table at index `place` as a chart, or as a grid if `settings` is null. */
  setChart(id: string, place: number, settings: ChartSettings | null): void {
    this.change(id, ({ charts = [], outputs }) => {
      const all = Array.from({ length: Math.max(charts.length, place + 1) }, (_, at) =>
        at === place ? settings : (charts[at] ?? null),
      );
      const { rows } = outputs.filter((output) => output.kind === "table")[place];
      return {
        charts: all.some(Boolean) ? all : undefined,
        outputs: settings ? outputs : withDrawn(outputs, rows, undefined),
      };
    });
  }

  /** Stores a chart with the table output of these rows, unless the cell has run again since. */
  keepChart(id: string, rows: ChartedTable["rows"], drawn: DrawnChart): void {
    this.change(id, ({ outputs }) => ({ outputs: withDrawn(outputs, rows, drawn) }));
  }

  change(id: string, change: (cell: Cell) => Partial<Cell>): void {
    this.notebook.set(withCell(this.notebook.get(), id, change));
  }
}

function withDrawn(outputs: Cell["outputs"], rows: ChartedTable["rows"], drawn: DrawnChart | undefined) {
  return outputs.map((output) =>
    output.kind === "table" && output.rows === rows ? { ...output, drawn } : output,
  );
}
