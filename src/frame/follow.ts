// Plans never change. When a saved table does, the frames, views and caches over it move on to copies that read its new rows.

const isData = (value: unknown): value is object =>
  Array.isArray(value) || (Object(value) === value && Object.getPrototypeOf(value) === Object.prototype);

/**
 * A copy of plain data, which shares every part that has not changed. `results` has what is known of the parts, and
 * learns the rest. It uses no recursion, since a plan may be thousands of steps deep.
 */
function copied<T extends object>(
  root: T,
  results: WeakMap<object, object>,
  successors?: WeakMap<object, object>,
): T {
  const opened = new Set<object>();
  const swapped = (part: unknown) => (isData(part) && results.get(part)) || part;
  for (const stack: object[] = [root]; stack.length > 0;) {
    const item = stack.at(-1)!;
    let source = item;
    while (successors?.has(source)) source = successors.get(source)!;
    const parts = results.has(item) ? [] : Object.values(source).filter(isData);
    if (!opened.has(item)) {
      opened.add(item);
      for (const part of parts) if (!results.has(part) && !opened.has(part)) stack.push(part);
      continue;
    }
    stack.pop();
    if (results.has(item)) continue;
    let result = swapped(source) as object;
    if (result === source && parts.some((part) => swapped(part) !== part)) {
      result = Array.isArray(source)
        ? source.map(swapped)
        : Object.fromEntries(Object.entries(source).map(([key, part]) => [key, swapped(part)]));
      successors?.set(source, result);
    }
    for (const known of [item, source, result]) results.set(known, result);
  }
  return results.get(root) as T;
}

/** A copy with others in place of these parts, at any depth. It is the same object if it has none of them. */
export function withReplaced<T extends object>(root: T, pairs: readonly (readonly [object, object])[]): T {
  return copied(root, new WeakMap(pairs));
}

export const holds = (root: object, part: object): boolean => withReplaced(root, [[part, {}]]) !== root;

const successors = new WeakMap<object, object>();
/** What is known since the last change. There is none before the first, which keeps `upToDate` free. */
let current: WeakMap<object, object> | undefined;

export function supersede(old: object, next: object): void {
  successors.set(old, next);
  current = new WeakMap();
}

/** The plan over its tables as they were last opened. It stays the same object until one of them changes. */
export function upToDate<T extends object>(plan: T): T {
  return current ? ((current.get(plan) as T | undefined) ?? copied(plan, current, successors)) : plan;
}
