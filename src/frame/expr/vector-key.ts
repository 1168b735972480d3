// A vector's parts as the lists that Spark stores, for sorting, printing and combining it.
import {
  keepsRowKinds,
  partSize,
  ROW_KIND,
  vectorSize,
  type VectorPart,
  type VectorType,
} from "../../data/vector-type.ts";
import { computedOnce, filterList, mapList } from "./lambdas.ts";

/** Where Spark picks the smaller form, a vector is sparse if it has fewer non-zero values than this. */
export const sparseBelow = (size: number): number => Math.ceil((size - 2) / 1.5);

/**
 * SQL that sorts vectors as Spark sorts their stored form: sparse ones first, by their indices and then their values,
 * and dense ones by their values.
 */
export function vectorKey(sql: string, type: VectorType): string {
  const { parts, storage } = type;
  if (storage === "dense" && parts.every(({ kind }) => kind === "number")) return sql;
  const size = vectorSize(parts);
  if (storage === "sparse" && parts.length === 1 && parts[0].kind === "oneHot")
    return `CASE WHEN (${sql}).p0 >= ${size} THEN -1 ELSE (${sql}).p0 END`;
  return byForm(sql, type, {
    sparse: (indices, values) => `list_concat([0::DOUBLE], ${indices}::DOUBLE[], [-1::DOUBLE], ${values})`,
    dense(_, entries) {
      // Beside another vector's zero, a value decides by its sign. So the earlier it comes, the further from 0 it goes.
      const pairs = mapList(
        keepsRowKinds(type) ? withoutZeros(entries) : entries,
        (entry) => `[if(${entry}.v > 0, 1, -1) * (${size} - ${entry}.i), ${entry}.v]`,
      );
      return `list_concat([1::DOUBLE], flatten(${pairs}), [0::DOUBLE])`;
    },
  });
}

/** The vectors in the one layout that can hold any vector of their size. */
export function asListed(sql: string, type: VectorType): { sql: string; type: VectorType } {
  const listed = (indices: string, values: string, isDense: number) =>
    `{p0: {indices: ${indices}, "values": ${values}}, p1: ${isDense}}`;
  const parts = [{ kind: "sparse", size: vectorSize(type.parts), name: "" } as const, ROW_KIND];
  return {
    type: { kind: "vector", storage: "smaller", parts },
    sql: byForm(sql, type, {
      sparse: (indices, values) => listed(indices, values, 0),
      dense: (_, entries) => listed(membersOf(entries, "i"), membersOf(entries, "v"), 1),
    }),
  };
}

const membersOf = (entries: string, name: "i" | "v") => mapList(entries, (entry) => `${entry}.${name}`);

interface Forms {
  sparse(indices: string, values: string): string;
  dense(vector: string, entries: string): string;
}

/** SQL for each row's vector in the form that it has in Spark. A null stays null. */
export function byForm(sql: string, type: VectorType, forms: Forms): string {
  return computedOnce(sql, (vector) => {
    const written = computedOnce(entriesOf(vector, type), (entries) => {
      const sparse = () => forms.sparse(membersOf(entries, "i"), membersOf(entries, "v"));
      if (type.storage !== "smaller")
        return type.storage === "sparse" ? sparse() : forms.dense(vector, entries);
      const isSparse = keepsRowKinds(type)
        ? `${vector}.p1 = 0`
        : `len(${entries}) < ${sparseBelow(vectorSize(type.parts))}`;
      return `CASE WHEN ${isSparse} THEN ${sparse()} ELSE ${forms.dense(vector, entries)} END`;
    });
    return `CASE WHEN ${vector} IS NOT NULL THEN ${written} END`;
  });
}

const withoutZeros = (entries: string) => filterList(entries, (entry) => `${entry}.v <> 0`);

/** A list of each index `i` with its value `v`. Only a vector that the user gave keeps zeros. */
function entriesOf(vector: string, type: VectorType): string {
  let first = 0;
  const lists = type.parts.flatMap((part, at) => {
    const [value, start] = [`${vector}.p${at}`, first];
    first += partSize(part);
    if (first === start) return [];
    if (part.kind === "number") return `[{i: ${start}, v: ${value}}]`;
    if (part.kind === "oneHot")
      return `[{i: ${start} + ${value}, v: (${value} < ${partSize(part)})::DOUBLE}]`;
    const pairs = `list_zip(${value}.indices, ${value}."values")`;
    return mapList(pairs, (pair) => `{i: ${start} + ${pair}[1], v: ${pair}[2]}`);
  });
  // Neighbouring lists of one entry are written as one list.
  const all = `flatten([${lists.join(", ").replaceAll("}], [{", "}, {")}]::STRUCT(i INTEGER, v DOUBLE)[][])`;
  return keepsRowKinds(type) ? all : withoutZeros(all);
}

/** SQL for a list of all the values of a vector, which is a column or a lambda's variable. */
export function denseListSql(vector: string, { parts }: VectorType): string {
  return `flatten([${parts.map((part, at) => valuesOf(part, `${vector}.p${at}`)).join(", ")}]::DOUBLE[][])`;
}

function valuesOf(part: VectorPart, value: string): string {
  if (part.kind === "number") return `[${value}]`;
  const padded = (list: string, length: number | string) => `list_resize(${list}, ${length}, 0::DOUBLE)`;
  const afterZeros = (zeros: string, item: string) =>
    `list_append(${padded("[]::DOUBLE[]", zeros)}, ${item})`;
  if (part.kind === "oneHot") return padded(afterZeros(value, "1::DOUBLE"), partSize(part));
  const [indices, values] = [`${value}.indices`, `${value}."values"`];
  const pieces = mapList(indices, (place, nth) =>
    afterZeros(`${place} - coalesce(${indices}[${nth} - 1], -1) - 1`, `${values}[${nth}]`),
  );
  return `CASE WHEN len(${values}) = ${part.size} THEN ${values} ELSE ${padded(`flatten(${pieces})`, part.size)} END`;
}
