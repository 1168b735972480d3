import { renamedChart, withColumnTypes } from "../../charts/builder/column-types.ts";
import type { ChartSettings } from "../../charts/builder/settings.ts";
import { readCharts, type SavedChart, writeCharts } from "../../charts/builder/stored-charts.ts";
import { messageOf } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import type { Rename } from "../../recipe/renames.ts";
import type { Columns } from "../../recipe/spark-text.ts";
import { sidecarPath } from "../../workspace/table-names.ts";
import { Store } from "../ui/store.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { setSaveState } from "../workspace/save-states.ts";
import { workspace, workspaceFiles } from "../workspace/workspace.ts";

export interface TableCharts {
  charts: SavedChart[];

  /** The stored charts are damaged or from a newer release. They stay until the user makes another. */
  isUnreadable?: boolean;
}

const opened = new Map<string, ChartFile>();

/** A table's charts. Every change is stored at once, and another tab's changes are followed. */
export class ChartFile {
  readonly state = new Store<TableCharts>({ charts: [] });
  private shownId: string | undefined;
  private version: string | undefined;
  private readonly enqueue = taskQueue();
  private unsaved = 0;

  private constructor(private readonly path: string) {
    workspaceFiles.subscribe(() => this.follow());
    this.follow();
  }

  static of(table: string): ChartFile {
    if (!opened.has(table)) opened.set(table, new ChartFile(sidecarPath(table, "chart")));
    return opened.get(table)!;
  }

  get shown(): SavedChart | undefined {
    const { charts } = this.state.get();
    return charts.find(({ id }) => id === this.shownId) ?? charts[0];
  }

  show(id: string): void {
    this.shownId = id;
    this.state.set({ ...this.state.get() });
  }

  /** Changes the chart on screen, or makes the table's first. */
  change(settings: ChartSettings): void {
    const { shown } = this;
    if (shown) this.changeAll((chart) => (chart.id === shown.id ? settings : chart.settings));
    else this.add(settings);
  }

  add(settings: ChartSettings, place = Infinity): void {
    this.shownId = crypto.randomUUID();
    this.save(this.state.get().charts.toSpliced(place, 0, { id: this.shownId, settings }));
  }

  remove(id: string): void {
    const { charts } = this.state.get();
    const place = charts.findIndex((chart) => chart.id === id);
    this.shownId = (charts[place + 1] ?? charts[place - 1])?.id;
    this.save(charts.filter((chart) => chart.id !== id));
  }

  /** Has every chart follow the new names of the table's columns. */
  rename(rename: Rename): void {
    this.changeAll(({ settings }) => renamedChart(settings, rename));
  }

  /** Records the columns' types in the charts that were stored without them. */
  settle(columns: Columns): void {
    this.changeAll(({ settings }) => (settings.madeFor ? settings : withColumnTypes(settings, columns)));
  }

  private changeAll(change: (chart: SavedChart) => ChartSettings): void {
    this.save(this.state.get().charts.map((chart) => ({ id: chart.id, settings: change(chart) })));
  }

  private save(charts: SavedChart[]): void {
    const text = writeCharts(charts);
    if (text === writeCharts(this.state.get().charts)) return;
    this.state.set({ charts });
    this.unsaved++;
    setSaveState(this, {});
    void this.enqueue(async () => {
      try {
        this.version = (await workspace.write(this.path, new TextEncoder().encode(text))).version;
        if (this.unsaved === 1) setSaveState(this, "saved");
      } catch (error) {
        setSaveState(this, { failure: messageOf(error) });
        reportFailure(error);
      } finally {
        this.unsaved--;
      }
    });
  }

  private follow(): void {
    const unreadable = { charts: [], isUnreadable: true };
    this.enqueue(async () => {
      const version = (await workspace.stat(this.path))?.version;
      if (version === this.version) return;
      const charts = version ? readCharts(new TextDecoder().decode(await workspace.read(this.path))) : [];
      this.version = version;
      if (this.unsaved > 0) return;
      this.state.set(charts ? { charts } : unreadable);
    }).catch(() => void (this.unsaved > 0 || this.state.set(unreadable)));
  }
}
