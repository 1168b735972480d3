import { KindlingError } from "../../core/errors.ts";
import { unescapeXml } from "../unescape-xml.ts";
import type { Address } from "./address.ts";
import { brokenOff } from "./refusal.ts";
import { receive, requestWhole, type Target } from "./request.ts";

const MAX_FILES = 100_000;
const MAX_PAGE_BYTES = 2 ** 26;
const MAX_TRIES = 3;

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
  return unescapeXml(new RegExp(`<${element}>([^<]*)</`).exec(xml)?.[1] ?? "");
}

/** A page that is cut short would pass for the last one, so it must close the element that it opens. */
async function readPage(target: Target): Promise<string> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const { parts } = await receive(await requestWhole(target), MAX_PAGE_BYTES, target.signal);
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
      if (!(size > 0)) continue;
      files.push({ name: textOf(item, words.name).slice(prefix.length), size, tag: textOf(item, words.tag) });
    }
    if (files.length > MAX_FILES)
      throw new KindlingError(`"${shown}" is over the limit of 100,000 files. Name a folder inside it.`);
    marker = textOf(page, words.next);
  } while (marker);
  return files;
}
