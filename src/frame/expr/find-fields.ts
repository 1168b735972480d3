// Finds columns by name or id in a time that does not grow with the table's width.

/** A list that is searched more often than this is indexed. Most are left for the next step's before that. */
const MOST_SCANS = 4;

interface Findable {
  name: string;
}

/** For a list that only leaves items out, the one that had them all. Its index serves every such list. */
const wholeLists = new WeakMap<readonly object[], readonly object[]>();

/** Searches lists by key. An index may list places that no longer match, so that like lists can share one. */
class Finder<Item extends object> {
  private readonly indexes = new WeakMap<readonly Item[], Map<string, number[]> | number>();

  constructor(
    private readonly keysOf: (item: Item) => string[],
    private readonly hasKey: (item: Item, key: string) => boolean,
  ) {}

  /** In rising order. `items` must not change afterwards. */
  places(items: readonly Item[], key: string): number[] {
    const scans = this.indexes.get(items) ?? 0;
    if (typeof scans !== "number" || scans >= MOST_SCANS)
      return (this.index(items).get(key) ?? []).filter((at) => items[at] && this.hasKey(items[at], key));
    this.indexes.set(items, scans + 1);
    const found: number[] = [];
    const whole = wholeLists.get(items) as readonly Item[] | undefined;
    if (whole) {
      for (const item of new Set(this.places(whole, key).map((at) => whole[at])))
        for (let at = items.indexOf(item); at >= 0; at = items.indexOf(item, at + 1)) found.push(at);
      return found.sort((a, b) => a - b);
    }
    for (let at = 0; at < items.length; at++) if (this.hasKey(items[at], key)) found.push(at);
    return found;
  }

  /** Lets `items`, which differ from `earlier` only at the `changed` places, use the same index. */
  share(earlier: readonly Item[], items: readonly Item[], changed: readonly number[]): void {
    const index = this.index(earlier);
    for (const at of changed) this.add(index, items[at], at);
    this.indexes.set(items, index);
  }

  private index(items: readonly Item[]): Map<string, number[]> {
    const known = this.indexes.get(items);
    if (known instanceof Map) return known;
    const index = new Map<string, number[]>();
    items.forEach((item, at) => this.add(index, item, at));
    this.indexes.set(items, index);
    return index;
  }

  private add(index: Map<string, number[]>, item: Item, at: number): void {
    for (const key of this.keysOf(item)) {
      const places = index.get(key) ?? [];
      const before = places.findLastIndex((place) => place <= at);
      if (places[before] !== at) places.splice(before + 1, 0, at);
      index.set(key, places);
    }
  }
}

interface Traced extends Findable {
  id: string;
  origins?: readonly { id: string }[];
}

const byName = new Finder<Findable>(
  ({ name }) => [name.toLowerCase()],
  ({ name }, key) => name.toLowerCase() === key,
);

const byId = new Finder<Traced>(
  ({ id, origins = [] }) => [id, ...origins.map((origin) => origin.id)],
  ({ id, origins }, key) =>
    id === key || (origins !== undefined && origins.some((origin) => origin.id === key)),
);

/** The places of the columns that have this name, in any case. */
export function placesNamed(fields: readonly Findable[], name: string): number[] {
  return byName.places(fields, name.toLowerCase());
}

export function fieldsNamed<Field extends Findable>(fields: readonly Field[], name: string): Field[] {
  return placesNamed(fields, name).map((at) => fields[at]);
}

/** The columns that have this id, or had it before a join. */
export function fieldsWithId<Field extends Traced>(fields: readonly Field[], id: string): Field[] {
  return byId.places(fields, id).map((at) => fields[at]);
}

/** Finds the first place of each of these columns. */
export function placesOf<Field>(fields: readonly Field[]): (field: Field) => number {
  const places = new Map(fields.map((field, at) => [field, at] as const).toReversed());
  return (field) => places.get(field)!;
}

/** A copy with other columns at some places, which may lie just past the end. */
export function withFieldsAt<Field extends Traced>(
  fields: readonly Field[],
  changes: ReadonlyMap<number, Field>,
): Field[] {
  const changed = fields.slice();
  for (const [at, field] of changes) changed[at] = field;
  if (fields.length > 32)
    for (const finder of [byName, byId]) finder.share(fields, changed, [...changes.keys()]);
  return changed;
}

export function withoutFields<Field extends Traced>(
  fields: readonly Field[],
  gone: ReadonlySet<Field>,
): Field[] {
  const [first] = gone;
  const at = fields.indexOf(first);
  // The usual case in a loop, where copying is many times as quick as testing each column.
  const isOne = gone.size === 1 && at >= 0 && !fields.includes(first, at + 1);
  const kept = isOne ? fields.toSpliced(at, 1) : fields.filter((field) => !gone.has(field));
  wholeLists.set(kept, wholeLists.get(fields) ?? fields);
  return kept;
}
