import { KindlingError } from "../../core/errors.ts";
import { brokenOff } from "./refusal.ts";
import { attempt, discard, receive, requestWhole, type Target } from "./request.ts";

/** A file that cannot be read in parts is held in memory. */
export const MAX_DOWNLOADED_BYTES = 2 ** 30;
const MAX_TRIES = 4;
const DIGEST_BYTES = 2 ** 24;

export const statedLength = ({ headers }: Response) => Number(headers.get("content-length"));

/** CORS hides Content-Encoding, so another site's Content-Length may be that of compressed bytes. */
const isPlain = (response: Response) => response.type !== "cors" && !response.headers.has("content-encoding");

/** Compressing makes a file longer by no more than this. */
const leastUnpacked = (packed: number) => packed * 0.999 - 64;

/**
 * All of a file, from one response, so that it is never a mix of two versions. One that breaks off starts again.
 * `started` is a response that is under way, and `size` a length that has been confirmed.
 */
export async function downloadWhole(target: Target, started?: Response, size?: number): Promise<Blob> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const response = (tries === 0 && started) || (await requestWhole(target));
    const stated = statedLength(response);
    const body =
      stated > MAX_DOWNLOADED_BYTES
        ? undefined
        : await receive(response, MAX_DOWNLOADED_BYTES, target.signal);
    if (!body || body.size > MAX_DOWNLOADED_BYTES) {
      await discard(response);
      throw new KindlingError(
        `The server of "${target.shown}" sends only whole files, and this one is over the limit of 1 GB for that. Download it, and add it.`,
      );
    }
    if (!body.isComplete) continue;
    // With no stated length, a connection that closes early looks like the end of the file.
    const least = stated ? leastLength(response) : (size ?? (await leastByHead(target)));
    if (body.size >= least) return new Blob(body.parts);
  }
  throw brokenOff(target.shown);
}

function leastLength(response: Response): number {
  return isPlain(response) ? statedLength(response) : leastUnpacked(statedLength(response));
}

async function leastByHead(target: Target): Promise<number> {
  const response = await attempt(target, { method: "HEAD" });
  return response?.status === 200 ? leastLength(response) : 0;
}

export async function digest(blob: Blob): Promise<string> {
  let sum = new ArrayBuffer(0);
  for (let at = 0; at < blob.size; at += DIGEST_BYTES)
    sum = await crypto.subtle.digest(
      "SHA-256",
      await new Blob([sum, blob.slice(at, at + DIGEST_BYTES)]).arrayBuffer(),
    );
  return new BigUint64Array(sum).join("-");
}
