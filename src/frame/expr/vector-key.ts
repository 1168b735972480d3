import { partSize, vectorSize, type VectorType } from "../../data/vector-type.ts";
import { computedOnce, filterList, mapList } from "./lambdas.ts";

/** Where Spark picks the smaller form, a vector is sparse if it has fewer non-zero values than this. */
export const sparseBelow = (size: number): number => Math.ceil((size - 2) / 1.5);

/**
 * SQL that sorts a column of vectors as Spark sorts their stored form: sparse ones first, by their indices and then
 * their values, and dense ones by their values.
 */
export function vectorKey(column: string, { parts, storage }: VectorType): string {
  if (storage === "dense" && parts.every(({ kind }) => kind === "number")) return column;
  const size = vectorSize(parts);
  if (storage === "sparse" && parts.length === 1 && parts[0].kind === "oneHot")
    return `CASE WHEN ${column}.p0 >= ${size} THEN -1 ELSE ${column}.p0 END`;
  const key = computedOnce(nonZeroEntries(column, { parts }), (entries) => {
    const [indices, values] = ["i::DOUBLE", "v"].map((own) => mapList(entries, (entry) => `${entry}.${own}`));
    const sparse = `list_concat([0::DOUBLE], ${indices}, [-1::DOUBLE], ${values})`;
    // Beside another vector's zero, a value decides by its sign. So the earlier it comes, the further from 0 it goes.
    const pairs = mapList(
      entries,
      (entry) => `[if(${entry}.v > 0, 1, -1) * (${size} - ${entry}.i), ${entry}.v]`,
    );
    const dense = `list_concat([1::DOUBLE], flatten(${pairs}), [0::DOUBLE])`;
    if (storage !== "smaller") return storage === "sparse" ? sparse : dense;
    return `CASE WHEN len(${entries}) < ${sparseBelow(size)} THEN ${sparse} ELSE ${dense} END`;
  });
  return `CASE WHEN ${column} IS NOT NULL THEN ${key} END`;
}

/** A list of each index `i` with its value `v`. */
function nonZeroEntries(column: string, { parts }: Pick<VectorType, "parts">): string {
  let first = 0;
  const lists = parts.map((part, at) => {
    const [value, start] = [`${column}.p${at}`, first];
    first += partSize(part);
    if (part.kind === "number") return `[{i: ${start}, v: ${value}}]`;
    if (part.kind === "oneHot")
      return `[{i: ${start} + ${value}, v: (${value} < ${partSize(part)})::DOUBLE}]`;
    const pairs = `list_zip(${value}.indices, ${value}."values")`;
    return mapList(pairs, (pair) => `{i: ${start} + ${pair}[1], v: ${pair}[2]}`);
  });
  // Neighbouring lists of one entry are written as one list.
  return filterList(
    `flatten([${lists.join(", ").replaceAll("}], [{", "}, {")}])`,
    (entry) => `${entry}.v <> 0`,
  );
}
