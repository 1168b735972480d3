import { listNames } from "../core/errors.ts";
import { DenseMatrix, DenseVector, SparseVector } from "../frame/vector.ts";

export interface ParamSpec {
  /** `int`, `double`, `string`, `boolean`, `vector` or `matrix`, with `[]` after it for an array. Python converts a value to it. */
  type: string;
  /** What a value must be, for the error message. */
  expected: string;
  holds(value: unknown): boolean;
  /** A function of the stage's uid, for a default column name. */
  default?: unknown | ((uid: string) => string);
  /** Spark refuses to load `1` where it saved `1.0`. */
  isDouble?: boolean;
  /** For a name that means something else here than in other stages. */
  meaning?: string;
}

const isText = (value: unknown) => typeof value === "string";
const areNumbers = (value: unknown, holds: (item: number) => boolean): value is number[] =>
  Array.isArray(value) && value.every((item) => typeof item === "number" && holds(item));
const notNaN = (value: number) => !Number.isNaN(value);

/** A parameter keeps a vector as an array of its values, and a matrix as an array of its rows. */
export function plainValue(value: unknown): unknown {
  const isTyped =
    value instanceof DenseVector || value instanceof SparseVector || value instanceof DenseMatrix;
  return isTyped ? value.toArray() : value;
}

/** @internal The kinds of parameter. */
export const param = {
  column: (name?: ParamSpec["default"]): ParamSpec => ({
    type: "string",
    expected: "a column's name",
    holds: isText,
    default: name,
  }),
  output: (): ParamSpec => param.column((uid: string) => `${uid}__output`),
  columns: (): ParamSpec => param.list(param.column(), "an array of column names"),
  text: (value?: string): ParamSpec => ({ type: "string", expected: "text", holds: isText, default: value }),
  texts: (value?: readonly string[]): ParamSpec => ({
    ...param.list(param.text(), "an array of texts"),
    default: value,
  }),
  flag: (value: boolean): ParamSpec => ({
    type: "boolean",
    expected: "true or false",
    holds: (given) => typeof given === "boolean",
    default: value,
  }),
  /** The first choice is the default. */
  choice: (...choices: string[]): ParamSpec => ({
    type: "string",
    expected: `one of ${listNames(choices)}`,
    holds: (value) => choices.includes(value as string),
    default: choices[0],
  }),
  count: (value: number, least = 0): ParamSpec => ({
    type: "int",
    expected: `a whole number, ${least} or more`,
    holds: (given) => Number.isInteger(given) && (given as number) >= least && (given as number) < 2 ** 31,
    default: value,
  }),
  between: (value: number, least: number, most: number): ParamSpec => ({
    type: "int",
    expected: `a whole number from ${least} to ${most}`,
    holds: (given) => Number.isInteger(given) && (given as number) >= least && (given as number) <= most,
    default: value,
  }),
  seed: (): ParamSpec => ({
    type: "int",
    expected: "a whole number",
    holds: (given) => Number.isInteger(given) && Math.abs(given as number) < 2 ** 63,
    default: 0,
  }),
  share: (value: number): ParamSpec =>
    param.real(value, "a number above 0, up to 1", (given) => given > 0 && given <= 1),
  positive: (value?: number): ParamSpec =>
    param.real(value, "a number above 0", (given) => given > 0 && given < Infinity),
  properShare: (value: number): ParamSpec =>
    param.real(value, "a number between 0 and 1", (given) => given > 0 && given < 1),
  number: (value: number, most = Number.MAX_VALUE): ParamSpec =>
    param.real(
      value,
      most === Number.MAX_VALUE ? "a number, 0 or more" : `a number from 0 to ${most}`,
      (given) => given >= 0 && given <= most,
    ),
  real: (
    value?: number,
    expected = "a number",
    holds = (given: number) => !Number.isNaN(given),
  ): ParamSpec => ({
    type: "double",
    expected,
    holds: (given) => typeof given === "number" && holds(given),
    default: value,
    isDouble: true,
  }),
  vector: (holds = notNaN): ParamSpec => ({
    type: "vector",
    expected: "a vector, or an array of numbers",
    holds: (given) => areNumbers(plainValue(given), holds),
    isDouble: true,
  }),
  matrix: (): ParamSpec => ({
    type: "matrix",
    expected: "a matrix, or an array of its rows",
    holds(given) {
      const rows = plainValue(given);
      return (
        Array.isArray(rows) && rows.every((row) => areNumbers(row, notNaN) && row.length === rows[0].length)
      );
    },
    isDouble: true,
  }),
  list: (item: ParamSpec, expected: string, holds: (items: number[]) => boolean = () => true): ParamSpec => ({
    type: `${item.type}[]`,
    expected,
    holds: (given) => Array.isArray(given) && given.every(item.holds) && holds(given),
    isDouble: item.isDouble,
  }),
};

/** Spark takes many choices in any case, and saves them as they were typed. */
export function inKnownCase(spec: ParamSpec | undefined, value: unknown): unknown {
  const isOtherCase = typeof value === "string" && !spec?.holds(value) && spec?.holds(value.toLowerCase());
  return isOtherCase ? value.toLowerCase() : value;
}

/** The same parameter with no default, for one that is worked out from the data. */
export const unset = (spec: ParamSpec, meaning: string): ParamSpec => ({
  ...spec,
  default: undefined,
  meaning,
});
