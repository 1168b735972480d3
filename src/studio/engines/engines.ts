import { messageOf } from "../../core/errors.ts";
import { Store } from "../ui/store.ts";
import { toast } from "../ui/toasts.tsx";
import { lastCrash, reportCrash } from "./crashes.ts";
import { EngineSet, type EngineUse } from "./engine-set.ts";
import { Restarts } from "./restarts.ts";

/** The size of DuckDB's module, from vite.config.ts. A host that compresses it does not tell. */
declare const ENGINE_BYTES: number;

const POLL_MILLISECONDS = 2000;
/** Errors after which an engine cannot be used again. Running out of memory in one query is not one. */
const FATAL = /FATAL|invalidated|RuntimeError|unreachable|out of bounds|Aborted|signature mismatch/;

export type EngineStatus =
  | { state: "starting"; fraction: number }
  | { state: "failed"; message: string }
  | ({ state: "ready" } & EngineUse);

export const engineStatus = new Store<EngineStatus>({ state: "starting", fraction: 0 });
const restarts = new Restarts();
let current: EngineSet | undefined;

/** This tab's engines. They start once the first screen is drawn, and again after a crash. */
export function engines(): EngineSet {
  if (!current) {
    engineStatus.set({ state: "starting", fraction: 0 });
    current = new EngineSet(
      (bytes) => engineStatus.set({ state: "starting", fraction: bytes / ENGINE_BYTES }),
      (engine) =>
        toast({
          text: `The ${engine === "pool" ? "workers that scan and train did not stop, so they were" : "query engine did not stop, so it was"} restarted. Variables are kept, and cached rows are computed again when they are needed.`,
          problem: true,
        }),
    );
    void supervise(current);
  }
  return current;
}

addEventListener("online", () => engineStatus.get().state === "failed" && engines());

async function supervise(set: EngineSet): Promise<void> {
  let hasStarted = false;
  try {
    await set.ready;
    hasStarted = true;
    await Promise.race([poll(set), set.failed]);
  } catch (error) {
    set.terminate();
    // The next runtime tries again, even when nothing restarts now.
    current = undefined;
    engineStatus.set({ state: "failed", message: messageOf(error) });
    if (hasStarted) reportCrash("An engine");
    else lastCrash.set(error as Error);
    if (hasStarted && restarts.take()) engines();
  }
}

async function poll(set: EngineSet): Promise<void> {
  while (set === current) {
    await set.use().then(
      (use) => set === current && engineStatus.set({ state: "ready", ...use }),
      (error) => FATAL.test(String(error)) && Promise.reject(error),
    );
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}
