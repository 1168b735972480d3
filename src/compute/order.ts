const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;
const INSERTION_SORT_LIMIT = 24;

/** The indices that sort values without NaN. A radix sort of their high 32 bits leaves only near ties to compare. */
export function argsort(values: Float64Array): Uint32Array {
  const words = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
  const keys = new Uint32Array(values.length);
  let [order, buffer] = [new Uint32Array(values.length), new Uint32Array(values.length)];
  for (let at = 0; at < keys.length; at++) {
    const high = words[2 * at + 1];
    keys[at] = high ^ ((high >> 31) | (1 << 31));
    order[at] = at;
  }
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    sortByDigit(keys, shift, order, buffer);
    [order, buffer] = [buffer, order];
  }
  for (let first = 0, end = 1; first < order.length; first = end++) {
    while (end < order.length && keys[order[end]] === keys[order[first]]) end++;
    if (end - first > 1) sortRange(values, order, first, end);
  }
  return order;
}

function sortByDigit(keys: Uint32Array, shift: number, from: Uint32Array, to: Uint32Array): void {
  const offsets = new Uint32Array(DIGITS + 1);
  for (let at = 0; at < keys.length; at++) offsets[((keys[at] >>> shift) & (DIGITS - 1)) + 1]++;
  for (let digit = 1; digit < DIGITS; digit++) offsets[digit] += offsets[digit - 1];
  for (let at = 0; at < from.length; at++)
    to[offsets[(keys[from[at]] >>> shift) & (DIGITS - 1)]++] = from[at];
}

function sortRange(values: Float64Array, order: Uint32Array, first: number, end: number): void {
  for (let next = first + 1; next < end; next++) {
    const row = order[next];
    if (values[order[next - 1]] <= values[row]) continue;
    if (end - first > INSERTION_SORT_LIMIT)
      return void order.subarray(first, end).sort((a, b) => values[a] - values[b]);
    let at = next;
    for (; at > first && values[order[at - 1]] > values[row]; at--) order[at] = order[at - 1];
    order[at] = row;
  }
}
