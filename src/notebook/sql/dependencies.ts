import type { Dependencies } from "../staleness.ts";

const CREATES_VIEW = /\bcreate\s+(?:or\s+replace\s+)?(?:\w+\s+){0,2}(?:view|table)\s+`?([\p{L}\d_]+)/giu;

/** Keeps views apart from variables of the same name. */
export function viewKey(name: string): string {
  return `view:${name.toLowerCase()}`;
}

/** Counts every word as a view that is read. A word that no cell defines as a view has no effect. */
export function sqlDependencies(sql: string): Dependencies {
  return {
    reads: [...new Set(sql.match(/[\p{L}\d_]+/gu)?.map(viewKey))],
    writes: Array.from(sql.matchAll(CREATES_VIEW), (match) => viewKey(match[1])),
  };
}
