import { Chart } from "../charts/chart.ts";
import { Action } from "../core/actions.ts";
import type { Output } from "../core/output.ts";
import { withShippedFiles } from "../datasets/shipped-files.ts";
import { toPySpark } from "../export/pyspark/index.ts";
import type { Journal } from "../frame/journal.ts";
import { SessionState, setActiveSession } from "../frame/session-state.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { loadCachedFeatures } from "../ml/training-data.ts";
import { attachPool } from "../ml/pool.ts";
import { recordSearches } from "../tracking/runs/record-searches.ts";
import type { FileStore } from "../workspace/file-store.ts";
import { display } from "./display.ts";
import { EngineClient } from "./engine-client.ts";
import type { EnginePorts } from "./engine-host.ts";
import { RESULT_MEMBERS } from "./missing-await.ts";

export interface SessionHost {
  files: FileStore;
  /** Ends the requests for URLs that are under way, and the waits between them. */
  stopDownloads(): void;
  /** A file that ships with Kindling. */
  readDataset(name: string): Promise<Uint8Array>;
  emit(output: Output): unknown;
}

/** What a cell runner needs beyond the public names. */
export interface SessionControl {
  journal: Journal;
  /** Shows a DataFrame or chart. False for any other value. */
  present(value: unknown): Promise<boolean>;
  isAction(value: unknown): boolean;
  /** Waits for every action so far, and rejects with the first failure that nobody waited for. */
  settled(): Promise<void>;
  /** Runs `task` now, or after the actions that are pending. */
  inOrder(task: () => void): void;
  /** Stop: pending and new actions fail with a `StoppedError` until `resume`. */
  interrupt(): void;
  resume(): void;
}

/** Binds `spark` and the other public names on this thread to the engines behind the ports. */
export function openSession(
  ports: EnginePorts,
  host: SessionHost,
  { runsCells = true } = {},
): SessionControl {
  const engines = new EngineClient(ports, (engine) => session.forget(engine));
  const { pool } = engines;
  const session: SessionState = new SessionState({
    get database() {
      return engines.database;
    },
    settle: (insists) => engines.settle(insists),
    files: withShippedFiles(host.files, (name) => host.readDataset(name)),
    codec: (signal) => pool.codec(signal),
    rangeParser: (signal) => pool.rangeParser(signal),
    withEngines: (signal, use) => pool.withEngines(signal, use),
    emit: (output) => host.emit(output),
    onCached: loadCachedFeatures,
    toPySpark,
  });
  // In an ordinary program, a failure that nobody waits for should be an unhandled rejection.
  session.actions.keepsFailures = runsCells;
  session.actions.resultMembers = RESULT_MEMBERS;
  attachPool(session, pool);
  recordSearches(session);
  setActiveSession(session);

  return {
    journal: session.journal,
    async present(pending) {
      const value = await pending;
      const canShow = value instanceof DataFrame || value instanceof Chart;
      if (canShow) await display(value);
      return canShow;
    },
    isAction: (value) => value instanceof Action,
    settled: () => session.actions.settled(),
    inOrder: (task) => session.actions.inOrder(task),
    interrupt() {
      session.interrupt();
      host.stopDownloads();
    },
    resume: () => session.resume(),
  };
}
