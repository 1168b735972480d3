// Makes DuckDB-WASM's module quick to start, since each core runs a copy. Its 75,000 exports are cut to those in use,
// its first memory becomes that of an open database, and a few small functions get quicker bodies.
import assert from "node:assert";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Engine } from "../src/data/engine/engine.ts";
import { DATA_BYTES, DATA_START, HEAP_START, TABLE_SIZE } from "../src/data/engine/instance.ts";
import { INTERNALS, KERNELS_SECTION } from "../src/data/engine/internals.ts";
import { spillFunctions } from "../src/data/scratch/engine-spill.ts";
import { Binary, listOf, number, Reader, SECTION, sized } from "./wasm-binary.ts";

export const DUCKDB_MODULE = createRequire(import.meta.url).resolve(
  "@duckdb/duckdb-wasm/dist/duckdb-eh.wasm",
);

/** Beside the C API and the web API, whose names start with `duckdb_`. */
const KEPT_EXPORTS = new Set(["malloc", "free", ...Object.values(INTERNALS)]);
/** Without direct I/O, the engine reads stale pages of what it has spilled. */
const SETTINGS = { useDirectIO: true, query: { queryPollingInterval: 30 } };
/** The function that each of workers/engine-patches replaces. */
const PATCHED = {
  memcmp: "memcmp",
  memcpy: "memcpy",
  isNotANumber: "_ZN6duckdb5Value5IsNanIdEEbT_",
  isEqual: "_ZN6duckdb6Equals9OperationIdEEbRKT_S4_",
  isGreater: "_ZN6duckdb11GreaterThan9OperationIdEEbRKT_S4_",
  isGreaterOrEqual: "_ZN6duckdb17GreaterThanEquals9OperationIdEEbRKT_S4_",
};
/** Memory is stored in pieces of this size, less those that are all zeros. */
const PIECE_BYTES = 1024;

async function openedMemory(module: WebAssembly.Module): Promise<Buffer> {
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

function withPatches(engine: Binary, module: WebAssembly.Module, patches: Binary): Buffer {
  const imported = WebAssembly.Module.imports(module).filter(({ kind }) => kind === "function").length;
  const [bodies, theirs, ours] = [engine.bodies(), engine.exports(), patches.exports()];
  for (const [patch, name] of Object.entries(PATCHED))
    bodies[theirs.get(name)!.index - imported] = patches.bodies()[ours.get(patch)!.index];
  return listOf(bodies.map(sized));
}

/** The kernels that scan files travel inside it, so that an engine needs one module. */
export async function engineModule(kernels: Buffer, patches: Buffer): Promise<Buffer> {
  const original = readFileSync(DUCKDB_MODULE);
  const [engine, module] = [new Binary(original), new WebAssembly.Module(original)];
  engine.replace(SECTION.code, withPatches(engine, module, new Binary(patches)));
  const kept = [...engine.exports()].filter(([name]) => name.startsWith("duckdb_") || KEPT_EXPORTS.has(name));
  engine.replace(SECTION.export, listOf(kept.map(([, { entry }]) => entry)));
  engine.replace(SECTION.data, dataSegments(await openedMemory(module)));
  engine.addCustom(KERNELS_SECTION, kernels);
  return engine.bytes();
}
