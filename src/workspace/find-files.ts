import picomatch from "picomatch/posix";
import { analysis, didYouMean, KindlingError } from "../core/errors.ts";
import type { FileInfo, FileStore } from "./file-store.ts";
import { LOG_FOLDERS, mayBeLogged, refuseLoggedTables } from "./logged-tables.ts";
import { baseName, isHiddenPath } from "./paths.ts";
import { isRemotePath, splitQuery } from "./remote/address.ts";
import { withoutTokens } from "./remote/tokens.ts";

const STATS_AT_ONCE = 16;

type Listing = Pick<FileStore, "stat" | "list">;

/** The data files that paths, folders and globs name, in order. As in Spark, `_x` and `.x` hold no data. */
export async function findFiles(files: Listing, patterns: readonly string[]): Promise<FileInfo[]> {
  const found: FileInfo[] = [];
  for (const pattern of patterns) {
    const matches = await match(files, pattern.replace(/^(\.\/)+/, "").replace(/(.)\/+$/, "$1"));
    if (matches.length === 0) throw await nothingAt(files, pattern);
    found.push(...matches);
  }
  return found;
}

async function match(files: Listing, pattern: string): Promise<FileInfo[]> {
  if (isRemotePath(pattern)) return matchRemote(files, pattern);
  // A name such as "sales [2024].csv" is a file before it is a glob.
  const file = await files.stat(pattern);
  if (file) return [file];
  const inFolder = await files.list(pattern);
  if (inFolder.length > 0) return dataAmong(files, pattern, inFolder, (info) => holdsData(info, pattern));

  const { base, isGlob } = picomatch.scan(pattern);
  if (!isGlob) return [];
  const matches = picomatch([pattern, `${pattern}/**`]);
  return dataAmong(
    files,
    base,
    await files.list(base),
    (info) => matches(info.path) && holdsData(info, base),
  );
}

async function matchRemote(files: Listing, pattern: string): Promise<FileInfo[]> {
  const { place, query } = splitQuery(pattern);
  const base = place.replace(/\/[^/]*[*{].*/s, "");
  const file = base === place && (await files.stat(pattern));
  if (file) return [file];
  const glob = place.slice(base.length + 1);
  const matches = glob ? picomatch([glob, `${glob}/**`]) : () => true;
  const listed = await dataAmong(files, base + query, await files.list(base + query), ({ path }) => {
    const below = splitQuery(path).place.slice(base.length + 1);
    return matches(below) && !isHiddenPath(below);
  });
  // A listing gives the stored size, which for a compressed object is not the size that is read.
  const found: FileInfo[] = [];
  for (let at = 0; at < listed.length; at += STATS_AT_ONCE) {
    const looks = listed.slice(at, at + STATS_AT_ONCE).map(({ path }) => files.stat(path));
    found.push(...(await Promise.all(looks)).filter((info) => info !== null));
  }
  return found;
}

/** The data files in a folder's listing. Those of a Delta table are refused, even if its log lies above the folder. */
async function dataAmong(
  files: Listing,
  folder: string,
  listed: readonly FileInfo[],
  isData: (info: FileInfo) => boolean,
): Promise<FileInfo[]> {
  const data = listed.filter(isData);
  const places = (infos: readonly FileInfo[]) => infos.map(({ path }) => placeOf(path));
  if (!places(data).some(mayBeLogged)) return data;
  refuseLoggedTables(places(data), places(listed));
  // A token may cover the folder alone, and the folders above it then cannot be listed.
  const above = await Promise.all(logsAbove(folder).map((log) => files.list(log).catch(() => [])));
  refuseLoggedTables(places(data), places(above.flat()));
  return data;
}

const placeOf = (path: string) => (isRemotePath(path) ? splitQuery(path).place : path);

/** Where a table that holds this folder would have its log. In an object store each costs a request, so only likely places are tried there. */
function logsAbove(folder: string): string[] {
  const place = placeOf(folder);
  const inside = isRemotePath(folder) ? /(?<=[^/]\/)([^/]+=[^/]*|data)\/?$/ : /[^/]+\/?$/;
  const logs: string[] = [];
  for (let root = place; inside.test(root);) {
    root = root.replace(inside, "");
    logs.push(...LOG_FOLDERS.map((log) => root + log + folder.slice(place.length)));
  }
  return logs;
}

function holdsData(info: FileInfo, folder: string): boolean {
  const below = folder === "" || folder === "." ? info.path : info.path.slice(folder.length);
  return !isHiddenPath(below);
}

async function nothingAt(files: Listing, pattern: string): Promise<KindlingError> {
  const kind = analysis("PATH_NOT_FOUND", { path: withoutTokens(pattern) });
  if (isRemotePath(pattern))
    return new KindlingError(`No data file matches "${withoutTokens(pattern)}". Check the address.`, kind);
  const folder = pattern.slice(0, pattern.length - baseName(pattern).length);
  const nearby = (await files.list(folder, true).catch(() => [])).map(
    ({ path }) => folder + path.slice(folder.length).split("/")[0],
  );
  return new KindlingError(
    `No data file matches "${pattern}".${didYouMean(pattern, new Set(nearby))} ` +
      `Check the path, or add the file to the workspace.`,
    kind,
  );
}

/** Fails if a file has changed since a DataFrame opened it, so that old and new bytes are never mixed. */
export async function requireUnchanged(files: Listing, expected: readonly FileInfo[]): Promise<void> {
  const current = await Promise.all(expected.map(({ path }) => files.stat(path, true)));
  const changed = expected.find(({ version }, index) => current[index]?.version !== version);
  if (!changed) return;
  throw new KindlingError(
    `"${changed.path}" was replaced or removed after this DataFrame read it. Run the line that reads it again.`,
  );
}
