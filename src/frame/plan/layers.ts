import type { Layer } from "../expr/scope.ts";
import { SQL, type CachedPlans, type Query } from "./fragment.ts";

/** Up to this many layers get a SELECT each. */
const MOST_UNMERGED = 16;

/** Adds the layers' columns to a query. Where there are many, those that do not read each other share a SELECT. */
export function applyLayers(layers: readonly Layer[], query: Query, caches: CachedPlans): Query {
  if (layers.length <= MOST_UNMERGED) return layers.reduce((from, layer) => layer(from, caches), query);
  const [levels, levelOf] = [[] as string[][], new Map<string, number>()];
  const withLevels = (from: Query) => {
    levelOf.clear();
    return levels.splice(0).reduce((below, list) => SQL`SELECT *, ${list.join(", ")} FROM (${below})`, from);
  };
  let layered = query;
  for (const layer of layers) {
    if (!layer.column) {
      layered = layer(withLevels(layered), caches);
      continue;
    }
    const { id, sql } = layer.column;
    const level = (sql.match(/\bc\d+\b/g) ?? []).reduce(
      (most, used) => Math.max(most, levelOf.get(used) ?? 0),
      0,
    );
    levelOf.set(id, level + 1);
    (levels[level] ??= []).push(`${sql} AS ${id}`);
  }
  return withLevels(layered);
}
