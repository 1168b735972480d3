// An ONNX graph under construction. The fields' numbers are those of onnx.proto.
import { PbfWriter } from "pbf";
import type { SqlType } from "../../data/types.ts";

/** Only a graph that reads or builds text needs a runtime from 2024 or later. */
const VERSIONS = { usual: { ir: 8, opset: 17 }, ofText: { ir: 9, opset: 20 } };
const TEXT_OPERATORS = ["RegexFullMatch", "StringConcat"];
/** Up to this many numbers, a row is compared with each. More get a binary search. */
const FEW_KEYS = 16;
const ML_OPERATORS = ["LabelEncoder", "TreeEnsembleRegressor"];

export const ELEMENT = { float: 1, int64: 7, string: 8, double: 11 } as const;

/** A tensor's name, or a number to stand as a constant. */
export type Operand = string | number;
type Attribute = number | string | readonly number[] | readonly string[] | Float64Array;

/** A column of the rows: a matrix with a row for each. A missing number is NaN. */
export interface Column {
  name: string;
  size: number;
  isText?: boolean;
  isVector?: boolean;
  /** It stands for the text of these numbers, which have this type. A category is found by its value. */
  spelt?: SqlType;
}

export const number = (name: string): Column => ({ name, size: 1 });
export const text = (name: string): Column => ({ name, size: 1, isText: true });
export const vector = (name: string, size: number): Column => ({ name, size, isVector: true });

/** What stands for a null in a column of text. So does empty text, unless it was a category in training. */
export const NULL_TEXT = "__null__";

/** A number is a whole one. Bytes may be a message. An array repeats the field, and is packed if it has numbers. */
type FieldValue = number | string | Uint8Array | readonly (number | string | Uint8Array)[] | undefined;

/** A message of Protocol Buffers, from its fields by number. */
function message(fields: Record<number, FieldValue>): Uint8Array {
  const writer = new PbfWriter();
  for (const [key, value = []] of Object.entries(fields)) {
    const field = Number(key);
    if (typeof value === "number") writer.writeVarintField(field, value);
    else if (Array.isArray(value) && typeof value[0] === "number") writer.writePackedVarint(field, value);
    else {
      for (const item of Array.isArray(value) ? value : [value]) {
        if (typeof item === "string") writer.writeStringField(field, item);
        else writer.writeBytesField(field, item);
      }
    }
  }
  return writer.finish();
}

function tensor(values: Float64Array | BigInt64Array, shape: readonly number[], name?: string): Uint8Array {
  const type = values instanceof Float64Array ? ELEMENT.double : ELEMENT.int64;
  return message({
    1: shape,
    2: type,
    8: name,
    9: new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  });
}

function attribute([name, value]: [string, Attribute]): Uint8Array {
  const [field, type]: [number, number] =
    typeof value === "number"
      ? [3, 2]
      : typeof value === "string"
        ? [4, 3]
        : value instanceof Float64Array
          ? [5, 4]
          : typeof value[0] === "string"
            ? [9, 8]
            : [8, 7];
  return message({
    1: name,
    [field]: value instanceof Float64Array ? tensor(value, [value.length]) : (value as FieldValue),
    20: type,
  });
}

function valueInfo(name: string, type: number, widths: readonly number[]): Uint8Array {
  const shape = message({ 1: [message({ 2: "rows" }), ...widths.map((width) => message({ 1: width }))] });
  return message({ 1: name, 2: message({ 1: message({ 1: type, 2: shape }) }) });
}

export class Graph {
  /** For each row, whether Kindling would refuse or drop it. */
  refused: string | undefined;
  private readonly parts = { inputs: [] as Uint8Array[], outputs: [] as Uint8Array[] };
  /** The nodes and constants, by the name of their value. A node has inputs. */
  private readonly made = new Map<string, { bytes: Uint8Array; inputs?: string[] }>();
  private readonly results: string[] = [];
  private readonly known = new Map<string, string>();
  private versions = VERSIONS.usual;
  private count = 0;
  private zeros: (() => string) | undefined;

  input(name: string, size: number, isText: boolean): Column {
    this.parts.inputs.push(valueInfo(name, isText ? ELEMENT.string : ELEMENT.double, [size]));
    const column = { name, size, isText };
    this.zeros ??= () =>
      isText ? this.lookUp(column, [], [], 0) : this.where(this.op("IsNaN", [this.columns(name, [0])]), 0, 0);
    return column;
  }

  /** With no `width`, it has one value for each row. */
  output(name: string, value: string, type: number, width?: number): void {
    const shaped = width === undefined ? this.op("Reshape", [value, this.integers([-1])]) : value;
    this.made.set(name, { inputs: [shaped], bytes: message({ 1: [shaped], 2: [name], 4: "Identity" }) });
    this.results.push(name);
    this.parts.outputs.push(valueInfo(name, type, width === undefined ? [] : [width]));
  }

  op(type: string, inputs: readonly Operand[], attributes: Record<string, Attribute> = {}): string {
    const names = inputs.map((input) => this.nameOf(input));
    if (TEXT_OPERATORS.includes(type)) this.versions = VERSIONS.ofText;
    const make = () => {
      const name = this.newName(type);
      const domain = ML_OPERATORS.includes(type) ? "ai.onnx.ml" : undefined;
      const bytes = message({
        1: names,
        2: [name],
        3: name,
        4: type,
        5: Object.entries(attributes).map(attribute),
        7: domain,
      });
      this.made.set(name, { inputs: names, bytes });
      return name;
    };
    return Object.keys(attributes).length > 0 ? make() : this.once(JSON.stringify([type, names]), make);
  }

  doubles(values: ArrayLike<number>, shape: readonly number[] = [values.length]): string {
    return this.constant(Float64Array.from(values), shape);
  }

  integers(values: readonly number[]): string {
    return this.once(`integers ${values}`, () =>
      this.constant(BigInt64Array.from(values, BigInt), [values.length]),
    );
  }

  /** Doubles from flags or whole numbers. */
  number(value: string): string {
    return this.op("Cast", [value], { to: ELEMENT.double });
  }

  where(condition: string, then: Operand, otherwise: Operand): string {
    return this.op("Where", [condition, then, otherwise]);
  }

  not(condition: string): string {
    return this.op("Not", [condition]);
  }

  /** False for NaN. */
  within(value: string, low: number, high: number, upTo: "Less" | "LessOrEqual" = "LessOrEqual"): string {
    return this.op("And", [this.op("GreaterOrEqual", [value, low]), this.op(upTo, [value, high])]);
  }

  /** NaN stays NaN, which runtimes do not agree on for Clip. */
  clamp(value: string, low: number, high: number): string {
    return this.where(
      this.op("Less", [value, low]),
      low,
      this.where(this.op("Greater", [value, high]), high, value),
    );
  }

  truncated(value: string): string {
    return this.op("Sub", [value, this.op("Mod", [value, 1], { fmod: 1 })]);
  }

  sum(matrix: string): string {
    return this.op("ReduceSum", [matrix, this.integers([1])]);
  }

  /** ReduceMax takes its axes in another way from opset 18 on. */
  largest(matrix: string): string {
    return this.op("GatherElements", [matrix, this.op("ArgMax", [matrix], { axis: 1 })], { axis: 1 });
  }

  any(flags: string): string {
    return this.op("Greater", [this.sum(this.number(flags)), 0]);
  }

  columns(matrix: string, places: readonly number[]): string {
    return this.op("Gather", [matrix, this.integers(places)], { axis: 1 });
  }

  concat(parts: readonly string[]): string {
    return parts.length === 1 ? parts[0] : this.op("Concat", parts, { axis: 1 });
  }

  /** A column with this number in every row. */
  filled(value: number): string {
    return this.op("Add", [this.once("zeros", this.zeros!), value]);
  }

  /** A column for each of `count` places, which is 1 in the row's own. */
  oneHot(place: string, count: number): string {
    return this.number(this.op("Equal", [place, this.doubles([...Array(count).keys()])]));
  }

  /** The value that goes with each row's key, or `other`. */
  lookUp(
    { name, isText }: Column,
    keys: readonly (string | number)[],
    values: readonly number[],
    other: number,
  ): string {
    if (isText) {
      const [texts, places] = keys.length > 0 ? [keys as string[], [...keys.keys()]] : [[NULL_TEXT], [0]];
      const place = this.op("LabelEncoder", [name], {
        keys_strings: texts,
        values_int64s: places,
        default_int64: keys.length,
      });
      return this.op("Gather", [this.doubles([...values, other]), place]);
    }
    if (keys.length === 0) return this.filled(other);
    if (keys.length > FEW_KEYS) return this.search(name, keys as number[], values, other);
    const matches = this.number(this.op("Equal", [name, this.doubles(keys as number[])]));
    const place = this.op("MatMul", [
      matches,
      this.doubles(
        keys.map((_, at) => at + 1),
        [keys.length, 1],
      ),
    ]);
    return this.op("Gather", [
      this.doubles([other, ...values]),
      this.op("Cast", [place], { to: ELEMENT.int64 }),
    ]);
  }

  /** The number at each row's place, or NaN. */
  pick(place: string, values: readonly number[]): string {
    const known = this.where(this.within(place, 0, values.length, "Less"), place, values.length);
    return this.op("Gather", [
      this.doubles([...values, NaN]),
      this.op("Cast", [known], { to: ELEMENT.int64 }),
    ]);
  }

  /** A column with this text in every row. */
  sameText(value: string): string {
    return this.once(`text ${value}`, () => this.text(this.filled(0), [value]));
  }

  /** Whether the whole of each text matches a regular expression of RE2. */
  matches(text: string, pattern: string): string {
    return this.once(JSON.stringify([text, pattern]), () => this.op("RegexFullMatch", [text], { pattern }));
  }

  equalTexts(a: string, b: string): string {
    this.versions = VERSIONS.ofText;
    return this.op("Equal", [a, b]);
  }

  /** The text at each row's place, or the null. */
  text(place: string, texts: readonly string[]): string {
    if (texts.length === 0) return this.sameText(NULL_TEXT);
    const known = this.op("Cast", [this.where(this.within(place, 0, texts.length, "Less"), place, -1)], {
      to: ELEMENT.int64,
    });
    return this.op("LabelEncoder", [known], {
      keys_int64s: [...texts.keys()],
      values_strings: texts,
      default_string: NULL_TEXT,
    });
  }

  refuse(rows: string): void {
    this.refused = this.refused ? this.op("Or", [this.refused, rows]) : rows;
  }

  bytes(description: string, facts: Record<string, string>): Uint8Array {
    const { inputs, outputs } = this.parts;
    const used = new Set(this.results);
    for (const name of used) for (const input of this.made.get(name)?.inputs ?? []) used.add(input);
    const kept = [...this.made].filter(([name]) => used.has(name)).map(([, own]) => own);
    const [nodes, constants] = [true, false].map((isNode) =>
      kept.filter((own) => !!own.inputs === isNode).map(({ bytes }) => bytes),
    );
    return message({
      1: this.versions.ir,
      2: "Kindling",
      6: description,
      7: message({ 1: nodes, 2: "model", 5: constants, 11: inputs, 12: outputs }),
      8: Object.entries({ "": this.versions.opset, "ai.onnx.ml": 3 }).map(([domain, version]) =>
        message({ 1: domain, 2: version }),
      ),
      14: Object.entries(facts).map(([key, value]) => message({ 1: key, 2: value })),
    });
  }

  private search(value: string, keys: readonly number[], values: readonly number[], other: number): string {
    const order = [...keys.keys()].toSorted((a, b) => keys[a] - keys[b]);
    const size = 2 ** Math.ceil(Math.log2(keys.length));
    // NaN pads the keys, since no value reaches it.
    const [sorted, results] = [keys, values].map((all) =>
      this.doubles(Array.from({ length: size }, (_, at) => all[order[at]] ?? NaN)),
    );
    const at = (table: string, place: string) =>
      this.op("Gather", [table, this.op("Cast", [place], { to: ELEMENT.int64 })]);
    let place = this.filled(0);
    for (let step = size / 2; step >= 1; step /= 2) {
      const next = this.op("Add", [place, step]);
      place = this.where(this.op("GreaterOrEqual", [value, at(sorted, next)]), next, place);
    }
    return this.where(this.op("Equal", [value, at(sorted, place)]), at(results, place), other);
  }

  private nameOf(operand: Operand): string {
    return typeof operand === "string"
      ? operand
      : this.once(`double ${operand}`, () => this.doubles([operand], []));
  }

  private constant(values: Float64Array | BigInt64Array, shape: readonly number[]): string {
    const name = this.newName("constant");
    this.made.set(name, { bytes: tensor(values, shape, name) });
    return name;
  }

  private newName(kind: string): string {
    return `kindling/${kind}_${this.count++}`;
  }

  private once(key: string, make: () => string): string {
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key)!;
  }
}
