export function dot(a: Float64Array, b: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

export function norm(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

/** target += factor · addend */
export function addScaled(target: Float64Array, factor: number, addend: Float64Array): Float64Array {
  for (let at = 0; at < target.length; at++) target[at] += factor * addend[at];
  return target;
}
