// Small packages in the form of Pyodide's, and a server for them on loopback.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import binaryen from "assemblyscript/binaryen";
import { strToU8, zipSync } from "fflate";
import type { Catalogue, Package } from "../hosts/packages.ts";

/** A module that Emscripten links at run time. It gets 256 bytes of memory, after the libraries that it `needs`. */
function sideModule(body: string, needs: string[] = []): Uint8Array {
  const imports = `(import "env" "memory" (memory 0)) (import "env" "__memory_base" (global $base i32))`;
  const module = binaryen.parseText(`(module ${imports} ${body})`);
  const code = module.emitBinary();
  const sized = (bytes: Iterable<number>) => [[...bytes].length, ...bytes];
  const memory = [1, ...sized([0x80, 0x02, 3, 0, 0])];
  const libraries = [2, ...sized([needs.length, ...needs.flatMap((name) => sized(strToU8(name)))])];
  const linking = [0, ...sized([...sized(strToU8("dylink.0")), ...memory, ...libraries])];
  return Uint8Array.from([...code.subarray(0, 8), ...linking, ...code.subarray(8)]);
}

const returnsText = (name: string, text: string) =>
  sideModule(
    `(data (global.get $base) "${text}\\00") (func (export "${name}") (result i32) (global.get $base))`,
  );

/** A C extension. Its definition lies at the base of its memory, with a name and a docstring from two libraries. */
const EXTENSION = sideModule(
  `(import "env" "PyModuleDef_Init" (func $init (param i32) (result i32)))
   (import "env" "module_name" (func $name (result i32)))
   (import "env" "greeting" (func $greeting (result i32)))
   (func (export "PyInit__native") (result i32)
     (i32.store (global.get $base) (i32.const 1))
     (i32.store offset=20 (global.get $base) (call $name))
     (i32.store offset=24 (global.get $base) (call $greeting))
     (call $init (global.get $base)))`,
  ["libname.so", "libgreeting.so"],
);

const SOURCES: Record<string, Partial<Package> & { files: Record<string, string | Uint8Array> }> = {
  libgreeting: {
    isLibrary: true,
    imports: [],
    files: {
      "libname.so": returnsText("module_name", "_native"),
      "libgreeting.so": returnsText("greeting", "Hello from C"),
    },
  },
  arrays: {
    depends: ["libgreeting"],
    files: {
      "arrays/__init__.py": "from arrays._native import __doc__ as GREETING",
      "arrays/_native.cpython-314-wasm32-emscripten.so": EXTENSION,
      "arrays-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: arrays\nVersion: 1.0\n",
    },
  },
  "tiny-tables": {
    imports: ["tables"],
    depends: ["arrays"],
    files: {
      "tables/__init__.py": `
import arrays
try:
    import plots
except ImportError:
    plots = None
def plot():
    from tables import _plotting
    return _plotting.plots.KIND`,
      "tables/_plotting.py": "import plots",
    },
  },
  plots: { files: { "plots.py": "KIND = 'line'" } },
  tampered: { sha256: "0".repeat(64), files: { "tampered.py": "raise SystemExit('This must never run.')" } },
};

/** `requests` lists what the server was asked, such as `GET arrays-1.0-py3-none-any.whl`. */
export async function serveWheels() {
  const files = new Map<string, Uint8Array>();
  const packages = Object.entries(SOURCES).map(([name, { files: contents, ...rest }]): Package => {
    const entries = Object.entries(contents).map(([path, one]) => [
      path,
      typeof one === "string" ? strToU8(one) : one,
    ]);
    const archive = zipSync(Object.fromEntries(entries));
    const file = rest.isLibrary ? `${name}-1.0.zip` : `${name.replaceAll("-", "_")}-1.0-py3-none-any.whl`;
    files.set(file, archive);
    const sha256 = createHash("sha256").update(archive).digest("hex");
    return { name, version: "1.0", file, sha256, imports: [name], depends: [], ...rest };
  });
  const requests: string[] = [];
  const server = createServer(({ method, url }, response) => {
    const file = files.get(url!.slice(1));
    requests.push(`${method} ${url!.slice(1)}`);
    response.writeHead(file ? 200 : 404, {
      "Access-Control-Allow-Origin": "*",
      "Content-Length": file?.length ?? 0,
    });
    response.end(file);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const catalogue: Catalogue = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    packages,
  };
  return { catalogue, requests, close: () => void server.close().closeAllConnections() };
}
