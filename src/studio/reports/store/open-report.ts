import { messageOf } from "../../../core/errors.ts";
import { taskQueue } from "../../../core/task-queue.ts";
import type { Report } from "../../../reports/format.ts";
import { baseName, REPORT_EXTENSION } from "../../../workspace/paths.ts";
import { Store } from "../../ui/store.ts";
import { setSaveState } from "../../workspace/save-states.ts";
import { freePath, workspace, workspaceFiles } from "../../workspace/workspace.ts";
import { isSame, mergeReports } from "./merge.ts";
import { fileStem, loadReport, locate, type StoredReport } from "./report-files.ts";
import { dropEdits, type Edits, keepEdits, recoverEdits, saveEdits } from "./unsaved-edits.ts";

const DELAY_MILLISECONDS = 250;
const RETRY_MILLISECONDS = 5000;
/** Edits of one thing that follow each other this closely, as typing does, are undone together. */
const BURST_MILLISECONDS = 1500;

interface Change {
  from: Report;
  to: Report;
}

export interface ReportState {
  path: string;
  report?: Report;
  /** Why the file cannot be shown. */
  problem?: string;
  undoable: Change[];
  redoable: Change[];
}

/** A report in its editor. Changes are stored within a moment, and merged with those of other tabs. */
export class OpenReport {
  readonly state: Store<ReportState>;
  private readonly writer = crypto.randomUUID();
  private readonly enqueue = taskQueue();
  private stored: StoredReport | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private onRename: ((path: string) => void) | undefined;
  private burst: { topic?: string; time: number } | undefined;

  constructor(path: string) {
    this.state = new Store<ReportState>({ path, undoable: [], redoable: [] });
  }

  /** Loads the file and follows it, until the function that it returns is called. */
  follow(onRename: (path: string) => void): () => void {
    this.onRename = onRename;
    void this.enqueue(recoverEdits);
    void this.refresh();
    const stop = workspaceFiles.subscribe(() => void this.refresh());
    return () => {
      stop();
      this.onRename = undefined;
      void this.save();
    };
  }

  change(edit: (report: Report) => Report, topic?: string): void {
    const { report: from, undoable } = this.state.get();
    if (!from) return;
    const to = edit(from);
    if (isSame(from, to)) return;
    const [last, time] = [undoable.at(-1), Date.now()];
    const goesOn =
      topic !== undefined &&
      last?.to === from &&
      this.burst?.topic === topic &&
      time - this.burst.time < BURST_MILLISECONDS;
    this.burst = { topic, time };
    this.show({
      report: to,
      undoable: goesOn ? undoable.with(-1, { from: last.from, to }) : [...undoable, { from, to }],
      redoable: [],
    });
  }

  undo = (): void => this.reverse("undoable", "redoable");
  redo = (): void => this.reverse("redoable", "undoable");

  /** Never rejects: a failure shows in the status bar, and the save is tried again. */
  save(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.enqueue(async () => {
      try {
        const { edits } = this;
        if (edits) this.accept(await saveEdits(edits), edits.report);
        dropEdits(this.writer);
        if (this.edits) return;
        setSaveState(this, "saved");
        removeEventListener("beforeunload", this.rescue);
        removeEventListener("pagehide", this.rescue);
      } catch (error) {
        setSaveState(this, { failure: messageOf(error) });
        this.timer ??= setTimeout(() => this.save(), RETRY_MILLISECONDS);
      }
    });
  }

  /** Names the file after the report's title. */
  async nameAfterTitle(): Promise<void> {
    await this.save();
    await this.enqueue(async () => {
      const { path, report } = this.state.get();
      const [folder, stem] = [path.slice(0, -baseName(path).length), fileStem(report!.title)];
      if (path === folder + stem + REPORT_EXTENSION) return;
      const next = await freePath(folder + stem + REPORT_EXTENSION);
      await workspace.move(path, next);
      this.accept({ ...this.stored!, path: next }, this.stored!.report);
    });
  }

  get edits(): Edits | undefined {
    const { report } = this.state.get();
    const { stored: base, writer } = this;
    return base && report && report !== base.report ? { writer, base, report } : undefined;
  }

  /** Takes back one of this editor's changes, and keeps what was changed elsewhere since. */
  private reverse(source: "undoable" | "redoable", target: "undoable" | "redoable"): void {
    const state = this.state.get();
    const change = state[source].at(-1);
    if (!change || !state.report) return;
    const report = mergeReports(change.to, change.from, state.report);
    this.burst = undefined;
    this.show({
      report,
      [source]: state[source].slice(0, -1),
      [target]: [...state[target], { from: state.report, to: report }],
    });
  }

  private show(change: Partial<ReportState>): void {
    this.state.patch(change);
    setSaveState(this, {});
    addEventListener("beforeunload", this.rescue);
    addEventListener("pagehide", this.rescue);
    this.timer ??= setTimeout(() => this.save(), DELAY_MILLISECONDS);
  }

  private readonly rescue = (event: Event): void => {
    if (this.edits && !keepEdits(this.edits)) event.preventDefault();
  };

  /** Takes up what the file holds, with whatever was edited here after `seen`. */
  private accept(stored: StoredReport, seen: Report | undefined): void {
    const { report: ours, path } = this.state.get();
    const theirs = seen && isSame(seen, stored.report) ? seen : stored.report;
    this.stored = { ...stored, report: theirs };
    const report = !ours || !seen || ours === seen ? theirs : mergeReports(seen, ours, theirs);
    this.state.patch({ report, ...(!stored.isInBin && { path: stored.path, problem: undefined }) });
    if (!stored.isInBin && stored.path !== path) this.onRename?.(stored.path);
  }

  private refresh(): Promise<void> {
    return this.enqueue(async () => {
      const { path, problem } = this.state.get();
      try {
        const file = await locate(path, this.stored?.identity);
        if (file && file.version === this.stored?.version && file.path === path && !problem) return;
        this.accept(await loadReport(file?.path ?? path), this.stored?.report);
      } catch (error) {
        this.state.patch({ problem: messageOf(error) });
      }
    });
  }
}
