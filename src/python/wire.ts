// The messages between Python and the engine. `python/_kindling/wire.py` is the other half.
// A message is the length of its JSON, the JSON, and then the bytes of its arrays. A record with the key `$` is a tagged value.
import { isRecord } from "../frame/io/infer-type.ts";
import { DenseMatrix, DenseVector, SparseVector } from "../frame/vector.ts";

/** What stands for objects and functions, which cannot cross. */
export interface References {
  numberOf(target: object): number;
  targetOf(id: number): object;
  callbackOf(id: number): (...args: unknown[]) => Promise<unknown>;
}

/** By the type codes of Python's `array`. */
const ARRAYS = { B: Uint8Array, i: Int32Array, q: BigInt64Array, f: Float32Array, d: Float64Array };
const LENGTH_BYTES = 4;
const aligned = (length: number): number => Math.ceil(length / 8) * 8;

export function encode(message: object, references: References): Uint8Array {
  const arrays: { at: number; bytes: Uint8Array }[] = [];
  let arrayBytes = 0;

  const attach = (view: ArrayBufferView): object => {
    const [code] = Object.entries(ARRAYS).find(([, kind]) => view instanceof kind) ?? [];
    if (!code) return plain(Array.from(view as unknown as Iterable<number>)) as object;
    const at = arrayBytes;
    arrays.push({ at, bytes: new Uint8Array(view.buffer, view.byteOffset, view.byteLength) });
    arrayBytes += aligned(view.byteLength);
    return { $: "array", code, at, length: view.byteLength };
  };
  const plain = (value: unknown): unknown => {
    if (typeof value === "number") {
      const isExact = Number.isSafeInteger(value)
        ? !Object.is(value, -0)
        : value % 1 !== 0 && Number.isFinite(value);
      return isExact ? value : { $: "float", text: Object.is(value, -0) ? "-0" : String(value) };
    }
    if (typeof value === "bigint") return { $: "int", text: String(value) };
    if (Object(value) !== value) return value ?? null;
    if (Array.isArray(value)) return Array.from(value, plain);
    if (ArrayBuffer.isView(value)) return attach(value);
    if (value instanceof Map) return { $: "map", entries: plain([...value]) };
    if (value instanceof Date) return { $: "datetime", milliseconds: value.getTime() };
    if (value instanceof DenseVector) return { $: "dense", values: attach(Float64Array.from(value.values)) };
    if (value instanceof SparseVector) {
      const [indices, values] = [Int32Array.from(value.indices), Float64Array.from(value.values)].map(attach);
      return { $: "sparse", size: value.size, indices, values };
    }
    if (value instanceof DenseMatrix) return { $: "matrix", rows: plain(value.toArray()) };
    if (!isRecord(value))
      return {
        $: "ref",
        id: references.numberOf(value as object),
        class: (value as object).constructor.name,
      };
    const entries = Object.entries(value).filter(([, member]) => member !== undefined);
    if (Object.hasOwn(value, "$")) return { $: "map", entries: plain(entries) };
    return Object.fromEntries(entries.map(([key, member]) => [key, plain(member)]));
  };

  const json = new TextEncoder().encode(JSON.stringify(plain(message)));
  const start = aligned(LENGTH_BYTES + json.length);
  const bytes = new Uint8Array(start + arrayBytes);
  new DataView(bytes.buffer).setUint32(0, json.length, true);
  bytes.set(json, LENGTH_BYTES);
  for (const array of arrays) bytes.set(array.bytes, start + array.at);
  return bytes;
}

/** The members of all tagged values together. */
interface Tagged {
  $: string;
  id: number;
  text: string;
  code: keyof typeof ARRAYS;
  at: number;
  length: number;
  entries: [string, unknown][];
  milliseconds: number;
  size: number;
  indices: Iterable<number>;
  values: Iterable<number>;
  rows: number[][];
}

export function decode(bytes: Uint8Array, references: References): unknown {
  const end = LENGTH_BYTES + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const untag = (value: Tagged): unknown => {
    switch (value.$) {
      case "ref":
        return references.targetOf(value.id);
      case "callback":
        return references.callbackOf(value.id);
      case "undefined":
        return undefined;
      case "float":
        return Number(value.text);
      case "int":
        return BigInt(value.text);
      case "array": {
        const from = aligned(end) + value.at;
        return new ARRAYS[value.code](new Uint8Array(bytes.subarray(from, from + value.length)).buffer);
      }
      case "record":
        return Object.fromEntries(value.entries);
      case "map":
        return new Map(value.entries);
      case "datetime":
        return new Date(value.milliseconds);
      case "dense":
        return new DenseVector(value.values);
      case "sparse":
        return new SparseVector(value.size, [...value.indices], [...value.values]);
      case "matrix":
        return new DenseMatrix(value.rows);
      default:
        throw new Error(`Python sent a value of the unknown kind "${value.$}".`);
    }
  };
  const revive = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(revive);
    if (!isRecord(value)) return value;
    const record = Object.fromEntries(Object.entries(value).map(([key, member]) => [key, revive(member)]));
    return Object.hasOwn(record, "$") ? untag(record as unknown as Tagged) : record;
  };
  return revive(JSON.parse(new TextDecoder().decode(bytes.subarray(LENGTH_BYTES, end))));
}
