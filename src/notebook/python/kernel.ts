// A notebook's Python. The other half is `python/_kindling/cells`.
import type { NamedThing } from "../../api/sql-names.ts";
import { KindlingError, StoppedError, isStopped, messageOf } from "../../core/errors.ts";
import type { Output } from "../../core/output.ts";
import { Progress } from "../../core/progress.ts";
import { taskQueue } from "../../core/task-queue.ts";
import type { Python, StartPython } from "../../python/hosts/python.ts";
import { type ErrorOutput, printed } from "../outputs.ts";
import { sqlDependencies, viewKey } from "../sql/dependencies.ts";
import type { SqlOptions } from "../sql/magic.ts";
import { type RunResult, pythonKey } from "../staleness.ts";
import type { VariableSummary } from "../variable-summary.ts";
import { cellServices } from "./cell-services.ts";
import type { HelpAnswers, HelpRequest } from "./help.ts";
import type { PlainPython } from "./job.ts";

/** An interrupt is lost if it comes just before the cell starts, or if the cell catches it. */
const INTERRUPT_AGAIN_MILLISECONDS = 300;

interface CellReport {
  isStopped: boolean;
  error: Omit<ErrorOutput, "kind"> | null;
  reads: string[];
  writes: string[];
  /** The SQL and the names of tables that it gave to Spark. */
  queries: string[];
  views: string[];
  plain: PlainPython | null;
}

/** Starts Python when a cell or the editor first needs it, and again after it has died. */
export class PythonKernel {
  private started: { python: Python; ready: Promise<unknown> } | undefined;
  private running: { stop(): void } | undefined;
  /** Python would answer a second call in the middle of the first. */
  private readonly enqueue = taskQueue();
  /** Results of SQL cells that Python does not have yet, so that SQL alone never starts it. */
  private readonly results = new Map<string, [frame: unknown, isBounded: boolean]>();
  private summaries: VariableSummary[] = [];

  constructor(
    private readonly start: StartPython | undefined,
    private readonly emit: (output: Output) => void,
  ) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  /** Never rejects. `plain` is the cell without its magics, if it ran to its end. */
  async run(source: string): Promise<{ result: RunResult; plain?: PlainPython }> {
    let repeat: ReturnType<typeof setInterval> | undefined;
    const progress = new Progress("Starting Python", this.emit);
    try {
      const { python, ready } = this.ensureStarted();
      await new Promise((resolve, reject) => {
        this.running = { stop: () => reject(new StoppedError()) };
        // Behind the editor's last question.
        ready.then(() => this.enqueue(() => {})).then(resolve, reject);
      }).finally(() => progress.end("done"));
      this.running = {
        stop() {
          python.interrupt();
          repeat ??= setInterval(() => python.interrupt(), INTERRUPT_AGAIN_MILLISECONDS);
        },
      };
      const report = await this.call<CellReport>("runner.run_cell", source);
      return { result: resultOf(report, repeat !== undefined), plain: report.plain ?? undefined };
    } catch (cause) {
      if (isStopped(cause)) return { result: { status: "stopped", reads: [], writes: [] } };
      const error = { kind: "error", name: "KindlingError", message: messageOf(cause) } as const;
      return { result: { status: "failed", error, reads: [], writes: [] } };
    } finally {
      progress.end("done");
      clearInterval(repeat);
      this.running = undefined;
    }
  }

  stop(): void {
    if (this.running) this.running.stop();
    // A query of another language may be inside one of Python's functions.
    else this.started?.python.interrupt();
  }

  async close(): Promise<void> {
    const { started } = this;
    this.started = undefined;
    await started?.python.close();
  }

  setResult(name: string, frame: unknown, { mostRows }: SqlOptions): void {
    this.results.set(name, [frame, mostRows !== undefined]);
  }

  /** The value of `${name.member}` in a SQL cell. Undefined when Python has no such variable. */
  async sqlValue(path: string[]): Promise<{ value: unknown } | undefined> {
    if (this.started)
      return (await this.call<{ value: unknown } | null>("variables.sql_value", path)) ?? undefined;
    const [value] = this.results.get(path.join(".")) ?? [];
    return value === undefined ? undefined : { value };
  }

  /** The engine's spelling of a path such as `dbfs:/trips.csv`. */
  locate = (path: string): Promise<string> => this.call("variables.engine_path", path);

  /** The workspace as Spark names a folder. */
  root = (): Promise<string> => this.call("variables.workspace_uri");

  async frameAt(path: string[]): Promise<unknown> {
    return (await this.ask("variables.frame_at", path)) ?? undefined;
  }

  /** The variables, or with a path the members of one. */
  async members(path: string[]): Promise<NamedThing[]> {
    return (await this.ask<NamedThing[]>("variables.members", path)) ?? [];
  }

  /** While a cell runs, they are those from before it. */
  async variables(): Promise<VariableSummary[]> {
    this.summaries = (await this.ask<VariableSummary[]>("variables.summaries")) ?? this.summaries;
    const waiting = [...this.results.keys()].filter((name) => !name.startsWith("_"));
    return [
      ...this.summaries.filter(({ name }) => !this.results.has(name)),
      ...waiting.map((name) => ({ name, type: "DataFrame" })),
    ].map((summary) => ({ ...summary, language: "python" }));
  }

  /** Typing starts Python, and the pointer alone does not. */
  async help<Kind extends keyof HelpAnswers>(
    request: HelpRequest<Kind>,
  ): Promise<HelpAnswers[Kind] | undefined> {
    const { kind, before, after, above } = request;
    if (kind !== "hover") this.ensureStarted();
    return (await this.ask<HelpAnswers[Kind] | null>(`help.${kind}`, before, after, above)) ?? undefined;
  }

  /** A question that neither starts Python nor waits for a cell. */
  private async ask<T>(name: string, ...args: unknown[]): Promise<T | undefined> {
    return this.started && !this.running ? this.call<T>(name, ...args).catch(() => undefined) : undefined;
  }

  private call<T>(name: string, ...args: unknown[]): Promise<T> {
    const { python, ready } = this.ensureStarted();
    return this.enqueue(async () => {
      await ready;
      for (const [variable, result] of this.results) {
        await python.call("_kindling.cells.runner.set_result", variable, ...result);
        if (this.results.get(variable) === result) this.results.delete(variable);
      }
      return python.call<T>(`_kindling.cells.${name}`, ...args);
    });
  }

  private ensureStarted(): { python: Python; ready: Promise<unknown> } {
    if (this.started) return this.started;
    if (!this.start) throw new KindlingError("Python cells cannot run here.");
    const python = this.start({
      print: (stream, text) => this.emit(printed(stream, text)),
      services: { cells: cellServices(this.emit) },
    });
    let hasRun = false;
    const ready = python.call("_kindling.cells.runner.start").then(() => (hasRun = true));
    const forget = () => {
      if (this.started?.python !== python) return;
      [this.started, this.summaries] = [undefined, []];
      if (hasRun)
        this.emit({
          kind: "notice",
          text: "Python has ended, and its variables are lost. Run its cells again.",
        });
      else void python.close();
    };
    ready.catch(forget);
    void python.ended.then(forget);
    return (this.started = { python, ready });
  }
}

function resultOf({ error, queries, views, ...report }: CellReport, wasStopped: boolean): RunResult {
  const sql = sqlDependencies(queries.join("\n"));
  const reads = [...report.reads.map(pythonKey), ...sql.reads];
  const writes = [...report.writes.map(pythonKey), ...views.map(viewKey), ...sql.writes];
  if (wasStopped || report.isStopped) return { status: "stopped", reads, writes };
  return error
    ? { status: "failed", error: { kind: "error", ...error }, reads, writes }
    : { status: "ok", reads, writes };
}
