import { isStopped, messageOf } from "../../core/errors.ts";
import type { Run, Session } from "../../frame/run.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { inBackground } from "../../core/threads.ts";
import type { Transformer } from "../../ml/stage.ts";
import { newId, runPath } from "../paths.ts";
import { jsonBytes } from "../stored-json.ts";
import { HEARTBEAT_FILE, HEARTBEAT_MILLISECONDS, heartbeatBytes, holdRun } from "./liveness.ts";
import type { StoredRun } from "./run-format.ts";

/** A loop may log thousands of steps a second, and they share a write. */
const WRITE_MILLISECONDS = 250;

export type RunStart = Pick<StoredRun, "experiment" | "kind"> &
  Partial<Pick<StoredRun, "name" | "tags" | "params" | "seed" | "source" | "validation">> & {
    /** Turns the fitted stages into the model that the run delivers. */
    complete?: (fitted: Transformer, run: Run) => Promise<Transformer>;
  };

/** The one writer of a run's record, from its start to its end. */
export class RunWriter {
  readonly id = newId();
  readonly record: StoredRun;
  /** The delivered model, and a way to refit a trial. Both last only as long as the runtime. */
  model?: Transformer;
  refit?: (iteration: number | undefined, run: Run) => Promise<Transformer>;
  readonly complete: RunStart["complete"];
  private readonly heartbeat: ReturnType<typeof setInterval>;
  private due: ReturnType<typeof setTimeout> | undefined;
  private lastWrite = -Infinity;
  private readonly enqueue = taskQueue();
  private hasWarned = false;
  private hasHeartbeat = false;
  /** The liveness lock. It is taken before the first write, so that no reader sees the run without it. */
  private readonly lock = holdRun(this.id);
  private ending?: Promise<void>;

  constructor(
    private readonly session: Session,
    { complete, ...start }: RunStart,
  ) {
    this.complete = complete;
    const now = new Date().toISOString();
    this.record = {
      ...start,
      tags: { ...start.tags },
      params: { ...start.params },
      metrics: {},
      status: "running",
      startedAt: now,
      updatedAt: now,
    };
    const beat = () =>
      this.enqueue(() => this.write(HEARTBEAT_FILE, heartbeatBytes())).catch(() => undefined);
    this.heartbeat = inBackground(setInterval(beat, HEARTBEAT_MILLISECONDS));
  }

  get isLive(): boolean {
    return this.record.status === "running";
  }

  /** Stores the record now, or soon if it was only just stored. */
  changed(): Promise<void> {
    const wait = this.lastWrite + WRITE_MILLISECONDS - performance.now();
    if (wait <= 0) return this.save();
    this.due ??= setTimeout(() => void this.bestEffort(() => this.save()), wait);
    return Promise.resolve();
  }

  save(): Promise<void> {
    clearTimeout(this.due);
    this.due = undefined;
    this.lastWrite = performance.now();
    return this.enqueue(async () => {
      this.record.updatedAt = new Date().toISOString();
      const hasSteps = [this.record.source, this.record.validation].some((table) => table?.steps.length);
      await this.lock;
      await this.write("run.json", jsonBytes(this.record, this.record.forecast ? 3 : hasSteps ? 2 : 1));
      if (this.isLive && !this.hasHeartbeat) await this.write(HEARTBEAT_FILE, heartbeatBytes());
      this.hasHeartbeat = true;
      this.lastWrite = performance.now();
    });
  }

  async end(status: "finished" | "stopped" | "failed", error?: string): Promise<void> {
    if (!this.isLive) return this.ending;
    clearInterval(this.heartbeat);
    Object.assign(this.record, {
      status,
      error,
      endedAt: new Date().toISOString(),
    });
    this.ending = this.save()
      .then(() => this.session.host.files.remove(runPath(this.id, HEARTBEAT_FILE)))
      .finally(async () => (await this.lock)());
    return this.ending;
  }

  endBy(error: unknown): Promise<void> {
    return this.bestEffort(() =>
      isStopped(error) ? this.end("stopped") : this.end("failed", messageOf(error)),
    );
  }

  /** Turns a failure to record, as on a full disk, into one notice, so that the fit still gives its model. */
  async bestEffort(work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (this.hasWarned || isStopped(error)) return;
      this.hasWarned = true;
      const text = `This run is not fully recorded under Experiments. ${messageOf(error)}`;
      this.session.host.emit({ kind: "notice", text });
    }
  }

  private write(name: string, bytes: Uint8Array): Promise<unknown> {
    return this.session.host.files.write(runPath(this.id, name), bytes);
  }
}
