/** How many keys and values are compared. More would slow down each cell that reads a large variable. */
const MOST_PARTS = 100_000;

/** The keys and values inside plain data, in order. An instance of any other class counts as one value. */
function partsOf(value: unknown): unknown[] {
  const parts = [value];
  const seen = new Set<unknown>();
  for (let at = 0; at < parts.length && parts.length < MOST_PARTS; at++) {
    const part = parts[at];
    if (typeof part !== "object" || part === null || seen.has(part)) continue;
    seen.add(part);
    for (const inner of contentsOf(part)) if (parts.push(inner) >= MOST_PARTS) break;
  }
  return parts;
}

function* contentsOf(value: object): Generator<unknown> {
  if (value instanceof Date) yield value.getTime();
  else if (value instanceof Map || value instanceof Set) {
    yield value.size;
    for (const entry of value.entries()) yield* entry;
  } else if (Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView))) {
    yield (value as unknown[]).length;
    yield* value as unknown[];
  } else if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    // Descriptors, so that no getter runs.
    for (const key of Object.keys(value)) yield* [key, Object.getOwnPropertyDescriptor(value, key)?.value];
  }
}

/**
 * Call it before a cell runs. It gives a function that afterwards says which of these variables the cell changed
 * without assigning them, as `list.push(1)` and `lr.setMaxIter(5)` do.
 */
export function watchInPlace(source: string, variables: [name: string, value: unknown][]): () => string[] {
  const calls = source.matchAll(/(?<![\p{ID_Continue}$.])([\p{ID_Continue}$]+)\s*\.set(?:[A-Z]\w*)?\(/gu);
  const withSetter = new Set(Array.from(calls, ([, name]) => name));
  const before = variables.map(([, value]) => partsOf(value));
  return () =>
    variables
      .filter(([name, value], at) => {
        const after = partsOf(value);
        const isSame =
          after.length === before[at].length && after.every((part, i) => Object.is(part, before[at][i]));
        return withSetter.has(name) || !isSame;
      })
      .map(([name]) => name);
}
