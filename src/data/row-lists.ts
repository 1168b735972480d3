// Lists of row numbers. Plain loops, as a typed array's own filter and map are several times slower.

export function everyRow(count: number): Uint32Array {
  const rows = new Uint32Array(count);
  for (let row = 0; row < count; row++) rows[row] = row;
  return rows;
}

export function rowsWhere(rows: Uint32Array, holds: (row: number, at: number) => boolean): Uint32Array {
  const kept = new Uint32Array(rows.length);
  let count = 0;
  for (let at = 0; at < rows.length; at++) if (holds(rows[at], at)) kept[count++] = rows[at];
  return kept.slice(0, count);
}

export function concat<List extends Uint32Array | Int32Array | Float64Array>(
  Type: new (length: number) => List,
  lists: readonly ArrayLike<number>[],
): List {
  const all = new Type(lists.reduce((sum, { length }) => sum + length, 0));
  lists.reduce((at, list) => (all.set(list, at), at + list.length), 0);
  return all;
}

export function take(values: Float64Array, rows: Uint32Array): Float64Array {
  const some = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) some[at] = values[rows[at]];
  return some;
}

/** At most `count` of the rows, evenly evenlySpaced. */
export function evenlySpaced(rows: Uint32Array, count: number): Uint32Array {
  if (rows.length <= count) return rows;
  return new Uint32Array(count).map((_, at) => rows[Math.floor((at * rows.length) / count)]);
}
