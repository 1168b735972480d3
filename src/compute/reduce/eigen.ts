import { EigenvalueDecomposition, Matrix } from "ml-matrix";

export interface Eigenpair {
  value: number;
  vector: Float64Array;
}

/** The eigenpairs of a small symmetric matrix, by descending eigenvalue. */
export function eigenpairs(rows: readonly Float64Array[]): Eigenpair[] {
  const found = new EigenvalueDecomposition(new Matrix(rows as Float64Array[]), { assumeSymmetric: true });
  const vectors = found.eigenvectorMatrix;
  return found.realEigenvalues
    .map((value, at) => ({ value, vector: Float64Array.from(vectors.getColumn(at)) }))
    .toSorted((a, b) => b.value - a.value);
}
