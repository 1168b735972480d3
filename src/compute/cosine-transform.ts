// The orthonormal DCT-II, and its inverse, the DCT-III.

const scaleOf = (frequency: number, size: number) => Math.sqrt((frequency === 0 ? 1 : 2) / size);

/** The transform as a matrix, with a row for each input and a column for each output. */
export function cosineMatrix(size: number, isInverse: boolean): Float64Array {
  const cosines = new Float64Array(4 * size).map((_, at) => Math.cos((Math.PI * at) / (2 * size)));
  return new Float64Array(size * size).map((_, at) => {
    const [row, column] = [Math.floor(at / size), at % size];
    const [frequency, time] = isInverse ? [row, column] : [column, row];
    return scaleOf(frequency, size) * cosines[(frequency * (2 * time + 1)) % (4 * size)];
  });
}

interface Complex {
  real: Float64Array;
  imaginary: Float64Array;
}

/** `length` numbers, each a size times e^(i · angle). */
function polar(
  length: number,
  angleAt: (at: number) => number,
  sizeAt: (at: number) => number = () => 1,
): Complex {
  const part = (of: (angle: number) => number) =>
    new Float64Array(length).map((_, at) => sizeAt(at) * of(angleAt(at)));
  return { real: part(Math.cos), imaginary: part(Math.sin) };
}

/** The Fourier transform of a power of two values, in place. `roots` are the first half of the roots of unity. */
function fourier({ real, imaginary }: Complex, roots: Complex): void {
  const { length } = real;
  for (let at = 1, mirror = 0; at < length; at++) {
    for (let bit = length >> 1; !((mirror ^= bit) & bit);) bit >>= 1;
    if (at >= mirror) continue;
    [real[at], real[mirror]] = [real[mirror], real[at]];
    [imaginary[at], imaginary[mirror]] = [imaginary[mirror], imaginary[at]];
  }
  for (let half = 1, step = length >> 1; half < length; half *= 2, step >>= 1) {
    for (let first = 0; first < length; first += 2 * half) {
      for (let low = first, high = first + half, root = 0; low < first + half; low++, high++, root += step) {
        const x = real[high] * roots.real[root] - imaginary[high] * roots.imaginary[root];
        const y = real[high] * roots.imaginary[root] + imaginary[high] * roots.real[root];
        real[high] = real[low] - x;
        imaginary[high] = imaginary[low] - y;
        real[low] += x;
        imaginary[low] += y;
      }
    }
  }
}

/**
 * The transform of any size in O(n log n), as a convolution with a chirp (Bluestein, 1970). The next call reuses the
 * array that it returns.
 */
export function fastCosineTransform(
  size: number,
  isInverse: boolean,
): (values: ArrayLike<number>) => Float64Array {
  const length = 2 ** Math.ceil(Math.log2(2 * size));
  const roots = polar(length / 2, (at) => (-2 * Math.PI * at) / length);
  // With 2kn = k² + n² − (k − n)², the angle πk(2n + 1) / 2N parts into terms of k, of n, and of their difference.
  const angleOf = (steps: number) => (Math.PI * (steps % (4 * size))) / (2 * size);
  const byTime = polar(size, (at) => angleOf(at * at));
  const byFrequency = polar(
    size,
    (at) => angleOf(at * at + at),
    (at) => scaleOf(at, size),
  );
  const [before, after] = isInverse ? [byFrequency, byTime] : [byTime, byFrequency];
  const chirp = polar(
    length,
    (at) => -angleOf(Math.min(at, length - at) ** 2),
    () => 1 / length,
  );
  fourier(chirp, roots);

  const [real, imaginary, result] = [length, length, size].map((own) => new Float64Array(own));
  return (values) => {
    for (let at = 0; at < size; at++) {
      real[at] = values[at] * before.real[at];
      imaginary[at] = values[at] * before.imaginary[at];
    }
    fourier({ real: real.fill(0, size), imaginary: imaginary.fill(0, size) }, roots);
    for (let at = 0; at < length; at++) {
      const x = real[at] * chirp.real[at] - imaginary[at] * chirp.imaginary[at];
      imaginary[at] = real[at] * chirp.imaginary[at] + imaginary[at] * chirp.real[at];
      real[at] = x;
    }
    // Swapping the parts gives the inverse transform.
    fourier({ real: imaginary, imaginary: real }, roots);
    for (let at = 0; at < size; at++)
      result[at] = real[at] * after.real[at] - imaginary[at] * after.imaginary[at];
    return result;
  };
}
