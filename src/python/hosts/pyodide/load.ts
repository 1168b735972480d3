// Starts Pyodide. The build makes its snapshot through this too. It uses private options, so the version is pinned.
import { loadPyodide, type PyodideAPI, type PyodideConfig } from "pyodide";
import createPyodideModule from "pyodide/pyodide.asm.mjs";

/** Python's own files, which lie among the user's and are not listed with them. */
export const PYTHON_FOLDER = "/lib/python3.14";
export const OWN_SOURCES = `${PYTHON_FOLDER}/kindling.zip`;
export const SITE_PACKAGES = `${PYTHON_FOLDER}/site-packages`;
export const SHARED_LIBRARIES = `${PYTHON_FOLDER}/lib-dynload`;

type Imports = { env: Record<string, unknown> };

interface Settings {
  API: { lockFilePromise?: unknown };
  instantiateWasm(imports: Imports, onDone: unknown): unknown;
  HEAPU8: Uint8Array;
  /** The size of the snapshot. */
  INITIAL_MEMORY?: number;
}

/** `sources` is the zip of Kindling's packages. Python asks `takeSignal` every few steps, once it has an interrupt buffer. */
export function loadPython(
  sources: Uint8Array,
  config: PyodideConfig,
  takeSignal = () => 0,
): Promise<PyodideAPI> {
  return loadPyodide({
    ...config,
    // Spark's workers fix the seed too, and a snapshot could not change it.
    env: { PYTHONHASHSEED: "0", HOME: `${PYTHON_FOLDER}/cache` },
    _sysExecutable: "python",
    lockFileContents: "{}",
    fsInit: async (files) => files.writeFile(OWN_SOURCES, sources),
    createPyodideModule: (async (settings: Settings) => {
      // Pyodide's own loader of packages cannot run while an import waits for it.
      settings.API.lockFilePromise = undefined;
      const { instantiateWasm } = settings;
      let growTo: (bytes: number) => void;
      settings.instantiateWasm = (imports, onDone) => {
        growTo = imports.env.emscripten_resize_heap as typeof growTo;
        Object.assign(
          imports.env,
          timeInUtc(imports, () => settings.HEAPU8),
        );
        // Pyodide's own reads the buffer and then clears it, which loses a signal that comes in between.
        imports.env._Py_CheckEmscriptenSignals_Helper = takeSignal;
        return instantiateWasm(imports, onDone);
      };
      const module = await createPyodideModule(settings);
      // The module makes its own memory, which is smaller than a snapshot that holds PySpark.
      if (settings.INITIAL_MEMORY! > settings.HEAPU8.length) growTo!(settings.INITIAL_MEMORY!);
      return module;
    }) as never,
  });
}

/** Emscripten takes its zone from JavaScript, and reads no `TZ`. */
function timeInUtc({ env }: Imports, memory: () => Uint8Array): object {
  const zero = (at: number, length: number) => memory().fill(0, at >>> 0, (at >>> 0) + length);
  // A `struct tm` has its daylight flag and its offset here.
  const clearZone = (tm: number) => zero(tm + 32, 8);
  const [gmtime, timegm] = [env._gmtime_js, env._timegm_js] as ((...args: unknown[]) => unknown)[];
  const replacements = {
    _localtime_js: (time: bigint, tm: number) => (clearZone(tm), gmtime(time, tm)),
    _mktime_js: (tm: number) => (clearZone(tm), timegm(tm)),
    _tzset_js(offset: number, daylight: number, ...names: number[]) {
      for (const at of [offset, daylight]) zero(at, 4);
      for (const at of names) memory().set(new TextEncoder().encode("UTC\0"), at >>> 0);
    },
  };
  // Each carries the signature that the dynamic linker needs.
  for (const [name, replacement] of Object.entries(replacements)) Object.assign(replacement, env[name]);
  return replacements;
}
