import { baseName, isHiddenPath } from "./paths.ts";

const folderOf = (path: string) => foldersAbove(path).at(-1)!;

/** A model or a Delta table is one thing, whose files cannot be mixed with another's. */
const WHOLE_MARK = /(^|\/)(metadata\/part-00000$|_delta_log\/)/;
/** Spark, pyarrow and DuckDB name the parts of each write anew, so an equal name is no sign of equal rows. */
const GENERATED_NAME =
  /^part-\d{5}-[\da-f]{8}-|^[\da-f]{32}(-\d+)?\.|^(data_)?[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/;

/**
 * Which of a folder's `existing` files must go when `arriving` ones join them: those of the same name, and the
 * earlier parts of a partition that was written again, whose rows would otherwise count twice. Paths are relative to it.
 */
export function displacedBy(existing: readonly string[], arriving: readonly string[]): Set<string> {
  const all = [...existing, ...arriving];
  if (all.some((path) => path === "" || WHOLE_MARK.test(path))) return new Set(existing);
  const isOutput = all.some((path) => baseName(path) === "_SUCCESS");
  const isPart = (path: string) =>
    GENERATED_NAME.test(baseName(path)) || (isOutput && baseName(path).startsWith("part-"));
  const [names, folders] = [new Set(arriving), new Set(arriving.flatMap(foldersAbove))];
  const parts = arriving.filter(isPart);
  const [rewritten, aboveParts] = [new Set(parts.map(folderOf)), new Set(parts.flatMap(foldersAbove))];
  const clashes = (path: string) =>
    names.has(path) || folders.has(path) || foldersAbove(path).some((above) => names.has(above));
  // An output that is partitioned more finely, or less, holds the same rows at another depth.
  const isRewritten = (path: string) =>
    aboveParts.has(folderOf(path)) || foldersAbove(path).some((above) => rewritten.has(above));
  return new Set(existing.filter((path) => clashes(path) || (isPart(path) && isRewritten(path))));
}

/** The earlier data files that adding `arriving` would leave in place. */
export function keptBeside(existing: readonly string[], arriving: readonly string[]): string[] {
  const displaced = displacedBy(existing, arriving);
  return existing.filter((path) => !displaced.has(path) && !isHiddenPath(path));
}

/** From the outermost, which is "". */
function foldersAbove(path: string): string[] {
  return ["", ...[...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index))];
}
