/**
 * One part of a vector: a number; a category, which stands for `names.length` zeros and a one; or any
 * `size` values, listed by their rising indices.
 */
export type VectorPart =
  /** With `levels` it is the index of a category, and they say what each index stands for. */
  | { kind: "number"; name: string; levels?: readonly string[] }
  | { kind: "oneHot"; names: readonly string[]; isRowKind?: boolean }
  /** Its values are called by `names`, or else by `name` and their index. */
  | { kind: "sparse"; size: number; name: string; names?: readonly string[] };

/**
 * A vector column is not expanded in the engine, which holds one value for each part, in a struct with fields `p0`, `p1`, …
 * A category past the last name stands for all zeros.
 */
export interface VectorType {
  kind: "vector";
  parts: readonly VectorPart[];
  /** How a collected row holds it. `smaller` picks dense or sparse by row, as Spark's assembler does. */
  storage: "dense" | "sparse" | "smaller";
}

/** After a single sparse part, it is 1 in the rows that were given as dense vectors. It stands for no feature. */
export const ROW_KIND: VectorPart = { kind: "oneHot", names: [], isRowKind: true };

/** The type that holds any vectors of a size, each in its own form. */
export function listedType(size: number): VectorType {
  return { kind: "vector", storage: "smaller", parts: [{ kind: "sparse", size, name: "" }, ROW_KIND] };
}

export function keepsRowKinds({ parts, storage }: VectorType): boolean {
  return storage === "smaller" && parts.length === 2 && parts[1].kind === "oneHot" && !!parts[1].isRowKind;
}

const ENGINE_TYPES: Record<VectorPart["kind"], string> = {
  number: "DOUBLE",
  oneHot: "INTEGER",
  sparse: 'STRUCT(indices INTEGER[], "values" DOUBLE[])',
};

export function vectorEngineType({ parts }: VectorType): string {
  return `STRUCT(${parts.map((part, at) => `p${at} ${ENGINE_TYPES[part.kind]}`).join(", ")})`;
}

export function partSize(part: VectorPart): number {
  return part.kind === "number" ? 1 : part.kind === "oneHot" ? part.names.length : part.size;
}

export function vectorSize(parts: readonly VectorPart[]): number {
  return parts.reduce((size, part) => size + partSize(part), 0);
}

export function featureNames(parts: readonly VectorPart[]): string[] {
  return parts.flatMap((part) => {
    if (part.kind === "sparse")
      return part.names ?? Array.from({ length: part.size }, (_, at) => `${part.name}${at}`);
    return part.kind === "number" ? part.name : part.names;
  });
}

export function renamePart(part: VectorPart, rename: (name: string) => string): VectorPart {
  if (part.kind === "oneHot") return { kind: "oneHot", names: part.names.map(rename) };
  if (part.kind === "sparse" && part.names) return { ...part, names: part.names.map(rename) };
  return { ...part, name: rename(part.name) };
}
