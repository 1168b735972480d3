// Makes DuckDB-WASM's module quick to start, since each core runs a copy. Its code stays as it is. Its 75,000 exports
// are cut to those in use, and its first memory becomes that of an open database.
import assert from "node:assert";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Engine } from "../src/data/engine/engine.ts";
import { DATA_BYTES, DATA_START, HEAP_START, TABLE_SIZE } from "../src/data/engine/instance.ts";
import { INTERNALS, KERNELS_SECTION } from "../src/data/engine/internals.ts";
import { spillFunctions } from "../src/data/scratch/engine-spill.ts";

export const DUCKDB_MODULE = createRequire(import.meta.url).resolve(
  "@duckdb/duckdb-wasm/dist/duckdb-eh.wasm",
);

/** Beside the C API and the web API, whose names start with `duckdb_`. */
const KEPT_EXPORTS = new Set(["malloc", "free", ...Object.values(INTERNALS)]);
/** Without direct I/O, the engine reads stale pages of what it has spilled. */
const SETTINGS = { useDirectIO: true, query: { queryPollingInterval: 30 } };
const [CUSTOM_SECTION, EXPORT_SECTION, DATA_SECTION] = [0, 7, 11];
/** Memory is stored in pieces of this size, less those that are all zeros. */
const PIECE_BYTES = 1024;

class Reader {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  number(): number {
    let [value, scale] = [0, 1];
    for (; this.bytes[this.at] >= 128; scale *= 128) value += (this.bytes[this.at++] - 128) * scale;
    return value + this.bytes[this.at++] * scale;
  }

  sized(): Buffer {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

/** LEB128 that reads the same as a signed and as an unsigned number. */
const number = (value: number): number[] =>
  value < 64 ? [value] : [(value & 127) | 128, ...number(value >>> 7)];
const sized = (bytes: Uint8Array) => Buffer.concat([Buffer.from(number(bytes.length)), bytes]);
const listOf = (items: Uint8Array[]) => Buffer.concat([Buffer.from(number(items.length)), ...items]);

function keptExports(section: Buffer): Buffer {
  const reader = new Reader(section);
  const kept: Buffer[] = [];
  for (let left = reader.number(); left > 0; left--) {
    const [start, name] = [reader.at, reader.sized().toString()];
    reader.at++;
    reader.number();
    if (name.startsWith("duckdb_") || KEPT_EXPORTS.has(name)) kept.push(section.subarray(start, reader.at));
  }
  return listOf(kept);
}

async function openedMemory(original: Buffer): Promise<Buffer> {
  const module = new WebAssembly.Module(original as never);
  const layout = new Reader(Buffer.from(WebAssembly.Module.customSections(module, "dylink.0")[0], 2));
  const [dataBytes, , tableSize] = [layout.number(), layout.number(), layout.number()];
  assert.deepEqual([dataBytes, tableSize], [DATA_BYTES, TABLE_SIZE], "Update src/data/engine/instance.ts.");

  // With no clock and no chance, every build gives the same bytes, which browsers then keep across updates.
  const atRest = /^(_embind|environ_|random_get|_emscripten_get_progname|emscripten_(date|get)_now)/;
  const idle = WebAssembly.Module.imports(module).filter(({ name }) => atRest.test(name));
  const engine = new Engine({ memory: 0, scratch: 0 });
  await engine.load(module, {
    ...Object.fromEntries(idle.map(({ name }) => [name, () => 0])),
    ...spillFunctions(engine),
    environ_sizes_get: (...counts) => (counts.forEach((address) => engine.view(address, 4).fill(0)), 0),
  });
  engine.exports["__wasm_apply_data_relocs"]();
  engine.exports["__wasm_call_ctors"]();
  engine.withCopy(JSON.stringify(SETTINGS), (settings) => engine.call("open", settings));
  engine.bytes.fill(0, DATA_START + DATA_BYTES, HEAP_START);
  return Buffer.from(engine.memory.buffer);
}

function dataSegments(memory: Buffer): Buffer {
  const isUsed = (at: number) => at < memory.length && memory.subarray(at, at + PIECE_BYTES).some(Boolean);
  const segments: Buffer[] = [];
  for (let start = 0, end = 0; start < memory.length; start = end += PIECE_BYTES) {
    while (isUsed(end)) end += PIECE_BYTES;
    const atConstant = Buffer.from([0, 0x41, ...number(start), 0x0b]);
    if (end > start) segments.push(Buffer.concat([atConstant, sized(memory.subarray(start, end))]));
  }
  return listOf(segments);
}

/** The kernels that scan files travel inside it, so that an engine needs one module. */
export async function engineModule(kernels: Buffer): Promise<Buffer> {
  const reader = new Reader(readFileSync(DUCKDB_MODULE));
  const memory = await openedMemory(reader.bytes);
  const parts = [reader.bytes.subarray(0, (reader.at = 8))];
  while (reader.at < reader.bytes.length) {
    const [id, section] = [reader.number(), reader.sized()];
    const content =
      id === EXPORT_SECTION ? keptExports(section) : id === DATA_SECTION ? dataSegments(memory) : section;
    parts.push(Buffer.of(id), sized(content));
  }
  parts.push(Buffer.of(CUSTOM_SECTION), sized(Buffer.concat([sized(Buffer.from(KERNELS_SECTION)), kernels])));
  return Buffer.concat(parts);
}
