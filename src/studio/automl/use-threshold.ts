import { useState } from "react";
import { taskQueue } from "../../core/task-queue.ts";
import { storeThreshold } from "../../tracking/report/threshold.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { workspace } from "../workspace/workspace.ts";

const waiting = new Map<string, number>();
const enqueue = taskQueue();

/** Resolves once every threshold that was set on this page is stored. */
export const thresholdsStored = (): Promise<void> => enqueue(() => {});

/** A slider moves faster than files are written, so a write takes the latest value. */
function store(id: string, threshold: number): void {
  const isQueued = waiting.has(id);
  waiting.set(id, threshold);
  if (isQueued) return;
  enqueue(() => {
    const latest = waiting.get(id)!;
    waiting.delete(id);
    return storeThreshold(workspace, id, latest);
  }).catch(reportFailure);
}

/** The run's threshold, and the way to change it. A change made elsewhere shows until the user makes one here. */
export function useThreshold({ id, threshold = 0.5 }: RunRecord): [number, (threshold: number) => void] {
  const [own, setOwn] = useState<{ id: string; threshold: number }>();
  const change = (next: number) => {
    setOwn({ id, threshold: next });
    store(id, next);
  };
  return [own?.id === id ? own.threshold : threshold, change];
}
