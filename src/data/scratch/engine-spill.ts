import { messageOf } from "../../core/errors.ts";
import type { ScratchDisk } from "../../workspace/scratch-disk.ts";
import type { EngineInstance, HostFunctions } from "../engine/instance.ts";
import { ScratchFiles } from "./scratch-files.ts";

/** DuckDB's temporary folder, which is virtual. */
export const SPILL_FOLDER = ".kindling-spill";
/** Of DuckDB-WASM's kinds of file, one that can be written. */
const WRITABLE_FILE = 3;

/** The calls by which DuckDB reaches files. All it gets is a place on `disk` for what does not fit in its memory. */
export function spillFunctions(
  engine: EngineInstance & { fileName(id: number): string },
  disk?: ScratchDisk,
): HostFunctions {
  const scratch = disk && new ScratchFiles(disk);
  const names = new Map<number, string>();
  const isSpilled = (name: string) => scratch !== undefined && name.startsWith(SPILL_FOLDER);
  const calls: HostFunctions = {
    get_default_data_protocol: () => WRITABLE_FILE,
    file_open(id) {
      const name = engine.fileName(id);
      if (!isSpilled(name)) throw new Error("The engine has no files and no network. Use spark.read.");
      names.set(id, name);
      // DuckDB expects three doubles: the size, a buffer's address and the modification time.
      const answer = Float64Array.of(scratch!.open(name), 0, 0);
      return engine.copyIn(new Uint8Array(answer.buffer)).address;
    },
    file_close: (id) => void names.delete(id),
    file_truncate: (id, size) => scratch!.resize(names.get(id)!, size),
    file_read: (id, address, length, at) => scratch!.read(names.get(id)!, engine.view(address, length), at),
    file_write(id, address, length, at) {
      scratch!.write(names.get(id)!, engine.view(address, length), at);
      return length;
    },
    file_exists: (name, length) => scratch?.has(engine.text(name, length)) ?? false,
    file_drop_file: (name, length) => scratch?.remove(engine.text(name, length)),
    directory_exists: (name, length) => isSpilled(engine.text(name, length)),
    directory_list_files: (name, length) => isSpilled(engine.text(name, length)),
    directory_remove() {},
  };
  return Object.fromEntries(
    Object.entries(calls).map(([name, call]) => [
      `duckdb_web_fs_${name}`,
      (...args: number[]) => {
        try {
          return call(...args);
        } catch (error) {
          return engine.fail(messageOf(error));
        }
      },
    ]),
  );
}
