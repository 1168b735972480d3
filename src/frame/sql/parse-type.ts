import { didYouMean } from "../../core/errors.ts";
import { MAX_NESTING } from "../../data/limits.ts";
import {
  arrayOf,
  decimal,
  exactTypeName,
  INTERVAL_UNITS,
  TIMESTAMP_NTZ,
  type NamedType,
  type SimpleKind,
  type SqlType,
} from "../../data/types.ts";
import { parseIntervalType } from "./parse-interval.ts";
import { Tokens } from "./tokens.ts";

const SPELLINGS: Partial<Record<SimpleKind, string[]>> = {
  void: [],
  boolean: [],
  tinyint: ["byte"],
  smallint: ["short"],
  int: ["integer"],
  bigint: ["long"],
  float: ["real"],
  double: [],
  string: ["varchar", "char"],
  binary: [],
  date: [],
  timestamp: ["timestamp_ntz", "timestamp_ltz"],
};

/** Room for the deepest column of a file, inside the arrays and structs of a query. */
const MOST_LEVELS = 2 * MAX_NESTING;

const KINDS = new Map(
  Object.entries(SPELLINGS).flatMap(([kind, others]) =>
    [kind, ...others].map((name) => [name, kind as SimpleKind]),
  ),
);

/** With `keepsSpelling`, the types that the engine does not tell apart, such as `char(5)`, say how they were written. */
export function parseType(tokens: Tokens, keepsSpelling = false, depth = 0): SqlType {
  const { offset } = tokens.peek();
  const name = tokens.identifier("a type").toLowerCase();
  if (["array", "map", "struct"].includes(name)) {
    if (depth >= MOST_LEVELS)
      throw tokens.error(`A type has at most ${MOST_LEVELS} levels. Flatten it`, offset);
    tokens.expect("<");
    const type = parseNestedType(tokens, name, keepsSpelling, depth + 1);
    tokens.expect(">");
    return type;
  }
  if (name === "interval") return parseIntervalType(tokens);
  const sizes = tokens.accept("(") ? tokens.commaSeparated(() => Number(tokens.next().value)) : undefined;
  if (sizes) tokens.expect(")");
  if (["decimal", "dec", "numeric"].includes(name)) {
    const [precision = 10, scale = 0] = sizes ?? [];
    const fits =
      [precision, scale].every(Number.isInteger) && precision >= 1 && precision <= 38 && scale <= precision;
    if (fits) return decimal(precision, scale);
    throw tokens.error("A decimal has 1 to 38 digits, and no more places than digits", offset);
  }
  const kind = KINDS.get(name);
  const type: SqlType | undefined = name === "timestamp_ntz" ? { ...TIMESTAMP_NTZ } : kind && { kind };
  if (type && keepsSpelling && /char$|_ntz$/.test(name))
    return Object.assign(type, { spelling: sizes ? `${name}(${sizes[0]})` : name });
  if (type) return type;
  throw tokens.error(
    `"${name}" is not a type that can be cast to.${didYouMean(name, KINDS.keys())} Try int, double or string`,
    offset,
  );
}

function parseNestedType(tokens: Tokens, kind: string, keepsSpelling: boolean, depth: number): SqlType {
  if (kind === "struct")
    return { kind, fields: tokens.keyword() === ">" ? [] : parseFields(tokens, keepsSpelling, depth) };
  const first = parseType(tokens, keepsSpelling, depth);
  if (kind === "array") return arrayOf(first);
  tokens.expect(",");
  return { kind: "map", key: first, value: parseType(tokens, keepsSpelling, depth) };
}

export function parseFields(tokens: Tokens, keepsSpelling = false, depth = 0): NamedType[] {
  return tokens.commaSeparated(() => {
    const name = tokens.identifier("a field's name");
    tokens.accept(":");
    const type = parseType(tokens, keepsSpelling, depth);
    const isRequired = tokens.accept("not", "null");
    const metadata = tokens.accept("comment") && { comment: tokens.next().value };
    return { name, type, ...(isRequired && { nullable: false }), ...(metadata && { metadata }) };
  });
}

/** Columns written as `a INT, b STRING`, as `a: int`, or as one `struct<…>`. */
export function parseSchemaText(text: string): NamedType[] {
  const tokens = new Tokens(text);
  const isWrapped = tokens.accept("struct", "<");
  const fields = parseFields(tokens);
  if (isWrapped) tokens.expect(">");
  tokens.expectEnd();
  return fields;
}

/** A type, or a list of fields as a struct. Python has classes of its own for `char(5)` and its kin, so they keep a `spelling`. */
export function parseDdlText(text: string): SqlType {
  if (/^\s*struct\s*<>\s*$/i.test(text)) return { kind: "struct", fields: [] };
  const tokens = new Tokens(text);
  const isType =
    tokens.peek(1).kind === "end" ||
    ["<", "("].includes(tokens.keyword(1)) ||
    (tokens.keyword() === "interval" && (INTERVAL_UNITS as readonly string[]).includes(tokens.keyword(1)));
  const type: SqlType = isType
    ? parseType(tokens, true)
    : { kind: "struct", fields: parseFields(tokens, true) };
  tokens.expectEnd();
  return type;
}

export function parseTypeText(text: string): SqlType {
  const tokens = new Tokens(text);
  const type = parseType(tokens);
  tokens.expectEnd();
  return type;
}

/** The inverse of `parseTypeText`, for fields of any name. */
export function typeText(type: SqlType): string {
  if (type.kind === "array") return `array<${typeText(type.element)}>`;
  if (type.kind === "map") return `map<${typeText(type.key)},${typeText(type.value)}>`;
  if (type.kind !== "struct") return exactTypeName(type);
  return `struct<${type.fields.map((field) => `\`${field.name.replaceAll("`", "``")}\`:${typeText(field.type)}`).join(",")}>`;
}
