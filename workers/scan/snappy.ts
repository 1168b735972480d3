/** True if the bytes are Snappy for exactly `size` bytes, which are then at `start`. */
export function unsnappy(from: usize, length: u32, start: usize, size: u32): bool {
  const end = from + length;
  const stop = start + size;
  let stated: u32 = 0;
  for (let shift: u32 = 0; ; shift += 7) {
    if (from >= end || shift > 28) return false;
    const byte: u32 = load<u8>(from++);
    stated |= (byte & 127) << shift;
    if (byte < 128) break;
  }
  if (stated !== size) return false;

  let to = start;
  // A step writes at most 64 bytes unchecked, which the spare bytes take.
  while (from < end && to < stop) {
    const tag: u32 = load<u8>(from);
    const kind = tag & 3;
    const next: u32 = load<u16>(from, 1);
    let count = select<u32>(((tag >> 2) & 7) + 4, (tag >> 2) + 1, kind === 1);
    let back = select<u32>(((tag >> 5) << 8) | (next & 255), next, kind === 1);
    // Columns of numbers mix short literals and copies at random, so one path without branches serves both.
    const isApart = u32(back >= count) & u32(back <= u32(to - start)) & u32(kind !== 3);
    if (u32(count <= 16) & (u32(kind === 0) | isApart)) {
      v128.store(to, v128.load(select<usize>(from + 1, to - back, kind === 0)));
      from += select<u32>((tag >> 2) + 2, kind + 1, kind === 0);
    } else if (kind === 0) {
      from++;
      if (count > 60) {
        const bytes = count - 60;
        count = (load<u32>(from) & (u32.MAX_VALUE >> (32 - 8 * bytes))) + 1;
        from += bytes;
      }
      if (from > end || count === 0 || count > u32(end - from) || count > u32(stop - to)) return false;
      if (count > 256) memory.copy(to, from, count);
      else for (let at: u32 = 0; at < count; at += 16) v128.store(to + at, v128.load(from + at));
      from += count;
    } else {
      if (kind === 3) back = load<u32>(from, 1);
      from += kind === 3 ? 5 : kind + 1;
      if (back === 0 || back > u32(to - start)) return false;
      const source = to - back;
      if (back >= 16) for (let at: u32 = 0; at < count; at += 16) v128.store(to + at, v128.load(source + at));
      else if (back >= 8)
        for (let at: u32 = 0; at < count; at += 8) store<u64>(to + at, load<u64>(source + at));
      else for (let at: u32 = 0; at < count; at++) store<u8>(to + at, load<u8>(source + at));
    }
    to += count;
  }
  return from === end && to === stop;
}
