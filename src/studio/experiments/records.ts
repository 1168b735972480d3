// The runs and the registry, kept up to date with cells, searches and other tabs.
import { useEffect } from "react";
import { messageOf } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { type Registry, readRegistry } from "../../tracking/registry/read-registry.ts";
import { type RunList, listRuns } from "../../tracking/runs/read-runs.ts";
import { Store, useStore } from "../ui/store.ts";
import type { Loaded } from "../ui/use-loaded.ts";
import { refreshFiles, workspace, workspaceFiles } from "../workspace/workspace.ts";

/** A running run's duration and liveness change without any file changing, so they are polled. */
const TICK_MILLISECONDS = 1000;

export interface Records extends RunList {
  registry: Registry;
}

const records = new Store<Loaded<Records>>({});
const enqueue = taskQueue();
let queued: Promise<void> | undefined;

/** Changes that arrive during a reload share the next one. */
function reload(): Promise<void> {
  return (queued ??= enqueue(async () => {
    queued = undefined;
    const { value: listing, error } = workspaceFiles.get();
    if (!listing) return records.set({ error });
    try {
      records.set({
        value: { ...(await listRuns(workspace, listing)), registry: await readRegistry(workspace, listing) },
      });
    } catch (failure) {
      records.set({ error: messageOf(failure) });
    }
  }));
}

workspaceFiles.subscribe(() => void reload());
void reload();

/** Resolves once the screens know of every change so far. */
export async function refreshRecords(): Promise<void> {
  await refreshFiles();
  await reload();
}

export function useRecords(): Loaded<Records> {
  const loaded = useStore(records);
  const isBusy = loaded.value?.runs.some(({ status }) => status === "running");
  useEffect(() => {
    if (!isBusy) return undefined;
    const timer = setInterval(() => void reload(), TICK_MILLISECONDS);
    return () => clearInterval(timer);
  }, [isBusy]);
  return loaded;
}
