import { KindlingError } from "../../core/errors.ts";
import type { Address } from "./address.ts";
import { brokenOff } from "./refusal.ts";
import { receive, requestWhole, type Target } from "./request.ts";

const MOST_FILES = 100_000;
const MOST_PAGE_BYTES = 2 ** 26;
const MOST_TRIES = 3;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

const DIALECTS = {
  azure: {
    ask: "restype=container&comp=list",
    item: "Blob",
    name: "Name",
    size: "Content-Length",
    tag: "Etag",
    next: "NextMarker",
    from: "marker",
  },
  s3: {
    ask: "list-type=2",
    item: "Contents",
    name: "Key",
    size: "Size",
    tag: "ETag",
    next: "NextContinuationToken",
    from: "continuation-token",
  },
};

export interface ListedFile {
  /** Below the folder. */
  name: string;
  size: number;
  tag: string;
}

function textOf(xml: string, element: string): string {
  const written = new RegExp(`<${element}>([^<]*)</`).exec(xml)?.[1] ?? "";
  return written.replace(/&(?:#(x[\da-f]+|\d+)|(\w+));/gi, (whole, code?: string, name?: string) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name!] ?? whole),
  );
}

/** A page that is cut short would pass for the last one, so it must close the element that it opens. */
async function readPage(target: Target): Promise<string> {
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const { parts } = await receive(await requestWhole(target), MOST_PAGE_BYTES, target.signal);
    const page = (await new Blob(parts).text()).trimEnd();
    if (page.endsWith(`</${/<(\w+)/.exec(page)?.[1]}>`)) return page;
  }
  throw brokenOff(target.shown);
}

/** Every file below a folder of an object store, which gives them a page at a time. */
export async function listFolder(
  target: Target,
  { kind, root, key, query }: NonNullable<Address["store"]>,
): Promise<ListedFile[]> {
  const { shown } = target;
  const words = DIALECTS[kind];
  const prefix = key.replace(/([^/])$/, "$1/");
  const files: ListedFile[] = [];
  let marker = "";
  do {
    const from = marker && `&${words.from}=${encodeURIComponent(marker)}`;
    const url = `${root}${kind === "s3" ? "/" : ""}?${words.ask}&prefix=${encodeURIComponent(prefix)}${from}${query.replace("?", "&")}`;
    const page = await readPage({ ...target, url });
    for (const item of page.split(`<${words.item}>`).slice(1)) {
      const size = Number(textOf(item, words.size));
      // Folders are stored as empty files.
      if (size > 0)
        files.push({
          name: textOf(item, words.name).slice(prefix.length),
          size,
          tag: textOf(item, words.tag),
        });
    }
    if (files.length > MOST_FILES)
      throw new KindlingError(`"${shown}" is over the limit of 100,000 files. Name a folder inside it.`);
    marker = textOf(page, words.next);
  } while (marker);
  return files;
}
