import type { Data } from "apache-arrow";
import { keepsRowKinds, partSize, vectorSize, type VectorType } from "../../data/vector-type.ts";
import { sparseBelow } from "../expr/vector-key.ts";
import { DenseVector, SparseVector, type Vector } from "../vector.ts";

/** A guess at the values in a sparse part, for the limit on what may be collected. */
const TYPICAL_SPARSE_VALUES = 20;

/** Builds each row's vector from the value that the engine holds for each part. */
export function vectorReader({ children }: Data, type: VectorType): (row: number) => Vector {
  const { parts, storage } = type;
  const isDense = keepsRowKinds(type) ? children[1].values : undefined;
  const listOf = ({ valueOffsets, children: [items] }: Data, row: number): ArrayLike<number> =>
    items.values.subarray(valueOffsets[row], valueOffsets[row + 1]);
  return (row) => {
    const [indices, values]: number[][] = [[], []];
    let size = 0;
    const add = (index: number, value: number): void => {
      // A dense vector keeps the sign of a zero.
      if (value === 0 && storage !== "dense" && !isDense) return;
      indices.push(size + index);
      values.push(value);
    };
    for (const [at, part] of parts.entries()) {
      if (part.kind === "number") add(0, children[at].values[row]);
      else if (part.kind === "sparse") {
        const [places, numbers] = children[at].children.map((list) => listOf(list, row));
        for (let item = 0; item < places.length; item++) add(places[item], numbers[item]);
      } else if (children[at].values[row] < part.names.length) add(children[at].values[row], 1);
      size += partSize(part);
    }
    const sparse = new SparseVector(size, indices, values);
    const isSparse = isDense
      ? !isDense[row]
      : storage === "sparse" || (storage === "smaller" && values.length < sparseBelow(size));
    return isSparse ? sparse : new DenseVector(sparse.toArray());
  };
}

/** About how many numbers one collected vector holds. */
export function collectedWidth({ parts, storage }: VectorType): number {
  const listed = parts.reduce((sum, part) => sum + (part.kind === "sparse" ? TYPICAL_SPARSE_VALUES : 1), 0);
  return storage === "dense" ? vectorSize(parts) : Math.min(vectorSize(parts), 2 * listed);
}
