import { KindlingError } from "../../core/errors.ts";
import { Store } from "../ui/store.ts";
import { isOnline, offlineCopy } from "./offline-copy.ts";

const RETRY_MILLISECONDS = 2000;
/** How browsers, and Vite, say that a script or a style sheet did not arrive. */
const NOT_LOADED = /dynamically imported module|Importing a module script|Unable to preload CSS/;
const RELOAD = "A part of Kindling did not load, as can happen after an update. Reload the page.";

/** How many parts of the studio wait for the network, because they are not stored yet. */
export const waitingParts = new Store(0);

/** The files that this page holds, whether or not they are stored. */
const loaded = new Set([
  ...Array.from(document.scripts, ({ src }) => src),
  ...Array.from(document.querySelectorAll("link"), ({ href }) => href),
]);

/** Runs an `import()` of these files, and waits for the network if it needs that. scripts/site/patient-imports.ts calls it. */
export async function whenLoadable<T>(load: () => Promise<T>, needed: string[]): Promise<T> {
  const files = needed.filter((file) => !loaded.has(file));
  // Some browsers never retry a failed import, so none is tried that is likely to fail.
  if (isInDoubt()) await waitFor(files);
  for (let isRetry = false; ; isRetry = true) {
    try {
      const module = await load();
      for (const file of files) loaded.add(file);
      return module;
    } catch (cause) {
      if (!NOT_LOADED.test(String(cause))) throw cause;
      if (!(await waitFor(files)) && isRetry) throw new KindlingError(RELOAD, { cause });
    }
  }
}

function isInDoubt(): boolean {
  const copy = offlineCopy.get();
  return (
    copy?.state !== "ready" && (!isOnline.get() || (copy?.state === "missing" && copy.cause === "network"))
  );
}

/** Resolves once the files can be had, and tells whether that took a wait. */
async function waitFor(files: string[]): Promise<boolean> {
  if (await canLoad(files)) return false;
  waitingParts.set(waitingParts.get() + 1);
  try {
    for (;;) {
      while (!(await hostAnswers())) await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
      if (await canLoad(files)) return true;
      // The network is there, so the host lacks a file.
      if (await hostAnswers()) throw new KindlingError(RELOAD);
    }
  } finally {
    waitingParts.set(waitingParts.get() - 1);
  }
}

const canLoad = async (files: string[]) =>
  (await Promise.all(files.map((file) => arrives(file)))).every(Boolean);
/** The service worker never stores its own script. */
const hostAnswers = () => arrives("./sw.js", { cache: "no-store" });

function arrives(url: string, init?: RequestInit): Promise<boolean> {
  return fetch(url, init)
    .then(async (response) => (await response.blob(), response.ok))
    .catch(() => false);
}
