// Hive's folders, such as `year=2018`, and the columns that their names hold.
import { KindlingError } from "../core/errors.ts";
import { splitQuery } from "../workspace/remote/address.ts";
import { withoutTokens } from "../workspace/remote/tokens.ts";
import { textParser } from "./declared/text-values.ts";
import { indexOfColumn } from "./merge-columns.ts";
import {
  BIGINT,
  DATE,
  decimal,
  DOUBLE,
  INT,
  isNumeric,
  STRING,
  TIMESTAMP,
  typeName,
  widerType,
  type NamedType,
  type SqlType,
} from "./types.ts";

const NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";

// oxlint-disable-next-line no-control-regex -- Hive escapes them
const UNSAFE = /[\0-\x1f"#%'*/:=?\\\x7f{[\]^]/g;
const escape = (text: string) =>
  text.replace(
    UNSAFE,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );

/** pyarrow, Polars and DuckDB escape the bytes of UTF-8. For Hive, each escape is one character. */
function unescape(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes.replace(/%(..)/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    }
  });
}

/** The folder for the rows that have one value. Empty text counts as null. */
export function partitionFolder(column: string, value: string | null): string {
  return `${escape(column)}=${value ? escape(value) : NULL_FOLDER}`;
}

export interface PartitionType extends NamedType {
  /** Some value has escapes beyond ASCII, which Spark would decode otherwise. */
  hasUtf8Escapes: boolean;
}

export interface PartitionColumn extends PartitionType {
  /** For each file, as its folder spells it. */
  texts: (string | null)[];
  /** The same values as text that DuckDB casts exactly. */
  values: (string | null)[];
}

const folderOf = (path: string) => path.replace(/^(\.\/)+|^\.$/, "").replace(/(?<=[^/])\/*$/, "/");

/** Folders at or above the one that was named are no part of the table, unless a glob or `basePath` takes them in. */
function foldersBelowRoot(file: string, roots: readonly string[], basePath?: string): string {
  if (basePath !== undefined) {
    const base = folderOf(splitQuery(basePath).place);
    if (file.startsWith(base)) return file.slice(base.length);
    throw new KindlingError(
      `"${file}" is not inside the basePath "${withoutTokens(basePath)}". Give the folder that holds the partition folders.`,
    );
  }
  const root = roots.find((path) => `${file}/`.startsWith(path));
  return file.slice(root?.length ?? file.length);
}

/** The columns in the names of the files' folders, with their declared types or else those that Spark would infer. */
export function partitionColumns(
  files: readonly { path: string }[],
  paths: readonly string[],
  { basePath, declared = [] }: { basePath?: string; declared?: readonly NamedType[] },
): PartitionColumn[] {
  const places = paths.map((path) => splitQuery(path).place);
  const roots = [...places, ...places.map((place) => place.replace(/[^/]*[*?{[].*/, ""))].map(folderOf);
  const byFile = files.map(({ path }) =>
    Array.from(
      foldersBelowRoot(splitQuery(path).place, roots, basePath).matchAll(/([^/=]+)=([^/]*)\//g),
      ([, name, value]) => ({
        name: unescape(name),
        text: value === NULL_FOLDER || value === "" ? null : unescape(value),
        hasUtf8Escapes: /%[89a-f][0-9a-f]/i.test(value),
      }),
    ),
  );
  const namesOf = (folders: (typeof byFile)[0]) => folders.map(({ name }) => name.toLowerCase()).join("/");
  const odd = byFile.findIndex((folders) => namesOf(folders) !== namesOf(byFile[0]));
  if (odd >= 0) {
    throw new KindlingError(
      `"${files[0].path}" and "${files[odd].path}" lie in folders of different partition columns. Read them apart.`,
    );
  }
  return byFile[0].map(({ name }, at) => {
    if (indexOfColumn(byFile[0], name) !== at) {
      throw new KindlingError(
        `"${files[0].path}" lies in two folders of the partition column "${name}". Rename one, or read a folder below the first.`,
      );
    }
    const texts = byFile.map((folders) => folders[at].text);
    const column = declared[indexOfColumn(declared, name)] ?? { name, type: inferredType(texts) };
    const parse = textParser(column.type);
    const values = texts.map((text, file) => {
      const value = text && parse(text);
      if (value !== undefined) return value;
      throw new KindlingError(
        `The schema makes "${name}" ${typeName(column.type)}, but "${files[file].path}" lies in a folder where it is "${text}". Declare it as STRING.`,
      );
    });
    return { ...column, texts, values, hasUtf8Escapes: byFile.some((folders) => folders[at].hasUtf8Escapes) };
  });
}

const SHAPES: [SqlType, RegExp][] = [
  [INT, /^/],
  [BIGINT, /^/],
  // Spark also takes 1d and 2f, which are labels far more often.
  [DOUBLE, /^[-+]?((\d+\.\d*|\.\d+|\d+(?=e))(e[-+]?\d+)?|Infinity|NaN)$/i],
  [DATE, /^\d{4}-\d\d-\d\d$/],
  [TIMESTAMP, /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d)?$/],
];

function typeOf(text: string): SqlType {
  const shaped = SHAPES.find(([type, shape]) => shape.test(text) && textParser(type)(text) !== undefined);
  const digits = /^[-+]?0*(\d{1,38})$/.exec(text)?.[1];
  return shaped?.[0] ?? (digits ? decimal(digits.length, 0) : STRING);
}

function inferredType(texts: readonly (string | null)[]): SqlType {
  const [first = INT, ...others] = [...new Set(texts)].filter((text) => text !== null).map(typeOf);
  return others.reduce((a, b) => {
    // A double has too few digits for the larger whole numbers.
    const losesDigits = a !== b && [a, b].includes(DOUBLE) && ![a, b].includes(INT);
    return (!losesDigits && widerType(a, b)) || STRING;
  }, first);
}

/** A value such as the postcode 01234, if the column reads it as a number. Two digits, as in the month 01, do not count. */
export function codeIn({ type, texts }: PartitionColumn): string | undefined {
  return (isNumeric(type) && texts.find((text) => text !== null && /^0\d\d+$/.test(text))) || undefined;
}
