import { addScaled, dot, norm } from "../optimize/vectors.ts";
import { randomShare } from "../random.ts";
import { eigenpairs, type Eigenpair } from "./eigen.ts";

/** A pair has converged when its residual is below this fraction of the largest eigenvalue. */
const TOLERANCE = 1e-12;

/** Multiplies a vector by a positive semi-definite matrix. */
export type Product = (vector: Float64Array) => Promise<Float64Array>;

/** The `k` largest eigenpairs of a matrix that is known only by its products. */
export async function largestEigenpairs(product: Product, size: number, k: number): Promise<Eigenpair[]> {
  let found: Eigenpair[] = [];
  // One run finds a repeated eigenvalue only once, so restart until a run adds nothing to the top k.
  for (let run = 0; found.length < size; run++) {
    const start = new Float64Array(size).map((_, at) => randomShare(run, at) - 0.5);
    const more = await lanczos(product, start, found, Math.max(k - found.length, 1));
    if (found.length >= k && more[0].value <= found[k - 1].value + 100 * TOLERANCE * found[0].value) break;
    found = [...found, ...more].toSorted((a, b) => b.value - a.value);
  }
  return found.slice(0, k);
}

/** Lanczos with full reorthogonalisation: up to `wanted` of the largest pairs orthogonal to the known ones. */
async function lanczos(
  product: Product,
  start: Float64Array,
  known: readonly Eigenpair[],
  wanted: number,
): Promise<Eigenpair[]> {
  const basis = known.map(({ vector }) => vector);
  const [diagonal, offDiagonal]: number[][] = [[], []];
  let [next, largest] = [orthogonalize(start, basis), known[0]?.value ?? 0];
  for (let check = wanted + 8; ;) {
    const length = norm(next);
    const vector = next.map((value) => value / length);
    basis.push(vector);
    next = await product(vector);
    diagonal.push(dot(next, vector));
    offDiagonal.push(norm(orthogonalize(next, basis)));
    largest = Math.max(largest, diagonal.at(-1)!);
    const isExhausted = basis.length === start.length || offDiagonal.at(-1)! <= TOLERANCE * largest;
    if (!isExhausted && diagonal.length < check) continue;

    check = Math.ceil(check * 1.3);
    const pairs = eigenpairs(tridiagonal(diagonal, offDiagonal)).slice(0, wanted);
    const residuals = pairs.map((pair) => Math.abs(pair.vector.at(-1)! * offDiagonal.at(-1)!));
    if (!isExhausted && Math.max(...residuals) > TOLERANCE * largest) continue;
    return pairs.map(({ value, vector: mix }) => ({
      value,
      vector: mix.reduce(
        (total: Float64Array, factor, at) => addScaled(total, factor, basis[known.length + at]),
        new Float64Array(start.length),
      ),
    }));
  }
}

/** Gram-Schmidt, in place. A sweep that removes most of the vector leaves mostly rounding error, so it is repeated. */
function orthogonalize(vector: Float64Array, along: readonly Float64Array[]): Float64Array {
  for (const other of along.slice(-2)) addScaled(vector, -dot(vector, other), other);
  for (let before = Infinity, length = norm(vector); length < before / 2 && length > 0;) {
    for (const other of along) addScaled(vector, -dot(vector, other), other);
    [before, length] = [length, norm(vector)];
  }
  return vector;
}

function tridiagonal(diagonal: readonly number[], offDiagonal: readonly number[]): Float64Array[] {
  return diagonal.map((value, at) => {
    const row = new Float64Array(diagonal.length);
    row[at] = value;
    if (at > 0) row[at - 1] = offDiagonal[at - 1];
    if (at + 1 < row.length) row[at + 1] = offDiagonal[at];
    return row;
  });
}
