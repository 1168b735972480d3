import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { gzipSync } from "node:zlib";
import { serveOnLoopback } from "./loopback.ts";

/** How a file is served. */
export interface Manners {
  /**
   * `head`: every HEAD counts gzipped bytes. `unranged`: whatever has no Range is gzipped, as on GitHub. `stored`:
   * ranges are cut from the gzipped bytes, as on S3. `transcoded`: stored gzipped and unpacked whole, as on gs://.
   */
  gzip?: "head" | "unranged" | "stored" | "transcoded";
  /** Hides all the headers that CORS hides by default. */
  hides?: boolean;
  validator?: "tag" | "date" | "none";
  ignoresRange?: boolean;
  refusesHead?: boolean;
  /** Content-Range gives this length for the file. */
  claims?: number;
  /** No range is answered with more bytes than this. */
  cap?: number;
  /** Drops the connection after so many bytes of a body, so many times. With `quietly`, no length gives that away. */
  cut?: { after: number; times: number; quietly?: boolean };
  /** Runs before each answer. It may give one in its place. */
  before?(request: IncomingMessage, response: ServerResponse): unknown;
}

export type Served = Manners & { bytes: Uint8Array };

/** Serves `files` on loopback as real hosts do at their worst, and lists them as S3 does. */
export async function startAwkwardServer() {
  const files = new Map<string, Served>();
  const log: { method: string; range?: string; time: number }[] = [];

  function list(folder: string): string {
    const items = [...files]
      .filter(([path]) => path.startsWith(folder))
      .map(([path, { bytes, gzip }]) => {
        const { length } = gzip === "stored" || gzip === "transcoded" ? gzipSync(bytes) : bytes;
        return `<Contents><Key>${path.split("/").slice(2).join("/")}</Key><Size>${length}</Size></Contents>`;
      });
    return `<?xml version="1.0"?><ListBucketResult>${items.join("")}</ListBucketResult>`;
  }

  function answer(request: IncomingMessage, response: ServerResponse): void {
    const { pathname, search, searchParams } = new URL(request.url!, "http://127.0.0.1");
    const { method = "", headers } = request;
    log.push({ method, range: headers.range, time: Date.now() });
    response.setHeader("Access-Control-Allow-Origin", "*");
    if (searchParams.has("prefix"))
      return void response.end(list(pathname.slice(1) + searchParams.get("prefix")));
    const file = files.get(pathname.slice(1) + search);
    if (!file) return void response.writeHead(404).end();
    if (!file.hides) response.setHeader("Access-Control-Expose-Headers", "*");
    file.before?.(request, response);
    if (response.headersSent) return;
    if (method === "HEAD" && file.refusesHead) return void response.writeHead(403).end();

    const { gzip, validator = "tag", cut } = file;
    const isGzipped =
      gzip === "stored" ||
      (gzip === "head" && method === "HEAD") ||
      (gzip === "unranged" && !headers.range) ||
      (gzip === "transcoded" && /gzip/.test(headers["accept-encoding"] ?? ""));
    let body = isGzipped ? gzipSync(file.bytes) : file.bytes;
    if (isGzipped) response.setHeader("Content-Encoding", "gzip");
    const hash = createHash("md5").update(file.bytes).digest();
    if (validator === "tag") response.setHeader("ETag", `"${hash.toString("hex")}"`);
    if (validator === "date")
      response.setHeader("Last-Modified", new Date(hash.readUIntBE(0, 3) * 1000).toUTCString());
    const takesRange = !file.ignoresRange && gzip !== "transcoded" && !(gzip === "head" && method === "HEAD");
    const [range, first, last] = (takesRange && /(\d+)-(\d*)/.exec(headers.range ?? "")) || [];
    if (range) {
      const [start, total] = [Number(first), file.claims ?? body.length];
      if (start >= body.length) return void response.writeHead(416).end();
      body = body.subarray(
        start,
        Math.min(last ? Number(last) + 1 : Infinity, start + (file.cap ?? Infinity)),
      );
      response.setHeader("Content-Range", `bytes ${start}-${start + body.length - 1}/${total}`);
    }
    response.statusCode = range ? 206 : 200;
    const isCut = method === "GET" && cut !== undefined && body.length > cut.after && cut.times-- > 0;
    if (isCut && cut.quietly) return void response.write(body.subarray(0, cut.after), () => response.end());
    response.setHeader("Content-Length", body.length);
    if (isCut) response.write(body.subarray(0, cut.after), () => response.socket?.end());
    else response.end(body);
  }

  return { ...(await serveOnLoopback(answer)), files, log };
}

/** A CSV whose column `n` counts from 0, each number times `step`. */
export function countingCsv(rows: number, step = 1): Uint8Array {
  const lines = Array.from({ length: rows }, (_, n) => `${String(n * step).padStart(7)},shop ${n % 97}\n`);
  return new TextEncoder().encode(`n,shop\n${lines.join("")}`);
}
