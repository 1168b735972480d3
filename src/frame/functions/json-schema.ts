// schema_of_json, which infers a type as Spark's JSON reader does.
import { KindlingError } from "../../core/errors.ts";
import { describeValue } from "../../core/options.ts";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  STRING,
  typeName,
  VOID,
  widerType,
  type SqlType,
} from "../../data/types.ts";
import { constantOf, fixed, type Implementation } from "./definition.ts";
import { flagOf, jsonOptions } from "./json-options.ts";
import { JsonNumber, parseJson, type Json } from "./json-text.ts";

const structOf = (fields: Map<string, SqlType>): SqlType => ({
  kind: "struct",
  fields: [...fields.keys()].sort().map((name) => ({ name, type: fields.get(name)! })),
});

function typeOf(value: Json): SqlType {
  if (value === null || value === "") return VOID;
  if (typeof value !== "object") return typeof value === "string" ? STRING : BOOLEAN;
  if (Array.isArray(value)) return arrayOf(value.map(typeOf).reduce(merged, VOID));
  if (!(value instanceof JsonNumber))
    return structOf(new Map(Array.from(value, ([name, member]) => [name, typeOf(member)])));
  const digits = /^-?(\d{1,38})$/.exec(value.digits)?.[1];
  if (!digits) return DOUBLE;
  return BigInt.asIntN(64, BigInt(value.digits)) === BigInt(value.digits)
    ? BIGINT
    : decimal(digits.length, 0);
}

/** Values that have no type in common are read as text. */
function merged(a: SqlType, b: SqlType): SqlType {
  if (a.kind === "array" && b.kind === "array") return arrayOf(merged(a.element, b.element));
  if (a.kind !== "struct" || b.kind !== "struct") return widerType(a, b) ?? STRING;
  const fields = new Map<string, SqlType>();
  for (const { name, type } of [...a.fields, ...b.fields])
    fields.set(name, merged(fields.get(name) ?? VOID, type));
  return structOf(fields);
}

/** Undefined for a type that holds nothing but objects with no members. */
function spelt(type: SqlType): string | undefined {
  if (type.kind === "array") {
    const element = spelt(type.element);
    return element && `ARRAY<${element}>`;
  }
  if (type.kind !== "struct") return typeName(type.kind === "void" ? STRING : type).toUpperCase();
  const fields = type.fields.flatMap(({ name, type: own }) => {
    const text = spelt(own);
    const quoted = /^[a-z_]\w*$/i.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
    return text && name ? `${quoted}: ${text}` : [];
  });
  return fields.length > 0 ? `STRUCT<${fields.join(", ")}>` : undefined;
}

export const schemaOfJson: Implementation = {
  build([example], site) {
    const text = constantOf(example, "string", "The example in schema_of_json()");
    const options = jsonOptions(site, 1, ["allowUnquotedFieldNames"]);
    const parsed = text.trim() ? parseJson(text, flagOf(options, "allowUnquotedFieldNames", false)) : null;
    if (parsed === undefined)
      throw new KindlingError(
        `schema_of_json() needs an example of JSON, but was given ${describeValue(text)}.`,
      );
    const type = typeOf(parsed);
    const ofEmpty =
      type.kind === "array" ? (type.element.kind === "struct" ? "ARRAY<STRUCT<>>" : "STRING") : "STRUCT<>";
    return fixed(spelt(type) ?? ofEmpty);
  },
  label: ([example]) => `schema_of_json(${example})`,
};
