// What the bin takes and how long it keeps it, in the browser and on disk alike.
import { listNames } from "../core/errors.ts";
import { isSidecarPath, numberedPath, REGISTRY_FOLDER, RUNS_FOLDER, WAREHOUSE_FOLDER } from "./paths.ts";

export const BIN_DAYS = 30;
/** The most that is kept of what code removes. What the user removes by hand has no limit. */
export const CODE_SHARE_GIGABYTES = 2;
const MAX_CODE_ITEMS = 2000;
const TRANSIENT_MILLISECONDS = 600_000;
const MAX_TRANSIENT_VERSIONS = 3;

export interface Binned {
  id: string;
  path: string;
  deleted: number;
  size: number;
  /** Something else took its place. */
  wasReplaced?: boolean;
  /** Code removed it, so it may be evicted before it expires. */
  byCode?: boolean;
  /** A transient version: code wrote it and soon replaced it, as a loop does. */
  isPassing?: boolean;
  /** It is only some of a folder's files. The others were not removed. */
  isPart?: boolean;
}

/** Kindling's own records, which it rewrites without using the bin. A whole run or registered version does go to the bin. */
export function isBookkeeping(path: string): boolean {
  const [top, , inside, ...deeper] = path.split("/");
  if (top === RUNS_FOLDER) return inside !== undefined;
  if (top === REGISTRY_FOLDER) return inside !== undefined && (deeper.length > 0 || !/^\d+$/.test(inside));
  return isSidecarPath(path) || /(^|\/)_delta_log\/\.[^/]*\.tmp$/.test(path);
}

export const isExpired = ({ deleted }: Binned, now = Date.now()) => now - deleted > BIN_DAYS * 86_400_000;

export interface Admission {
  /** Missing if there is no room for it. */
  item?: Binned;
  pushedOut: Binned[];
  /** For the user, if anything but transient versions is lost. */
  loss?: string;
}

/** Decides whether an item that code removed fits in the bin, and what to evict. Such items may take half of the free space. */
export function admit(arriving: Binned, bin: readonly Binned[], free: number): Admission {
  const byAge = bin.toSorted((a, b) => a.deleted - b.deleted);
  const last = byAge.findLast(({ path }) => path === arriving.path);
  const isPassing = last?.byCode === true && arriving.deleted - last.deleted < TRANSIENT_MILLISECONDS;
  const item = { ...arriving, byCode: true, isPassing };
  const share = [...byAge.filter(({ byCode }) => byCode), item];
  let size = share.reduce((sum, other) => sum + other.size, 0);
  const room = Math.min(CODE_SHARE_GIGABYTES * 2 ** 30, (Math.max(0, free) + size) / 2);
  if (item.size > room)
    return {
      pushedOut: [],
      loss: `What was at "${item.path}" is too large for the bin, and cannot be restored.`,
    };

  const passing = share.filter((other) => other.isPassing);
  const out = new Set(passing.filter(({ path }) => path === item.path).slice(0, -MAX_TRANSIENT_VERSIONS));
  for (const other of out) size -= other.size;
  for (const other of [...passing, ...share]) {
    if (size <= room && share.length - out.size <= MAX_CODE_ITEMS) break;
    if (!out.has(other)) size -= other.size;
    out.add(other);
  }
  return {
    item: out.has(item) ? undefined : item,
    pushedOut: [...out].filter((other) => other !== item),
    loss: out.has(item)
      ? `The bin has no room for another version of "${item.path}". It keeps an earlier one.`
      : lossOf([...out]),
  };
}

/** The items removed by code to evict, to free `bytes`: transient versions first, and others only if that frees enough. */
export function evictForSpace(bin: readonly Binned[], bytes: number): Admission {
  const share = bin.filter(({ byCode }) => byCode).toSorted((a, b) => a.deleted - b.deleted);
  const passing = share.filter(({ isPassing }) => isPassing);
  const pushedOut: Binned[] = [];
  let freed = 0;
  for (const item of passing.length > 0 ? passing : share) {
    if (freed >= bytes) break;
    pushedOut.push(item);
    freed += item.size;
  }
  return freed >= bytes || passing.length > 0 ? { pushedOut, loss: lossOf(pushedOut) } : { pushedOut: [] };
}

function lossOf(pushedOut: Binned[]): string | undefined {
  const lost = [...new Set(pushedOut.filter(({ isPassing }) => !isPassing).map(({ path }) => path))];
  return lost.length > 0
    ? `To make room, the bin erased what code had removed at ${listNames(lost, 5)}.`
    : undefined;
}

/** The name for the `copy`th attempt to restore `path`. A saved table's name cannot hold a space. */
export function restoredName(path: string, copy: number): string {
  if (copy === 1) return path;
  const [top, ...inside] = path.split("/");
  return top === WAREHOUSE_FOLDER && inside.length === 1 ? `${path}_${copy}` : numberedPath(path, copy);
}
