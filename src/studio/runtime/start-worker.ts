// oxlint-disable-next-line import/default -- Vite makes the export
import runtimeUrl from "../../../workers/runtime.worker.ts?worker&url";
import { KindlingError } from "../../core/errors.ts";
import { buildId, siteFile } from "../offline/build.ts";

type Frame = Window & typeof globalThis;

let opening: Promise<Frame> | undefined;
/** The blob of each script. */
const scripts = new Map<string, Promise<string>>();

export function startRuntimeWorker(): Promise<Worker> {
  return startConfinedWorker(runtimeUrl).catch((cause) => {
    throw new KindlingError("The runtime could not be loaded. Check your connection, and try again.", {
      cause,
    });
  });
}

/**
 * Starts a worker under the runtime's strict policy on any host. A worker from a URL has only the policy of that
 * response's headers, but one from a blob inherits its document's. So an empty frame with that policy starts them all.
 */
export async function startConfinedWorker(url: string): Promise<Worker> {
  if (!buildId) return new Worker(url, { type: "module" });
  const opened = (opening ??= openFrame());
  if (!scripts.has(url)) scripts.set(url, loadScript(url, opened));
  try {
    const script = await scripts.get(url)!;
    return new (await opened).Worker(script, { type: "module" });
  } catch (error) {
    scripts.delete(url);
    throw error;
  }
}

async function loadScript(url: string, opened: Promise<Frame>): Promise<string> {
  const [response, frame] = await Promise.all([fetch(url), opened]);
  if (!response.ok) throw new Error("Not found");
  return frame.URL.createObjectURL(
    new frame.Blob([await response.arrayBuffer()], { type: "text/javascript" }),
  );
}

async function openFrame(): Promise<Frame> {
  const element = Object.assign(document.createElement("iframe"), {
    hidden: true,
    src: siteFile("runtime.html"),
  });
  const loaded = new Promise((resolve) => element.addEventListener("load", resolve));
  document.body.append(element);
  try {
    await loaded;
    const frame = element.contentWindow as Frame;
    const policy = frame.document.querySelector<HTMLMetaElement>(
      'meta[http-equiv="Content-Security-Policy"]',
    );
    // A host's error page in the frame would leave cells with no policy at all.
    if (!policy?.content.startsWith("default-src 'none'")) throw new Error("Not found");
    return frame;
  } catch (error) {
    opening = undefined;
    element.remove();
    throw error;
  }
}
