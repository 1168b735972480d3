import { indexOfColumn } from "../../data/merge-columns.ts";
import { isNested, type SqlType } from "../../data/types.ts";
import { typeText } from "../../frame/sql/parse-type.ts";

export const backticked = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

/** Spark SQL for a cast that matches a struct's fields by name, as a reader does. Spark's own cast goes by place. */
export function castByName(value: string, from: SqlType | undefined, to: SqlType, depth = 1): string {
  const each = (items: string, own: SqlType, wanted: SqlType) =>
    `transform(${items}, x${depth} -> ${castByName(`x${depth}`, own, wanted, depth + 1)})`;
  if (!from || !isNested(to)) return `CAST(${from ? value : "NULL"} AS ${typeText(to)})`;
  if (from.kind === "array" && to.kind === "array") return each(value, from.element, to.element);
  if (from.kind === "map" && to.kind === "map")
    return `map_from_arrays(${each(`map_keys(${value})`, from.key, to.key)}, ${each(`map_values(${value})`, from.value, to.value)})`;
  if (from.kind !== "struct" || to.kind !== "struct") return `CAST(${value} AS ${typeText(to)})`;
  const members = to.fields.map(({ name, type }) => {
    const own = from.fields[indexOfColumn(from.fields, name)];
    return `${castByName(`${value}.${backticked(name)}`, own?.type, type, depth)} AS ${backticked(name)}`;
  });
  return `if(${value} IS NULL, NULL, struct(${members.join(", ")}))`;
}
