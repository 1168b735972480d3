// A tab that runs out of memory ends with no event. So each running cell is noted where the next page can find it.
import * as v from "valibot";
import { preferences } from "../ui/preferences.ts";

/** The number is the format's version. */
const KEY = "running-1:";
const Mark = v.object({ path: v.string(), id: v.string(), position: v.number() });
export type RunningCell = v.InferOutput<typeof Mark>;

/** This tab's key. It also names a lock that the tab holds, which tells other tabs that it lives. */
const ownKey = KEY + crypto.randomUUID();
const running = new Map<object, RunningCell>();
let isLeaving = false;
navigator.locks?.request(ownKey, () => new Promise(() => {})).catch(() => {});

function store(): void {
  preferences.set(ownKey, isLeaving || running.size === 0 ? null : JSON.stringify([...running.values()]));
}

for (const type of ["pagehide", "pageshow"])
  addEventListener(type, () => {
    isLeaving = type === "pagehide";
    store();
  });

export function markRunning(notebook: object, cell: RunningCell | undefined): void {
  if (cell) running.set(notebook, cell);
  else if (!running.delete(notebook)) return;
  store();
}

/** The cells that were running in tabs that died. Each is given once. */
export async function takeInterruptedCells(): Promise<RunningCell[]> {
  const take = (key: string) =>
    navigator.locks.request(key, { ifAvailable: true }, (lock) => {
      const text = lock && preferences.get(key);
      if (text) preferences.set(key, null);
      return text ? v.parse(v.array(Mark), JSON.parse(text)) : [];
    });
  const taken = await Promise.allSettled(preferences.keys(KEY).map(async (key) => take(key)));
  return taken.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
}
