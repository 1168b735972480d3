import type { Build, Kept, WorkerRequest } from "../protocol.ts";
import type { FetchEvent, ServiceWorkerScope } from "./scope.ts";
import { SiteCache } from "./site-cache.ts";

const BUILD_ID = /^[\da-f]{12}$/;

/** Hosts differ, and a wrong type stops a module or an engine from loading. */
const TYPES: Record<string, string> = {
  html: "text/html; charset=utf-8",
  js: "text/javascript",
  css: "text/css",
  txt: "text/plain; charset=utf-8",
  wasm: "application/wasm",
  svg: "image/svg+xml",
  png: "image/png",
  woff2: "font/woff2",
  ttf: "font/ttf",
  webmanifest: "application/manifest+json",
};

/** Makes a service worker serve one build, with the headers that the host may lack, and with no network. */
export function serveSite(
  self: ServiceWorkerScope,
  build: Build,
  headersFor: (path: string) => Record<string, string>,
): void {
  const { registration } = self;
  const cache = new SiteCache(build, registration.scope);

  // On a first visit the page requests the files later. An update installs only once all are cached.
  self.addEventListener("install", (event) => registration.active && event.waitUntil(cache.keepAll()));
  self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

  self.addEventListener("message", (event) => {
    const request: WorkerRequest = event.data;
    if (request === "take-over") event.waitUntil(self.skipWaiting());
    if (request === "keep-next") event.waitUntil(keepNext().then((kept) => event.ports[0].postMessage(kept)));
  });

  self.addEventListener("fetch", (event) => {
    const url = new URL(event.request.url);
    if (event.request.method !== "GET" || !url.href.startsWith(registration.scope)) return;
    const path = (url.origin + url.pathname).slice(registration.scope.length) || "index.html";
    const isOurs =
      Object.hasOwn(build.pages, path) || Object.hasOwn(build.files, path) || path.startsWith("assets/");
    if (isOurs || BUILD_ID.test(url.searchParams.get("build") ?? ""))
      event.respondWith(answer(event, path, url.searchParams.get("build")).catch(yieldToUpdate));
  });

  /** A partly cached build that the host no longer has may not start, so let the next reload get the new one. */
  function yieldToUpdate(): Response {
    registration.waiting?.postMessage("take-over" satisfies WorkerRequest);
    return Response.error();
  }

  async function keepNext(): Promise<Kept> {
    try {
      await cache.keepNext();
      const progress = await cache.progress();
      if (progress.fraction === 1) await cache.tidy(() => !registration.installing && !registration.waiting);
      return { build: build.id, ...progress };
    } catch (error) {
      const failure = (error as Error).name === "QuotaExceededError" ? "space" : "network";
      return { build: build.id, ...(await cache.progress().catch(() => undefined)), fraction: 0, failure };
    }
  }

  /** A tab that stayed open through an update names its own build, or asks for assets that only that build has. */
  async function answer(event: FetchEvent, path: string, wanted: string | null): Promise<Response> {
    const has = ({ id, files, pages }: Build) =>
      id === (wanted ?? id) && (Object.hasOwn(files, path) || Object.hasOwn(pages, path));
    const owner = has(build) ? build : (await cache.builds().catch(() => [])).find(has);
    const response = !owner
      ? await fetch(event.request.url)
      : Object.hasOwn(owner.pages, path)
        ? new Response(owner.pages[path])
        : await cache.get(path, owner.files[path], (work) => event.waitUntil(work));
    const type = TYPES[path.split(".").at(-1)!] ?? "application/octet-stream";
    const headers = { ...headersFor(`/${path}`), "Content-Type": type };
    return new Response(response.body, { status: response.status, headers });
  }
}
