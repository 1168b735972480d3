import { analysis, didYouMean, KindlingError } from "../../core/errors.ts";
import { isNullable } from "../../data/nullability.ts";
import { quoteName, quoteText } from "../../data/sql-text.ts";
import { arrayOf, typeName, type NamedType } from "../../data/types.ts";
import type { Expr, Literal } from "./expression.ts";
import { mapList } from "./lambdas.ts";
import type { Typed } from "./scope.ts";

export function memberSql(struct: string, name: string): string {
  return `struct_extract(${struct}, ${quoteText(name)})`;
}

export function structSql(fields: readonly NamedType[], values: readonly string[]): string {
  return `struct_pack(${fields.map(({ name }, at) => `${quoteName(name)} := ${values[at]}`).join(", ")})`;
}

/** Rebuilds a map, entry by entry. */
export function mapEntries(map: string, write: (key: string, value: string) => [string, string]): string {
  const entries = mapList(`map_entries(${map})`, (entry) => {
    const [key, value] = write(memberSql(entry, "key"), memberSql(entry, "value"));
    return `struct_pack(key := ${key}, value := ${value})`;
  });
  return `map_from_entries(${entries})`;
}

export function packStruct(names: readonly string[], values: readonly Typed[]): Omit<Typed, "name"> {
  const distinct = new Set(names.map((name) => name.toLowerCase()));
  if (names.length === 0 || distinct.has("") || distinct.size < names.length) {
    throw new KindlingError(
      `A struct needs at least one field, each with a name of its own, but has (${names.join(", ")}). Name them with AS or alias().`,
    );
  }
  const fields = values.map(({ type, nullable, metadata }, at) => ({
    name: names[at],
    type,
    nullable,
    metadata,
  }));
  const members = values.map(({ sql }) => sql);
  return { sql: structSql(fields, members), type: { kind: "struct", fields }, nullable: false };
}

/** A struct's field, that field of every struct in an array, or a map's value. */
export function memberOf(owner: Typed, name: string): Typed {
  const { sql, type } = owner;
  const label = `${owner.name}.${name}`;
  if (type.kind === "map" && type.key.kind === "string")
    return {
      sql: `map_extract_value(${sql}, ${quoteText(name)})`,
      type: type.value,
      name: `${owner.name}[${name}]`,
    };
  const struct = type.kind === "array" ? type.element : type;
  const fields = struct.kind === "struct" ? struct.fields : [];
  const names = fields.map((candidate) => candidate.name);
  const field = fields[names.findIndex((own) => own.toLowerCase() === name.toLowerCase())];
  if (!field) {
    const hint = didYouMean(name, names);
    throw new KindlingError(
      `"${owner.name}" has no field "${name}": its type is ${typeName(type)}.${hint}`,
      analysis("FIELD_NOT_FOUND"),
    );
  }
  if (type.kind !== "array") {
    const nullable = isNullable(owner) || isNullable(field);
    return { ...field, sql: memberSql(sql, field.name), name: label, nullable };
  }
  return {
    sql: mapList(sql, (item) => memberSql(item, field.name)),
    type: arrayOf(field.type, type.containsNull !== false || isNullable(field)),
    name: label,
    nullable: owner.nullable,
  };
}

/** The name that an expression gives its field in a struct, if it has one. */
export function ownName(expr: Expr, value: Typed): string | undefined {
  if (expr.kind === "alias" || expr.kind === "variable") return expr.name;
  if (expr.kind === "column") return value.field ? value.name : expr.path.at(-1);
  if (expr.kind === "position") return value.name;
  const isField = expr.kind === "call" && expr.name === "getfield" && expr.args[1].kind === "literal";
  return isField ? String((expr.args[1] as Literal).value) : undefined;
}
