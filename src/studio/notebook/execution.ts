import { isStopped, listNames, messageOf } from "../../core/errors.ts";
import type { CellRunner } from "../../notebook/cell-runner.ts";
import { type Cell, type CodeLanguage, type Notebook, isRunnable } from "../../notebook/document.ts";
import { type CellOutput, appendOutput, isClearing, stopProgress } from "../../notebook/outputs.ts";
import type { PythonHelp } from "../../notebook/python/help.ts";
import type { KnownSqlNames, NamesRequest } from "../../notebook/sql/suggestions.ts";
import { RunLog, type RunResult } from "../../notebook/staleness.ts";
import { stopRunsWith } from "../../tracking/runs/liveness.ts";
import { MemoryStore } from "../../workspace/memory-store.ts";
import { withChecks } from "../assignments/with-checks.ts";
import { Runtime } from "../runtime/runtime.ts";
import { Tables } from "../tables/tables.ts";
import { Store } from "../ui/store.ts";
import { workspace } from "../workspace/workspace.ts";
import { CellEdits } from "./cell-edits.ts";

const STOP_GRACE_MILLISECONDS = 1000;
const OUTPUT_BATCH_MILLISECONDS = 60;
/** Drawing takes CPU from the fit, so progress is drawn at this interval, in step with the spinners. */
const PROGRESS_BEAT_MILLISECONDS = 250;

export type CellRun =
  { status: "running" | "stopping" } | { status: RunResult["status"]; milliseconds: number };

interface ExecutionOptions {
  /** Called with the cell whose failure ended a run of several cells. */
  onFailure?(cellId: string): void;
  /** Its cells get an empty workspace in memory, and not the user's. */
  isApart?: boolean;
}

/** Runs a notebook's cells in its runtime, one at a time, and writes their outputs into it. */
export class Execution {
  /** The ids of the cells that wait for their turn. */
  readonly queue = new Store<readonly string[]>([]);
  /** The cells that run or have run since the runtime started. */
  readonly runs = new Store<ReadonlyMap<string, CellRun>>(new Map());
  /** The id of the cell that is running. */
  readonly active = new Store<string | undefined>(undefined);
  readonly tables = new Tables(() => this.liveRuntime());
  log = new RunLog();
  private runtime: Runtime | undefined;

  private count = 0;
  /** Late prints, as from a timer, go to the cell that ran last. */
  private outputCellId = "";
  private pending: CellOutput[] = [];
  private flushDue = 0;

  private readonly edits: CellEdits;

  constructor(
    private readonly notebook: Store<Notebook>,
    private readonly options: ExecutionOptions,
  ) {
    this.edits = new CellEdits(notebook);
  }

  run(ids: string[]): void {
    this.queue.set([...new Set([...this.queue.get(), ...ids])]);
    if (this.active.get() === undefined) void this.drain();
  }

  /** Asks the cell to stop, which keeps the variables. If it does not, its runtime is ended. */
  stop(): void {
    this.queue.set([]);
    const [id, runtime] = [this.active.get(), this.runtime];
    if (id === undefined || this.runs.get().get(id)?.status !== "running") return;
    const stopping: CellRun = { status: "stopping" };
    this.setRun(id, stopping);
    runtime?.call((service) => service.stop()).catch(() => {});
    setTimeout(() => {
      const isStuck = () => this.runs.get().get(id) === stopping;
      if (!isStuck()) return;
      void stopRunsWith(workspace, () => {
        if (!isStuck()) return;
        this.pending.push({ kind: "notice", text: lossNotice(this.log.variables()) });
        this.restart();
      });
    }, STOP_GRACE_MILLISECONDS);
  }

  /** Forgets every variable and frees the runtime's memory. The next run starts a new one. */
  restart(): void {
    this.queue.set([]);
    this.runtime?.end();
    this.runtime = undefined;
    this.log = new RunLog();
    this.count = 0;
    this.runs.set(new Map());
  }

  /** Starts the runtime if need be, since saved tables can be completed before any cell has run. */
  sqlNames = (request: NamesRequest): Promise<KnownSqlNames> =>
    this.liveRuntime().call((service) => service.sqlNames({ language: this.language, ...request }));

  pythonHelp: PythonHelp = async (request) =>
    request.kind === "hover" && !this.runtime
      ? undefined
      : this.liveRuntime().call((service) => service.pythonHelp(request) as Promise<never>);

  contents = () => this.liveRuntime().call((service) => service.contents(this.language));

  sparkJob = (...request: Parameters<CellRunner["journal"]["export"]>) =>
    this.liveRuntime().call((service) => service.sparkJob(...request));

  /** Frees the results that a cell's grids page from. Their first rows stay. */
  releaseTables(id: string): void {
    this.edits.change(id, (cell) => ({ outputs: cell.outputs.map(this.release) }));
  }

  private release = (output: CellOutput): CellOutput => {
    if (output.kind !== "table" || !output.tableId) return output;
    const { tableId, ...firstRows } = output;
    this.runtime?.call((service) => service.release(tableId)).catch(() => {});
    return firstRows;
  };

  private get language() {
    return this.notebook.get().language;
  }

  private liveRuntime(): Runtime {
    if (this.runtime?.ended) this.runtime = undefined;
    return (this.runtime ??= new Runtime(
      (output) => this.receive(output),
      (reason) => this.recover(reason),
      this.options.isApart ? new MemoryStore() : undefined,
    ));
  }

  /** After a crash, says under the cell that ran last what has to run again. */
  private recover(reason: Error): void {
    const ran = this.notebook.get().cells.flatMap(({ id }, at) => (this.runs.get().has(id) ? [at + 1] : []));
    const variables = this.log.variables();
    if (ran.length > 0) this.receive({ kind: "notice", text: crashNotice(reason, variables, ran) });
    this.restart();
  }

  private async drain(): Promise<void> {
    while (this.queue.get().length > 0) {
      const [id, ...rest] = this.queue.get();
      this.queue.set(rest);
      const cell = this.notebook.get().cells.find((other) => other.id === id);
      if (cell && isRunnable(cell) && (await this.runCell(cell)) === "failed") {
        if (this.queue.get().length > 0) this.options.onFailure?.(id);
        this.queue.set([]);
      }
    }
    this.active.set(undefined);
  }

  private async runCell(cell: Cell & { language: CodeLanguage }): Promise<RunResult["status"]> {
    const { id, language, source, resultName } = cell;
    const runtime = this.liveRuntime();
    runtime.refusedOrigins.clear();
    this.flush();
    this.releaseTables(id);
    const { log } = this;
    // Stored as stopped until it ends, which is the right status if the tab closes first.
    const started = log.record(this.notebook.get().cells, cell, { reads: [], writes: [] }, true);
    this.edits.change(id, () => ({ outputs: [], executionCount: ++this.count, lastRun: started }));
    this.outputCellId = id;
    this.active.set(id);
    this.setRun(id, { status: "running" });

    const start = performance.now();
    const { notebook, options } = this;
    const emit = (output: CellOutput) => this.receive(output);
    const result = await withChecks({ notebook, cell, runtime, emit, isApart: options.isApart }, () =>
      runtime.call<RunResult>((service) =>
        service.run({ language, source, resultName, notebookLanguage: this.language }),
      ),
    ).catch(lostRun);
    if (result.status === "failed") this.pending.push(result.error);
    this.flush();
    const lastRun = log.record(this.notebook.get().cells, cell, result, result.status === "stopped");
    this.edits.change(id, ({ outputs }) => ({ outputs: stopProgress(outputs), lastRun }));
    this.setRun(id, { status: result.status, milliseconds: performance.now() - start });
    return result.status;
  }

  /** Outputs are drawn in batches, so a chatty cell cannot hold up typing. */
  private receive(output: CellOutput): void {
    const now = performance.now();
    const wait =
      output.kind === "progress"
        ? PROGRESS_BEAT_MILLISECONDS - (now % PROGRESS_BEAT_MILLISECONDS)
        : OUTPUT_BATCH_MILLISECONDS;
    if (this.pending.push(output) > 1 && this.flushDue <= now + wait) return;
    this.flushDue = now + wait;
    setTimeout(() => this.flush(), wait);
  }

  private flush(): void {
    const arrived = this.pending.splice(0);
    if (arrived.length === 0) return;
    const clearedAt = arrived.findLastIndex(isClearing);
    if (clearedAt >= 0) {
      this.releaseTables(this.outputCellId);
      arrived.slice(0, clearedAt).forEach(this.release);
    }
    this.edits.change(this.outputCellId, ({ outputs }) => ({
      outputs: arrived.reduce(appendOutput, outputs),
    }));
    const passed = arrived.flatMap((made) => (made.kind === "verdict" && made.passed ? [made.exercise] : []));
    if (passed.length === 0) return;
    this.notebook.patch({
      passedExercises: [...new Set([...this.notebook.get().passedExercises, ...passed])],
    });
  }

  private setRun(id: string, run: CellRun): void {
    this.runs.set(new Map(this.runs.get()).set(id, run));
  }
}

/** The result of a cell whose runtime ended under it. */
function lostRun(reason: unknown): RunResult {
  if (isStopped(reason)) return { status: "stopped", reads: [], writes: [] };
  const error = { kind: "error", name: "KindlingError", message: messageOf(reason) } as const;
  return { status: "failed", error, reads: [], writes: [] };
}

function lossNotice(variables: string[]): string {
  const named = variables.length > 0 ? ` (${listNames(variables, 8)})` : "";
  return (
    `This cell did not stop within a second, so the runtime was restarted. Its variables${named} and ` +
    "temporary views are lost: run the cells above again. Your code, outputs and files are kept."
  );
}

function crashNotice(reason: Error, variables: string[], cells: number[]): string {
  const named = variables.length > 0 ? ` (${listNames(variables, 8)})` : "";
  return (
    `${reason.message} This notebook's variables${named} and temporary views are lost: run ` +
    `${cells.length > 1 ? "cells" : "cell"} ${cells.join(", ")} again. Your code, outputs and files are kept.`
  );
}
