import { offlineCopy } from "../offline/offline-copy.ts";
import { Store } from "../ui/store.ts";
import { workspaceFiles } from "../workspace/workspace.ts";

const MEASURE_DELAY_MILLISECONDS = 1000;
const NEARLY_FULL = 0.9;

export interface Space {
  usage: number;
  quota: number;
  /** The browser has promised not to clear the site's data by itself. */
  isPersistent: boolean;
}

/** Missing where the browser does not tell. */
export const space = new Store<Space | undefined>(undefined);

export const isNearlyFull = ({ usage, quota }: Space) => usage > quota * NEARLY_FULL;

export async function measureSpace(): Promise<void> {
  try {
    const [{ usage = 0, quota = 0 }, isPersistent] = await Promise.all([
      navigator.storage.estimate(),
      navigator.storage.persisted(),
    ]);
    space.set({ usage, quota, isPersistent });
  } catch {
    space.set(undefined);
  }
}

export async function askToPersist(): Promise<boolean> {
  const isGranted = await navigator.storage?.persist?.().catch(() => false);
  await measureSpace();
  return isGranted === true;
}

offlineCopy.subscribe(() => offlineCopy.get()?.state === "ready" && void measureSpace());

let timer: ReturnType<typeof setTimeout> | undefined;
let hasAsked = false;

workspaceFiles.subscribe(() => {
  timer ??= setTimeout(
    () => {
      timer = undefined;
      void measureSpace();
    },
    space.get() ? MEASURE_DELAY_MILLISECONDS : 0,
  );
  // Some browsers prompt the user, so persistence is not requested until there is a file to keep.
  if (hasAsked || !workspaceFiles.get().value?.length) return;
  hasAsked = true;
  void askToPersist();
});
