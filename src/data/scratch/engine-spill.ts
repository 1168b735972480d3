import type { ScratchDisk } from "../../workspace/scratch-disk.ts";
import { ScratchFiles } from "./scratch-files.ts";

/** DuckDB's temporary folder, which is virtual. */
export const SPILL_FOLDER = ".kindling-spill";
const WRITABLE_BROWSER_FILE = 3;

interface EngineModule {
  HEAPU8: Uint8Array;
  HEAPF64: Float64Array;
  _malloc(bytes: number): number;
}

type ById<Rest extends unknown[], Result> = (engine: EngineModule, id: number, ...rest: Rest) => Result;
type ByName<Result> = (engine: EngineModule, name: number, length: number) => Result;

/** The calls by which DuckDB-WASM reaches files. Names and bytes are given by their addresses. */
interface EngineFiles {
  /** The browser's build has `getFileInfo`, and Node's has `resolveFileInfo`. */
  getFileInfo?: ById<[], { fileName: string } | null>;
  resolveFileInfo?: ById<[], { fileName: string } | null>;
  getDefaultDataProtocol(engine: EngineModule): number;
  openFile: ById<[flags: number], number>;
  closeFile: ById<[], void>;
  syncFile: ById<[], void>;
  truncateFile: ById<[size: number], void>;
  readFile: ById<[address: number, length: number, at: number], number>;
  writeFile: ById<[address: number, length: number, at: number], number>;
  checkFile: ByName<boolean>;
  removeFile: ByName<void>;
  checkDirectory: ByName<boolean>;
  removeDirectory: ByName<void>;
  listDirectoryEntries: ByName<boolean>;
}

/**
 * Lets the engine spill to `disk` what does not fit in its memory. DuckDB-WASM has no temporary files of its own in a
 * browser. Call it on the engine's thread, before the engine starts.
 */
export function spillTo(disk: ScratchDisk): void {
  let files: EngineFiles | undefined;
  const scratch = new ScratchFiles(disk);
  Object.defineProperty(globalThis, "DUCKDB_RUNTIME", {
    get: () => files,
    set(own: EngineFiles) {
      // In Node the engine sets an empty object, and fills it afterwards.
      const calls = spillCalls(own, scratch);
      files = new Proxy(own, { get: (_, name: keyof EngineFiles) => calls[name] ?? own[name] });
    },
  });
}

function spillCalls(own: EngineFiles, scratch: ScratchFiles): Partial<EngineFiles> {
  const names = new Map<number, string>();
  const bytesAt = ({ HEAPU8 }: EngineModule, address: number, length: number) =>
    HEAPU8.subarray(address >>> 0, (address >>> 0) + length);
  /** The engine's own call, but with `call` for the files that are spilled. */
  function byId<Rest extends unknown[], Result>(
    key: `${"close" | "sync" | "truncate" | "read" | "write"}File`,
    call: (name: string, engine: EngineModule, ...rest: Rest) => Result,
  ): ById<Rest, Result> {
    return (engine, id, ...rest) =>
      names.has(id)
        ? call(names.get(id)!, engine, ...rest)
        : Reflect.apply(own[key], undefined, [engine, id, ...rest]);
  }
  function byName<Result>(key: keyof EngineFiles, call: (name: string) => Result): ByName<Result> {
    return (engine, address, length) => {
      const name = new TextDecoder().decode(bytesAt(engine, address, length));
      return name.startsWith(SPILL_FOLDER)
        ? call(name)
        : (own[key] as ByName<Result>)(engine, address, length);
    };
  }

  return {
    // The browser's default kind of file can only be read.
    getDefaultDataProtocol: (engine) =>
      own.getFileInfo ? WRITABLE_BROWSER_FILE : own.getDefaultDataProtocol(engine),
    openFile(engine, id, flags) {
      const name = (own.getFileInfo ?? own.resolveFileInfo)!(engine, id)?.fileName;
      names.delete(id);
      if (!name?.startsWith(SPILL_FOLDER)) return own.openFile(engine, id, flags);
      names.set(id, name);
      // DuckDB expects three doubles: the size, a buffer's address and the modification time.
      const answer = engine._malloc(24);
      engine.HEAPF64.set([scratch.open(name), 0, 0], answer >>> 3);
      return answer;
    },
    closeFile: byId("closeFile", () => undefined),
    syncFile: byId("syncFile", () => undefined),
    truncateFile: byId("truncateFile", (name, _, size) => scratch.resize(name, size)),
    readFile: byId("readFile", (name, engine, address, length, at) =>
      scratch.read(name, bytesAt(engine, address, length), at),
    ),
    writeFile: byId("writeFile", (name, engine, address, length, at) => {
      scratch.write(name, bytesAt(engine, address, length), at);
      return length;
    }),
    checkFile: byName("checkFile", (name) => scratch.has(name)),
    removeFile: byName("removeFile", (name) => scratch.remove(name)),
    checkDirectory: byName("checkDirectory", () => true),
    removeDirectory: byName("removeDirectory", () => undefined),
    listDirectoryEntries: byName("listDirectoryEntries", () => true),
  };
}
