import { activeSession } from "../../frame/session-state.ts";
import { baseName, isHiddenPath } from "../../workspace/paths.ts";
import { splitQuery } from "../../workspace/remote/address.ts";

/** The workspace's file or folder that has a missing path's name. Of several, the one whose folders agree most, and then the nearest. */
export async function offerPath(missing: string): Promise<string | undefined> {
  const wanted = splitQuery(missing).place.toLowerCase().split(/[/\\]+/).filter(Boolean).toReversed();
  const files = await activeSession().host.files.list("").catch(() => []);
  const candidates = files.flatMap(({ path }) => {
    const parts = path.split("/");
    const at = parts.findLastIndex((part) => part.toLowerCase() === wanted[0]);
    const found = parts.slice(0, at + 1).join("/");
    return at < 0 || found === missing || isHiddenPath(found) ? [] : found;
  });
  const agreement = (path: string) => {
    const parts = path.toLowerCase().split("/").toReversed();
    return [...parts, undefined].findIndex((part, at) => part === undefined || part !== wanted[at]);
  };
  const isExact = (path: string) => Number(baseName(path) === baseName(missing));
  return [...new Set(candidates)].toSorted(
    (a, b) => agreement(b) - agreement(a) || isExact(b) - isExact(a) || a.length - b.length,
  )[0];
}
