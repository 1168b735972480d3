// What the bin takes and how long it keeps it, in the browser and on disk alike.
import { listNames } from "../core/errors.ts";
import { isSidecarPath, numberedPath, REGISTRY_FOLDER, RUNS_FOLDER, WAREHOUSE_FOLDER } from "./paths.ts";

export const BIN_DAYS = 30;
/** The most that is kept of what code removes. What the user removes by hand has no limit. */
export const CODE_SHARE_GIGABYTES = 2;
const MOST_CODE_ITEMS = 2000;
const PASSING_MILLISECONDS = 600_000;
const MOST_PASSING_VERSIONS = 3;

export interface Binned {
  id: string;
  path: string;
  deleted: number;
  size: number;
  /** Something else took its place. */
  wasReplaced?: boolean;
  /** Code removed it, so it may be pushed out before its days are up. */
  byCode?: boolean;
  /** Code wrote it and soon removed it again, as a loop does. */
  isPassing?: boolean;
  /** It is some files of a folder, whose others stayed. */
  isPart?: boolean;
}

/** Kindling's own records, which it rewrites as it goes. A whole run or registered version is the user's. */
export function isBookkeeping(path: string): boolean {
  const [top, , inside, ...deeper] = path.split("/");
  if (top === RUNS_FOLDER) return inside !== undefined;
  if (top === REGISTRY_FOLDER) return inside !== undefined && (deeper.length > 0 || !/^\d+$/.test(inside));
  return isSidecarPath(path);
}

export const isExpired = ({ deleted }: Binned, now = Date.now()) => now - deleted > BIN_DAYS * 86_400_000;

export interface Admission {
  /** Missing if there is no room for it. */
  item?: Binned;
  pushedOut: Binned[];
  /** For the user, if anything is lost beyond a loop's passing versions. */
  loss?: string;
}

/** Finds room for what code removes. That takes at most half of what would otherwise be `free` bytes. */
export function admit(arriving: Binned, bin: readonly Binned[], free: number): Admission {
  const byAge = bin.toSorted((a, b) => a.deleted - b.deleted);
  const last = byAge.findLast(({ path }) => path === arriving.path);
  const isPassing = last?.byCode === true && arriving.deleted - last.deleted < PASSING_MILLISECONDS;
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
  const out = new Set(passing.filter(({ path }) => path === item.path).slice(0, -MOST_PASSING_VERSIONS));
  for (const other of out) size -= other.size;
  for (const other of [...passing, ...share]) {
    if (size <= room && share.length - out.size <= MOST_CODE_ITEMS) break;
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

/** What of code's share must go to free `bytes`. If all of it would not do, only passing versions go. */
export function yielding(bin: readonly Binned[], bytes: number): Admission {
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

/** The names to try, in turn, for what comes back. A table's name can hold no space. */
export function restoredName(path: string, copy: number): string {
  if (copy === 1) return path;
  const [top, ...inside] = path.split("/");
  return top === WAREHOUSE_FOLDER && inside.length === 1 ? `${path}_${copy}` : numberedPath(path, copy);
}
