// Builds everything but the site: the kernels, the shipped data, and the library and command line for Node.
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";
import { build } from "vite";
import { CAFE_TABLES, cafeFile } from "../src/datasets/layouts.ts";
import {
  SIMULATED_HVAC_FILE,
  SIMULATED_TAXI_FILE,
  WARM_UP_CSV_FILE,
  WARM_UP_FILE,
} from "../src/datasets/shipped-files.ts";
import { emitDeclarations, ENTRIES, writeDeclarations } from "./api/declarations.ts";
import { DUCKDB_MODULE, engineModule } from "./build-engine.ts";
import { Notices } from "./notices.ts";
import { bundlePython } from "./python/bundle.ts";
import { generatePython } from "./python/generate.ts";
import { reportTemplate } from "./report-page.ts";
import { simulatedCafeCsv } from "./simulate-cafe.ts";
import { simulatedHvacCsv } from "./simulate-hvac.ts";
import { simulatedTaxiParquet } from "./simulate-taxi.ts";
import { warmUpCsv, warmUpParquet } from "./simulate-warm-up.ts";
import { withoutReaders } from "./without-readers.ts";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

async function makeIfStale(
  target: string,
  sources: string[],
  make: () => void | Promise<void>,
): Promise<void> {
  if (existsSync(target) && sources.every((source) => statSync(source).mtimeMs < statSync(target).mtimeMs))
    return;
  mkdirSync(dirname(target), { recursive: true });
  await make();
}

async function compileKernels(folder: string, target: string, memoryFlags: string): Promise<string> {
  const sources = readdirSync(folder).map((name) => `${folder}/${name}`);
  await makeIfStale(target, sources, async () => {
    const flags = `-O3 --runtime stub --noAssert ${memoryFlags}`;
    // AssemblyScript's decorator is not TypeScript, so the sources keep it in a comment for the linter's sake.
    const readFile = (name: string) =>
      existsSync(name) ? readFileSync(name, "utf8").replaceAll("// @inline", "@inline") : null;
    const args = [`${folder}/index.ts`, "--outFile", target, ...flags.split(" ")];
    const { error, stderr } = await asc.main(args, { readFile });
    if (error) throw new Error(`The kernels did not compile.\n${stderr.toString()}`);
  });
  return target;
}

const imported = "--importMemory --initialMemory 1";
const shared = `${imported} --enable simd,threads --sharedMemory --maximumMemory 65536`;
const kernels = await compileKernels("workers/kernels", "generated/kernels.wasm", shared);
const scanKernels = await compileKernels("workers/scan", "generated/scan.wasm", `${imported} --enable simd`);
const csvKernels = await compileKernels(
  "workers/kernels/csv",
  "generated/csv.wasm",
  "--enable simd --use abort=",
);

const patches = await compileKernels(
  "workers/engine-patches",
  "generated/patches.wasm",
  `${imported} --enable simd`,
);

const engine = "generated/duckdb.wasm";
await makeIfStale(
  engine,
  [
    DUCKDB_MODULE,
    scanKernels,
    patches,
    "scripts/build-engine.ts",
    "src/data/engine/instance.ts",
    "src/data/engine/internals.ts",
  ],
  async () => writeFileSync(engine, await engineModule(readFileSync(scanKernels), readFileSync(patches))),
);

const taxi = `public/datasets/${SIMULATED_TAXI_FILE}`;
await makeIfStale(taxi, ["scripts/simulate-taxi.ts", "scripts/random.ts"], () =>
  writeFileSync(taxi, simulatedTaxiParquet()),
);

const hvac = `public/datasets/${SIMULATED_HVAC_FILE}`;
await makeIfStale(hvac, ["scripts/simulate-hvac.ts", "scripts/random.ts"], () =>
  writeFileSync(hvac, simulatedHvacCsv()),
);

for (const table of CAFE_TABLES) {
  const cafe = `public/datasets/${cafeFile(table)}`;
  await makeIfStale(cafe, ["scripts/simulate-cafe.ts", "scripts/random.ts", "src/datasets/layouts.ts"], () =>
    writeFileSync(cafe, simulatedCafeCsv(table)),
  );
}

for (const [name, simulate] of [
  [WARM_UP_FILE, warmUpParquet],
  [WARM_UP_CSV_FILE, warmUpCsv],
] as const) {
  const path = `public/datasets/${name}`;
  await makeIfStale(path, ["scripts/simulate-warm-up.ts"], () => writeFileSync(path, simulate()));
}

await generatePython();

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
rmSync("lib", { recursive: true, force: true });
const notices = new Notices();
await build({
  configFile: false,
  publicDir: false,
  logLevel: "warn",
  plugins: [notices.collector()],
  ssr: { external: Object.keys(dependencies), noExternal: true },
  build: {
    ssr: true,
    outDir: "lib",
    target: "node20",
    // The encoding detector's WebAssembly goes inside its chunk.
    assetsInlineLimit: () => true,
    rolldownOptions: {
      input: {
        index: "src/api/node.ts",
        predict: "src/api/predict-node.ts",
        cli: "src/cli/main.ts",
        compute: "workers/compute.node.ts",
        duckdb: "workers/duckdb.node.ts",
        python: "workers/python.node.ts",
      },
      output: { chunkFileNames: "chunks/[name].js" },
    },
  },
});
// One file with its libraries inside, which a page can import as it is.
await build({
  configFile: false,
  publicDir: false,
  logLevel: "warn",
  plugins: [notices.collector(), withoutReaders],
  build: {
    outDir: "lib",
    emptyOutDir: false,
    lib: { entry: "src/api/predict.ts", formats: ["es"], fileName: "predict.browser" },
    rolldownOptions: { output: { minify: true, codeSplitting: false } },
  },
});
await bundlePython();
writeFileSync("lib/report-page.html", await reportTemplate());
writeFileSync("lib/notices.txt", notices.text());
copyFileSync(kernels, "lib/kernels.wasm");
copyFileSync(csvKernels, "lib/csv.wasm");
copyFileSync(engine, "lib/duckdb.wasm");
cpSync("public/datasets", "lib/datasets", { recursive: true });
writeDeclarations(emitDeclarations(Object.values(ENTRIES)), "lib/types", "/src");
