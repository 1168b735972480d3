// Quicker bodies for small functions that DuckDB calls for every row. scripts/build-engine.ts puts each in place of its
// namesake, so none may call a function or use a global.

export function memcmp(first: usize, second: usize, length: usize): i32 {
  let at: usize = 0;
  while (at + 8 <= length && load<u64>(first + at) === load<u64>(second + at)) at += 8;
  if (at + 8 > length && length >= 8 && load<u64>(first + length - 8) === load<u64>(second + length - 8))
    return 0;
  for (; at < length; at++) {
    const difference = <i32>load<u8>(first + at) - <i32>load<u8>(second + at);
    if (difference !== 0) return difference;
  }
  return 0;
}

export function memcpy(to: usize, from: usize, length: usize): usize {
  if (length > 128) memory.copy(to, from, length);
  else if (length >= 16) {
    for (let at: usize = 0; at + 16 < length; at += 16) v128.store(to + at, v128.load(from + at));
    v128.store(to + length - 16, v128.load(from + length - 16));
  } else if (length >= 8) {
    store<u64>(to, load<u64>(from));
    store<u64>(to + length - 8, load<u64>(from + length - 8));
  } else if (length >= 4) {
    store<u32>(to, load<u32>(from));
    store<u32>(to + length - 4, load<u32>(from + length - 4));
  } else for (let at: usize = 0; at < length; at++) store<u8>(to + at, load<u8>(from + at));
  return to;
}

// In these NaN equals itself, and is above every number. They have no branch, since no pattern would predict one.

export function isEqual(first: usize, second: usize): i32 {
  const a = load<f64>(first);
  const b = load<f64>(second);
  return i32(a === b) | (i32(a !== a) & i32(b !== b));
}

export function isGreater(first: usize, second: usize): i32 {
  const b = load<f64>(second);
  return i32(!(load<f64>(first) <= b)) & i32(b === b);
}

export function isGreaterOrEqual(first: usize, second: usize): i32 {
  const a = load<f64>(first);
  return i32(a >= load<f64>(second)) | i32(a !== a);
}

export function isNotANumber(value: f64): i32 {
  return i32(value !== value);
}
