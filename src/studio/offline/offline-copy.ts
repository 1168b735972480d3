import { Store } from "../ui/store.ts";
import { buildId } from "./build.ts";
import { registering } from "./isolate.ts";
import type { Kept, WorkerRequest } from "./protocol.ts";

const RETRY_MILLISECONDS = 30_000;
const CHECK_MILLISECONDS = 60 * 60_000;

export type OfflineCopy = Pick<Kept, "hasLessons"> &
  (
    | { state: "keeping"; fraction: number }
    | { state: "ready" }
    | { state: "missing"; cause: "browser" | NonNullable<Kept["failure"]> }
  );

/** Whether the whole site is stored, so that it works with no network. */
export const offlineCopy = new Store<OfflineCopy | undefined>(undefined);
/** A newer build is stored whole, and a reload away. */
export const hasUpdate = new Store(false);
export const isOnline = new Store(navigator.onLine);
for (const type of ["online", "offline"]) addEventListener(type, () => isOnline.set(navigator.onLine));

/** Caches the site and watches for updates. It waits for `first`, so as not to compete for the network. */
export async function keepOfflineCopy(first: Promise<unknown>): Promise<void> {
  const registration = await registering;
  if (!registration) return offlineCopy.set({ state: "missing", cause: "browser" });
  watchForUpdates(registration);
  await Promise.allSettled([first, navigator.serviceWorker.ready]);
  navigator.serviceWorker.addEventListener("controllerchange", () => void keep(registration));
  addEventListener("online", () => void keep(registration));
  await keep(registration);
}

let round = 0;

async function keep(registration: ServiceWorkerRegistration): Promise<void> {
  for (const mine = ++round; mine === round;) {
    const kept = await askToKeep(registration.active);
    // The browser may have stopped the worker in the middle of a slow download.
    if (!kept) continue;
    if (kept.build !== buildId && navigator.serviceWorker.controller) hasUpdate.set(true);
    if (kept.fraction === 1) return offlineCopy.set({ state: "ready" });
    const { failure, fraction, hasLessons } = kept;
    offlineCopy.set(
      failure ? { state: "missing", cause: failure, hasLessons } : { state: "keeping", fraction, hasLessons },
    );
    if (failure) await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

function askToKeep(worker: ServiceWorker | null): Promise<Kept | undefined> {
  const { port1, port2 } = new MessageChannel();
  worker?.postMessage("keep-next" satisfies WorkerRequest, [port2]);
  return new Promise((resolve) => {
    port1.onmessage = ({ data }) => resolve(data);
    setTimeout(resolve, RETRY_MILLISECONDS, undefined);
  });
}

function watchForUpdates(registration: ServiceWorkerRegistration): void {
  const look = () => registration.waiting && registration.active && hasUpdate.set(true);
  const follow = () => registration.installing?.addEventListener("statechange", look);
  registration.addEventListener("updatefound", follow);
  follow();
  look();
  const check = () => void registration.update().catch(() => {});
  setInterval(check, CHECK_MILLISECONDS);
  addEventListener("online", check);
  document.addEventListener("visibilitychange", () => document.hidden || check());
}

/** Lets the stored update serve every tab that loads from now on. Open tabs keep their own build's files. */
export async function activateUpdate(): Promise<void> {
  const waiting = (await registering)?.waiting;
  if (!waiting) return;
  await new Promise((resolve) => {
    waiting.addEventListener("statechange", resolve);
    waiting.postMessage("take-over" satisfies WorkerRequest);
  });
}
