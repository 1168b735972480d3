// DuckDB's WebAssembly, without its JavaScript. It is given memory and a clock, and so cannot reach a file or the network.

/** Addresses come back as signed numbers, so those above 2 GiB need `>>> 0`. A 64-bit argument is passed as two halves. */
export type EngineExports = Record<string, (...args: number[]) => number>;
export type HostFunctions = Record<string, (...args: number[]) => number | boolean | void>;

const PAGE_BYTES = 65_536;
const MOST_PAGES = 65_535;
const GROWTH_PAGES = 128;
/** The layout that the pinned build expects. `scripts/build-engine.ts` checks it. */
export const [DATA_START, DATA_BYTES, TABLE_SIZE] = [1024, 2_523_444, 24_697];
const STACK_LOW = Math.ceil((DATA_START + DATA_BYTES) / 16) * 16;
/** Nothing notices an overflow, and pages that are never touched cost nothing. */
export const HEAP_START = STACK_LOW + 2 ** 24;
const FIRST_PAGES = Math.ceil(HEAP_START / PAGE_BYTES) + 512;
const NO_SUCH_FILE = -44;

const global = (value: number, mutable = true) => new WebAssembly.Global({ value: "i32", mutable }, value);
const tag = () => new WebAssembly.Tag({ parameters: ["i32"] });

export class EngineInstance {
  exports!: EngineExports;
  readonly memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: MOST_PAGES + 1 });
  readonly table = new WebAssembly.Table({ initial: TABLE_SIZE + 1, element: "anyfunc" });
  private all = new Uint8Array(this.memory.buffer);

  /** The whole memory. The view ends when the memory grows, as it may in any call. */
  get bytes(): Uint8Array {
    if (this.all.length === 0) this.all = new Uint8Array(this.memory.buffer);
    return this.all;
  }

  async load(module: WebAssembly.Module, host: HostFunctions = {}): Promise<void> {
    const given: Record<string, object> = {
      memory: this.memory,
      __indirect_function_table: this.table,
      __memory_base: global(DATA_START, false),
      __table_base: global(1, false),
      __stack_low: global(STACK_LOW),
      __stack_high: global(HEAP_START),
      __stack_pointer: global(HEAP_START),
      __heap_base: global(HEAP_START),
      __cpp_exception: tag(),
      __c_longjmp: tag(),
      ...this.system(),
      ...host,
    };
    const imports: Record<string, Record<string, object>> = {};
    for (const { module: group, name, kind } of WebAssembly.Module.imports(module)) {
      const refuse = name.startsWith("__syscall")
        ? () => NO_SUCH_FILE
        : () => this.fail("The engine has no files and no network. Read them with spark.read.");
      (imports[group] ??= {})[name] = given[name] ?? (kind === "global" ? global(0) : refuse);
    }
    this.exports = (await WebAssembly.instantiate(module, imports as WebAssembly.Imports))
      .exports as EngineExports;
  }

  /** A copy in the engine's memory, with a zero after it. The caller frees it. */
  copyIn(value: string | Uint8Array): { address: number; length: number } {
    const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
    const address = this.exports.malloc(bytes.length + 1) >>> 0;
    if (address === 0) throw new Error("Out of memory");
    this.bytes.set(bytes, address);
    this.bytes[address + bytes.length] = 0;
    return { address, length: bytes.length };
  }

  withCopy<T>(value: string | Uint8Array, use: (address: number, length: number) => T): T {
    const { address, length } = this.copyIn(value);
    try {
      return use(address, length);
    } finally {
      this.exports.free(address);
    }
  }

  view(address: number, length: number): Uint8Array {
    return this.bytes.subarray(address >>> 0, (address >>> 0) + length);
  }

  /** Without a length, up to the first zero. */
  text(address: number, length = this.bytes.indexOf(0, address >>> 0) - (address >>> 0)): string {
    return new TextDecoder().decode(this.view(address, length));
  }

  /** For a host function: raises an error in the query that called it. */
  fail(message: string): never {
    return this.withCopy(message, (address) => this.exports.duckdb_web_fail_with(address)) as never;
  }

  private system(): HostFunctions {
    return {
      emscripten_get_heap_max: () => MOST_PAGES * PAGE_BYTES,
      emscripten_resize_heap: (size) => this.growTo(size >>> 0),
      _emscripten_memcpy_js: (to, from, length) =>
        void this.bytes.copyWithin(to >>> 0, from >>> 0, (from >>> 0) + (length >>> 0)),
      emscripten_date_now: Date.now,
      emscripten_get_now: () => performance.now(),
      _emscripten_get_now_is_monotonic: () => true,
      random_get: (address, length) => (crypto.getRandomValues(this.view(address, length) as never), 0),
      _abort_js() {
        throw new WebAssembly.RuntimeError("Aborted");
      },
      duckdb_web_test_platform_feature: () => true,
    };
  }

  private growTo(bytes: number): boolean {
    const pages = this.bytes.length / PAGE_BYTES;
    const missing = Math.ceil(bytes / PAGE_BYTES) - pages;
    // Each growth makes the browser collect garbage sooner, so it goes in large steps.
    for (const step of [Math.max(missing, GROWTH_PAGES, pages >> 1), missing]) {
      try {
        this.memory.grow(Math.max(missing, Math.min(step, MOST_PAGES - pages)));
        return true;
      } catch {
        // The device may still have room for the smaller step.
      }
    }
    return false;
  }
}
