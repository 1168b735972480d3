import { makeVector, tableFromIPC, type Data, type Vector } from "apache-arrow";
import { DOUBLE, INT, type SqlType } from "../../data/types.ts";
import { featureNames, vectorSize, type VectorPart, type VectorType } from "../../data/vector-type.ts";
import { mapBatches } from "../../frame/callbacks.ts";
import { alias, call, columnAt, columnNamed, literal, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { toArrow } from "../../frame/io/to-arrow.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { defineExpr } from "../../frame/rules.ts";
import { packVector } from "../columns.ts";
import { VectorBuilder } from "./vector-builder.ts";

/** Up to this size, a vector that need not be sparse gets a column for each feature, which the kernels read fastest. */
const MOST_DENSE_FEATURES = 64;

/** Writes one row's vector. With `dropsRows`, false drops the row. */
export type RowWriter = (row: number, out: VectorBuilder) => void | boolean;

interface ComputedColumn {
  stage: string;
  outputCol: string;
  args: readonly Expr[];
  dropsRows?: boolean;
}

export interface ComputedVector extends ComputedColumn {
  /** Its parts are all numbers, or a single sparse one. */
  type: VectorType;
  /** Given an Arrow column for each of `args`. */
  writer(columns: Data[]): RowWriter;
}

/** A type for `ComputedVector`, from the features' names or only their number. */
export function computedType(
  features: number | readonly string[],
  storage: VectorType["storage"],
): VectorType {
  const [size, names] = typeof features === "number" ? [features, undefined] : [features.length, features];
  const parts: VectorPart[] =
    storage !== "sparse" && size > 0 && size <= MOST_DENSE_FEATURES
      ? Array.from({ length: size }, (_, at) => ({ kind: "number", name: names?.[at] ?? String(at) }))
      : [{ kind: "sparse", size, name: "", names }];
  return { kind: "vector", parts, storage };
}

/** A type for `ComputedVector` with the same features as another. */
export function typeLike(type: VectorType, storage = type.storage): VectorType {
  const { parts } = type;
  const size = vectorSize(parts);
  if (Number.isNaN(size) || (parts.length === 1 && parts[0].kind === "sparse" && size > MOST_DENSE_FEATURES))
    return { ...type, storage };
  return computedType(featureNames(parts), storage);
}

/** Adds a vector column that is computed outside SQL. */
export function withComputedVector(input: Plan, fields: readonly Field[], vector: ComputedVector): Plan {
  const { type } = vector;
  const isSparse = type.parts[0].kind === "sparse";
  const types: SqlType[] = isSparse
    ? [INT, DOUBLE].map((element) => ({ kind: "array", element }))
    : type.parts.map(() => DOUBLE);
  const packed = (pieces: Expr[]) => packPieces(pieces, type);
  return withComputed(input, fields, vector, types, packed, () => {
    const out = new VectorBuilder(vector.stage);
    return {
      writer(columns) {
        const write = vector.writer(columns);
        return (row) => {
          const isKept = write(row, out) !== false;
          out.endRow();
          return isKept;
        };
      },
      finish: () => (isSparse ? out.asLists() : out.asColumns(types.length)),
    };
  });
}

const packPieces = defineExpr("computedVector", (pieces, _scope, { parts, storage }: VectorType) => {
  const scalars = pieces.map(({ sql }) => sql);
  const sparse = `struct_pack(indices := ${scalars[0]}, "values" := ${scalars[1]})`;
  return packVector(parts, parts[0].kind === "sparse" ? [sparse] : scalars, storage);
});

/** Adds a column of another type that is computed outside SQL. With `dropsRows`, undefined drops the row. */
export function withComputedValue(
  input: Plan,
  fields: readonly Field[],
  column: ComputedColumn & { type: SqlType; reader(columns: Data[]): (row: number) => unknown },
): Plan {
  return withComputed(
    input,
    fields,
    column,
    [column.type],
    ([value]) => value,
    () => {
      const values: unknown[] = [];
      return {
        writer(columns) {
          const read = column.reader(columns);
          return (row) => (values[values.length] = read(row)) !== undefined;
        },
        finish: () => [toArrow(values, column.type, `The result of ${column.stage}`)],
      };
    },
  );
}

/** Gathers the results of one batch. Its writers say whether each row is kept. */
interface BatchBuilder {
  writer(columns: Data[]): (row: number) => boolean;
  finish(): Vector[];
}

/** The builder gives a column for each of `types`, which `pack` joins into the result. */
function withComputed(
  input: Plan,
  fields: readonly Field[],
  { outputCol, args, dropsRows }: ComputedColumn,
  types: readonly SqlType[],
  pack: (pieces: Expr[]) => Expr,
  newBuilder: () => BatchBuilder,
): Plan {
  const pieces = types.map((type, at) => ({ name: `${outputCol}__piece${at}`, type }));
  const isKept = { name: `${outputCol}__kept`, type: INT };
  const computed = mapBatches({
    input,
    args,
    outputs: [...pieces, isKept],
    async compute(ipc) {
      const table = tableFromIPC(ipc);
      const [builder, kept] = [newBuilder(), new Int32Array(table.numRows)];
      let done = 0;
      for (const { data, numRows } of table.batches.filter((batch) => batch.numRows > 0)) {
        const write = builder.writer(data.children);
        for (let row = 0; row < numRows; row++) kept[done++] = Number(write(row));
      }
      return [...builder.finish(), makeVector(kept)];
    },
  });
  return select(
    dropsRows
      ? { kind: "filter", input: computed, condition: call("=", columnNamed(isKept.name), literal(1)) }
      : computed,
    [
      ...fields.map((_, at) => columnAt(at)),
      alias(pack(pieces.map(({ name }) => columnNamed(name))), outputCol),
    ],
  );
}
