// A function's parameters, which an entry writes as PySpark does: `col, offset: int = 1, default?: Any`.

/**
 * What a parameter can take, and whether PySpark takes a plain number or flag there, without `lit`.
 * Text is a column's name for the first four kinds, and text for the others.
 */
const TAKES_BARE_VALUE = {
  /** A column or its name. It is the kind of a parameter that states none. */
  name: false,
  /** As `name`, and `F` takes a number too. */
  operand: false,
  "name|int": true,
  "name|float": true,
  Column: false,
  "Column|None": false,
  "Column|str": false,
  "Column|int": true,
  str: false,
  int: true,
  float: true,
  bool: true,
  Any: true,
  /** A function of one column or two. */
  lambda: false,
  lambda1: false,
  lambda3: false,
  /** One number from 0 to 1, a list of them, or a column. */
  percentages: true,
  /** A flag, which `F` also takes as `{ ignorenulls }`. */
  ignoreNulls: true,
  /** A type, its SQL text, or a column that holds the text. */
  schema: false,
  /** Options for JSON or CSV text, by name. */
  options: false,
  /** The length of a SHA-2 digest. */
  bits: true,
};

export type ParameterKind = keyof typeof TAKES_BARE_VALUE;

export interface Parameter {
  /** PySpark's name for it. */
  name: string;
  kind: ParameterKind;
  optional: boolean;
  /** Whether it takes all the remaining arguments. */
  rest: boolean;
  /** PySpark's default. An optional parameter without one defaults to None. */
  default?: boolean | number | string;
  /** Whether PySpark takes a plain number or flag here. Elsewhere it needs `lit`. */
  bare: boolean;
}

/** One of a function's names. */
export interface Spelling {
  name: string;
  signature?: string;
  isSqlOnly?: boolean;
}

export function parseParameters(signature: string): Parameter[] {
  return (signature ? signature.split(", ") : []).map((text) => {
    const [, star, name, mark, kind = "name", value] =
      /^(\*)?(\w+)(\?)?(?:: (\S+))?(?: = (.+))?$/.exec(text) ?? [];
    if (!name || !Object.hasOwn(TAKES_BARE_VALUE, kind)) throw new Error(`"${text}" is not a parameter.`);
    return {
      name,
      kind: kind as ParameterKind,
      optional: Boolean(mark ?? value),
      rest: Boolean(star),
      default: value && JSON.parse(value),
      bare: TAKES_BARE_VALUE[kind as ParameterKind],
    };
  });
}

/** `name`, `name(parameters)` where they differ from the entry's, or `sql:name` for a name that `F` lacks. */
export function parseAlias(alias: string): Spelling {
  const [, prefix, name, signature] = /^(sql:)?(\w+)(?:\((.*)\))?$/.exec(alias)!;
  return { name, signature, isSqlOnly: Boolean(prefix) };
}

/** The parameter that takes the argument at this index. */
export function parameterAt(parameters: readonly Parameter[], index: number): Parameter | undefined {
  return parameters[index] ?? parameters.find(({ rest }) => rest);
}

export const takesColumnName = ({ kind }: Parameter): boolean =>
  kind === "operand" || kind.startsWith("name");
