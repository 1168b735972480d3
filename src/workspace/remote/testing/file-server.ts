import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { serveOnLoopback } from "./loopback.ts";

const PAGE_FILES = 2;

/**
 * Serves `files` on loopback, and lists them as Azure and S3 do. Words in the query change its manners: `whole`
 * ignores ranges, `private` sends no CORS header, `hidden` hides Content-Range as most servers do from other sites,
 * and `busy` asks for a long wait.
 */
export async function startFileServer() {
  const files = new Map<string, Uint8Array>();
  const log = { bytes: 0, urls: [] as string[] };

  function list(folder: string, query: URLSearchParams): string {
    const isAzure = query.has("comp");
    const first = Number(query.get(isAzure ? "marker" : "continuation-token"));
    const all = [...files.keys()]
      .filter((path) => path.startsWith(`${folder}/${query.get("prefix")}`))
      .toSorted();
    const [item, name, size, next] = isAzure
      ? ["Blob", "Name", "Content-Length", "NextMarker"]
      : ["Contents", "Key", "Size", "NextContinuationToken"];
    const items = all.slice(first, first + PAGE_FILES).map((path) => {
      const key = path.slice(folder.length + 1).replaceAll("&", "&amp;");
      return `<${item}><${name}>${key}</${name}><${size}>${files.get(path)!.length}</${size}></${item}>`;
    });
    return `<List>${items.join("")}<${next}>${first + PAGE_FILES < all.length ? first + PAGE_FILES : ""}</${next}></List>`;
  }

  function answer(request: IncomingMessage, response: ServerResponse): void {
    const { pathname, searchParams: query } = new URL(request.url!, "http://127.0.0.1");
    log.urls.push(request.url!);
    if (!query.has("private")) response.setHeader("Access-Control-Allow-Origin", "*");
    if (!query.has("hidden")) response.setHeader("Access-Control-Expose-Headers", "Content-Range, ETag");
    const path = decodeURIComponent(pathname.slice(1));
    if (query.get("sig") === "expired") return void response.writeHead(403).end();
    if (query.has("busy")) return void response.writeHead(429, { "Retry-After": "200" }).end();
    if (query.has("prefix")) return void response.end(list(path.replace(/\/$/, ""), query));
    const file = files.get(path);
    if (!file) return void response.writeHead(404).end();
    const [range, first, last] =
      (!query.has("whole") && /(\d+)-(\d*)/.exec(request.headers.range ?? "")) || [];
    const body = range ? file.subarray(Number(first), last ? Number(last) + 1 : undefined) : file;
    if (range)
      response.setHeader("Content-Range", `bytes ${first}-${Number(first) + body.length - 1}/${file.length}`);
    if (request.method === "GET") log.bytes += body.length;
    const tag = createHash("md5").update(file).digest("hex");
    response.writeHead(range ? 206 : 200, { "Content-Length": body.length, ETag: `"${tag}"` }).end(body);
  }

  return { ...(await serveOnLoopback(answer)), files, log };
}
