import { storageUse } from "../../workspace/browser/room.ts";
import { offlineCopy } from "../offline/offline-copy.ts";
import { Store } from "../ui/store.ts";
import { workspace, workspaceFiles } from "../workspace/workspace.ts";
import { isPrivate } from "./private-window.ts";

const MEASURE_DELAY_MILLISECONDS = 1000;
/** Storage is nearly full without room for this share of what is stored. */
const SPARE_SHARE = 0.1;

export interface Space {
  usage: number;
  /** Missing where the browser hides it. */
  quota?: number;
  isNearlyFull: boolean;
  /** The browser has promised not to clear the site's data by itself. */
  isPersistent: boolean;
}

/** Missing where the browser does not tell. */
export const space = new Store<Space | undefined>(undefined);

export async function measureSpace(): Promise<void> {
  try {
    const [use, isPersistent] = await Promise.all([storageUse(), navigator.storage.persisted()]);
    const hasRoom = await workspace.hasRoomFor(Math.ceil(use.usage * SPARE_SHARE));
    space.set({ ...use, isNearlyFull: !hasRoom, isPersistent });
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
  if (hasAsked || !workspaceFiles.get().value?.length || isPrivate.get()) return;
  hasAsked = true;
  void askToPersist();
});
