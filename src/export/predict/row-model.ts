import { didYouMean, KindlingError, listNames, messageOf } from "../../core/errors.ts";
import { describeValue } from "../../core/options.ts";
import { isTime } from "../../data/types.ts";
import { evaluator } from "../../ml/row/evaluate.ts";
import type { ModelColumn } from "../../ml/row/operation.ts";
import { RowVector, type Cell } from "../../ml/row/row-vector.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { ExprWork, Program, RawColumn, Step } from "../scoring/operations.ts";
import { programOf } from "../scoring/program.ts";
import { Unsupported } from "../scoring/terms.ts";
import { sql } from "./sql.ts";

/** A row to score, by column name. Columns that the model does not read are ignored. */
export type InputRow = Readonly<Record<string, unknown>>;

/** The columns that the model's last stages add, such as `prediction` and `probability`. A vector is an array. */
export type Prediction = Record<string, number | string | boolean | number[] | string[] | null>;

const ISO_TIME = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:?\d\d)?)?$/;

const isList = (value: unknown, kind: string): value is never[] =>
  Array.isArray(value) && value.every((item) => typeof item === kind);

/** A time without a zone is in UTC. */
function secondsOf(text: string): number {
  const [, clock, , , zone] = ISO_TIME.exec(text) ?? [];
  const isRealDay =
    ISO_TIME.test(text) && new Date(text.slice(0, 10)).toJSON()?.startsWith(text.slice(0, 10));
  return isRealDay ? Date.parse(text.replace(" ", "T") + (clock && !zone ? "Z" : "")) / 1000 : NaN;
}

/** For each type: what it must be, and the cell for a value that is. */
const READERS: Record<ModelColumn["type"], [string, (value: unknown) => Cell | undefined]> = {
  number: [
    "a number",
    (value) => (/^(number|boolean|bigint)$/.test(typeof value) ? Number(value) : undefined),
  ],
  category: [
    "text or a number",
    (value) =>
      typeof value === "bigint" ? String(value) : Object(value) === value ? undefined : (value as Cell),
  ],
  text: ["text", (value) => (typeof value === "string" ? value : undefined)],
  words: ["an array of text", (value) => (isList(value, "string") ? value : undefined)],
  vector: ["an array of numbers", (value) => (isList(value, "number") ? RowVector.of(value) : undefined)],
  date: [
    'a Date, text such as "2018-05-01T08:30:00Z", or seconds since 1970',
    (value) => {
      const seconds =
        value instanceof Date ? value.getTime() / 1000 : typeof value === "string" ? secondsOf(value) : value;
      // Milliseconds, given by mistake, would be a time thousands of years ahead.
      return typeof seconds === "number" && Math.abs(seconds) < 253_402_300_800 ? seconds : undefined;
    },
  ],
};

/** @internal A model that only the engines can run. */
export class EngineOnly extends KindlingError {
  constructor(subject: string) {
    super(
      `kindling-studio/predict cannot run ${subject}. Score with "kindling serve --model" or "kindling predict", which can.`,
    );
  }
}

function readerOf({ type, sqlType, parsedAs }: RawColumn): (typeof READERS)["number"] {
  const [expected, read] = READERS[type];
  if (parsedAs && isTime(parsedAs))
    return [
      "text or a Date",
      (value) =>
        value instanceof Date
          ? READERS.date[1](value)
          : read(typeof value === "number" ? String(value) : value),
    ];
  // A double cannot hold every key of a lookup.
  if (sqlType?.kind === "bigint")
    return [expected, (value) => (typeof value === "bigint" ? String(value) : read(value))];
  return [expected, read];
}

/** @internal The row's value for each column, by its name in lower case. */
export function readRow(columns: readonly RawColumn[], row: InputRow): Map<string, Cell> {
  if (typeof row !== "object" || row === null || Array.isArray(row))
    throw new KindlingError(
      `A row must be an object with ${listNames(columns.map(({ name }) => name))}, but it is ${describeValue(row)}.`,
    );
  const cells = new Map<string, Cell>();
  for (const column of columns) {
    const { name, type } = column;
    const key = Object.hasOwn(row, name)
      ? name
      : Object.keys(row).find((own) => own.toLowerCase() === name.toLowerCase());
    if (key === undefined || row[key] === undefined) {
      const others = Object.keys(row).filter((own) => !columns.some((input) => input.name === own));
      throw new KindlingError(
        `The column "${name}" is missing. Give null for a value that is not known.${didYouMean(name, others).replace("Did you mean", "Is it misspelt as")}`,
      );
    }
    const [expected, read] = readerOf(column);
    const cell = row[key] === null && type !== "vector" ? null : read(row[key]);
    if (cell === undefined)
      throw new KindlingError(`"${name}" must be ${expected}, but it is ${describeValue(row[key])}.`);
    cells.set(name.toLowerCase(), cell);
  }
  return cells;
}

/** @internal Scores each row, and says in an error which row it was. */
export function byRow<Result>(rows: readonly InputRow[], score: (row: InputRow) => Result): Result[] {
  return rows.map((row, at) => {
    try {
      return score(row);
    } catch (error) {
      throw error instanceof KindlingError ? new KindlingError(`Row ${at + 1}: ${messageOf(error)}`) : error;
    }
  });
}

/** From the cells of a step's inputs to those of its outputs, or to undefined for a row that is dropped. */
type RowFunction = (inputs: Cell[]) => Cell[] | undefined;

function exprs({ stage, operation, results }: Step<ExprWork>): RowFunction {
  const evaluate = evaluator(
    results,
    ({ explain, explainRow }, value, feature) =>
      explainRow?.(value, stage) ?? explain(value === null ? null : String(value), "this row", feature),
  );
  const checked = operation.inputs.flatMap(({ name, type, required, size }, at) =>
    required || size !== undefined ? { at, name, type, required, size } : [],
  );
  return (cells) => {
    for (const { at, name, type, required, size } of checked) {
      const cell = cells[at];
      if (required && cell === null) {
        const wanted = type === "number" ? "a number" : "an empty text";
        throw new KindlingError(`"${name}" is null, which ${stage} cannot read. Give it ${wanted}.`);
      }
      if (size !== undefined && (cell as RowVector).size !== size)
        throw new KindlingError(
          `"${name}" must be an array of ${size} numbers, but it has ${(cell as RowVector).size}.`,
        );
    }
    return evaluate(cells);
  };
}

/** A fitted model that scores plain objects on the calling thread. */
export class RowModel {
  /** The columns that each row must have. */
  readonly inputs: readonly ModelColumn[];
  /** The keys of each prediction. */
  readonly outputs: readonly string[];
  /** For a classifier: the labels, in the order of `probability`. */
  readonly classes: readonly string[] | undefined;
  private readonly columns: readonly RawColumn[];
  private readonly steps: (Pick<Step, "inputs" | "outputs"> & { apply: RowFunction })[];

  private constructor({ inputs, outputs, classes, steps }: Program) {
    [this.columns, this.outputs, this.classes] = [inputs, outputs, classes];
    this.inputs = inputs.map(({ name, type }) => ({ name, type }));
    this.steps = steps.map((step) => ({
      inputs: step.inputs,
      outputs: step.outputs,
      apply: step.kind === "sql" ? sql(step) : exprs(step),
    }));
  }

  /** @internal */
  static async of(model: Transformer): Promise<RowModel> {
    try {
      return new RowModel(await programOf(model, ({ name }) => new EngineOnly(name)));
    } catch (error) {
      throw error instanceof Unsupported ? new EngineOnly(error.subject) : error;
    }
  }

  /** Gives null for a row that a stage drops, through `handleInvalid: "skip"`. A row that the model cannot read is an error. */
  predict(row: InputRow): Prediction | null;
  predict(rows: readonly InputRow[]): (Prediction | null)[];
  predict(given: InputRow | readonly InputRow[]): Prediction | null | (Prediction | null)[] {
    if (!Array.isArray(given)) return this.score(given as InputRow);
    return byRow(given, (row) => this.score(row));
  }

  private score(row: InputRow): Prediction | null {
    const cells = readRow(this.columns, row);
    for (const { inputs, outputs, apply } of this.steps) {
      const results = apply(inputs.map((name) => cells.get(name)!));
      if (!results) return null;
      outputs.forEach((name, at) => cells.set(name, results[at]));
    }
    const plain = (cell: Cell) => (cell instanceof RowVector ? cell.toArray() : cell);
    return Object.fromEntries(this.outputs.map((name) => [name, plain(cells.get(name.toLowerCase())!)]));
  }
}
