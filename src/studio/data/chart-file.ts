import * as v from "valibot";
import { ChartSettings } from "../../charts/builder/settings.ts";
import { messageOf } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { Store } from "../ui/store.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { setSaveState } from "../workspace/save-states.ts";
import { workspace, workspaceFiles } from "../workspace/workspace.ts";
import { chartPath } from "./old-charts.ts";

const VERSION = 1;
const Stored = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ version: v.literal(VERSION), chart: ChartSettings }),
);

export interface TableChart {
  chart?: ChartSettings;
  /** The stored chart is damaged or from a newer release. It stays until the user makes another. */
  isUnreadable?: boolean;
}

const opened = new Map<string, ChartFile>();

/** A table's chart. Every change is stored at once, and another tab's changes are followed. */
export class ChartFile {
  readonly state = new Store<TableChart>({});
  private version: string | undefined;
  private readonly enqueue = taskQueue();
  private unsaved = 0;

  private constructor(private readonly path: string) {
    workspaceFiles.subscribe(() => this.follow());
    this.follow();
  }

  static of(dataPath: string): ChartFile {
    if (!opened.has(dataPath)) opened.set(dataPath, new ChartFile(chartPath(dataPath)));
    return opened.get(dataPath)!;
  }

  change(chart: ChartSettings): void {
    if (JSON.stringify(chart) === JSON.stringify(this.state.get().chart)) return;
    this.state.set({ chart });
    this.unsaved++;
    setSaveState(this, {});
    void this.enqueue(async () => {
      try {
        const bytes = new TextEncoder().encode(JSON.stringify({ version: VERSION, chart }));
        this.version = (await workspace.write(this.path, bytes)).version;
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
    this.enqueue(async () => {
      const version = (await workspace.stat(this.path))?.version;
      if (version === this.version) return;
      const stored =
        version && v.safeParse(Stored, new TextDecoder().decode(await workspace.read(this.path)));
      this.version = version;
      if (this.unsaved > 0) return;
      this.state.set(!stored ? {} : stored.success ? { chart: stored.output.chart } : { isUnreadable: true });
    }).catch(() => void (this.unsaved > 0 || this.state.set({ isUnreadable: true })));
  }
}
