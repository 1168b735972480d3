// Whether a run's writer still lives. Its heartbeat pauses while a cell computes or a tab is throttled, so silence
// proves nothing. A browser frees a dead worker's locks, and a system knows its processes.
import * as v from "valibot";
import { runPath } from "../paths.ts";
import { jsonBytes, parseRecord, type RecordFiles } from "../stored-json.ts";

export const HEARTBEAT_FILE = "heartbeat";
/** It marks a run whose writer was ended by Stop, before it could say so. */
export const STOPPED_FILE = "stopped";
export const HEARTBEAT_MILLISECONDS = 3000;
export const SILENCE_MILLISECONDS = 4 * HEARTBEAT_MILLISECONDS;
const LOCK_PREFIX = "kindling-run ";

const Process = v.object({ host: v.string(), pid: v.number(), born: v.optional(v.string()) });
const node = globalThis.process?.versions?.node ? globalThis.process : undefined;
/** Node's own locks do not reach other processes. */
const locks = node ? undefined : globalThis.navigator?.locks;

/** On Linux: when the process started, which tells it from a later one with its number. */
function startTimeOf(pid: number): string | undefined {
  try {
    const stat = node!.getBuiltinModule("node:fs").readFileSync(`/proc/${pid}/stat`, "utf8");
    const [state, ...fields] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return state === "Z" ? undefined : fields[18];
  } catch {
    return undefined;
  }
}

const hostName = () => node!.getBuiltinModule("node:os").hostname();

/** What the heartbeat file holds: in Node, the process that writes it. */
export function heartbeatBytes(): Uint8Array {
  return node
    ? jsonBytes({ host: hostName(), pid: node.pid, born: startTimeOf(node.pid) })
    : new Uint8Array(0);
}

/** Resolves once the run's lock is held, with a function that frees it. */
export function holdRun(id: string): Promise<() => void> {
  return new Promise((held) => {
    if (!locks) return held(() => undefined);
    locks
      .request(LOCK_PREFIX + id, () => new Promise<void>((free) => held(free)))
      .catch(() => held(() => undefined));
  });
}

async function heldRuns(): Promise<string[]> {
  const { held = [] } = (await locks?.query()) ?? {};
  return held.flatMap(({ name }) => (name?.startsWith(LOCK_PREFIX) ? name.slice(LOCK_PREFIX.length) : []));
}

export async function isWriterAlive(files: RecordFiles, id: string): Promise<boolean> {
  if (!node) return (await heldRuns()).includes(id);
  try {
    const path = runPath(id, HEARTBEAT_FILE);
    const { host, pid, born } = parseRecord(await files.read(path), Process, path);
    // The signal 0 only asks whether the process is there.
    return (
      host === hostName() && (born === undefined ? pid > 0 && node.kill(pid, 0) : born === startTimeOf(pid))
    );
  } catch {
    return false;
  }
}

/** Calls `kill`, which ends a worker for Stop, and marks the runs that die with it as stopped. */
export async function stopRunsWith(files: RecordFiles, kill: () => void): Promise<void> {
  const ids = await heldRuns().catch(() => []);
  kill();
  // The runs of other workers keep their locks, and those that end in order have their own status.
  const signal = AbortSignal.timeout(SILENCE_MILLISECONDS);
  const mark = async (id: string) => {
    const isOpen = (await files.list(runPath(id))).some(({ path }) => path === runPath(id, HEARTBEAT_FILE));
    if (isOpen) await files.write(runPath(id, STOPPED_FILE), new Uint8Array(0));
  };
  await Promise.allSettled(ids.map((id) => locks!.request(LOCK_PREFIX + id, { signal }, () => mark(id))));
}
