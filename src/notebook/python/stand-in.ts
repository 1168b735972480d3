// What a Python notebook needs beside it on real Spark: the files that it reads, and a stand-in for the module `kindling`.
import {
  CAFE_SCHEMAS,
  CAFE_TABLES,
  cafeFile,
  HVAC_SCHEMA,
  PAYMENT_CODES,
  TAXI_COLUMNS,
} from "../../datasets/layouts.ts";
import { SIMULATED_HVAC_FILE, SIMULATED_TAXI_FILE } from "../../datasets/shipped-files.ts";
import { SPARK_SETTINGS } from "../../export/pyspark/settings.ts";
import type { FileContent } from "../../workspace/file-store.ts";
import type { Cell } from "../document.ts";

/** The folder `kindling`, if `code` imports it, with the simulated files that the code uses. */
export async function standInFiles(
  code: string,
  readDataset: (name: string) => Promise<Uint8Array>,
): Promise<FileContent[]> {
  if (!/\b(from|import) kindling\b/.test(code)) return [];
  const sources = import.meta.glob<string>("../../../python/standin/kindling/*.py", {
    query: "?raw",
    import: "default",
  });
  const facts = {
    settings: SPARK_SETTINGS,
    hvacFile: SIMULATED_HVAC_FILE,
    hvacSchema: HVAC_SCHEMA,
    taxiFile: SIMULATED_TAXI_FILE,
    taxiColumns: TAXI_COLUMNS,
    paymentCodes: PAYMENT_CODES,
    cafeFiles: Object.fromEntries(CAFE_TABLES.map((table) => [table, cafeFile(table)])),
    cafeSchemas: CAFE_SCHEMAS,
  };
  const text = (path: string, content: string) => ({ path, bytes: new TextEncoder().encode(content) });
  const datasets = [
    ["hvac", SIMULATED_HVAC_FILE],
    ["nycTaxi", SIMULATED_TAXI_FILE],
    ...CAFE_TABLES.map((table) => ["cafe(", cafeFile(table)]),
  ];
  return Promise.all([
    ...Object.entries(sources).map(async ([path, load]) => text(path.split("standin/")[1], await load())),
    text("kindling/data/facts.json", JSON.stringify(facts)),
    ...datasets
      .filter(([call]) => code.includes(call))
      .map(async ([, name]) => ({ path: `kindling/data/${name}`, bytes: await readDataset(name) })),
  ]);
}

/** A call that writes, up to its path. Chains may run over several lines. */
const WRITING =
  /(\.write\b(\(\))?(\s*\\?\s*\.\w+\([^()]*\))*\s*\\?\s*\.\w+|\b(save\w*|to_[a-z]+|rmtree|makedirs|mkdir))\(\s*(sc,\s*|path=)?$/;

/** The workspace's files and folders that the cells named when they ran, apart from those that they first write. */
export function pathsRead(
  cells: readonly Pick<Cell, "source" | "lastRun">[],
  modules: readonly string[],
): string[] {
  const isRead = new Map<string, boolean>();
  for (const { source, lastRun } of cells) {
    for (const [path] of lastRun?.files ?? []) {
      const at = source.search(
        new RegExp(
          `["'\`](\\./)?${path.replace(/[^\w/]/gu, (own) => `\\u{${own.codePointAt(0)!.toString(16)}}`)}`,
          "u",
        ),
      );
      const opensToWrite = /^(["'])[^"']*\1,\s*(mode=)?["'][wx]/.test(source.slice(at));
      if (!isRead.has(path))
        isRead.set(path, !opensToWrite && !WRITING.test(source.slice(Math.max(0, at - 500), at)));
    }
  }
  const imported = new Set(
    cells.flatMap(({ source }) =>
      Array.from(source.matchAll(/^\s*(?:from|import) (\w+)/gm), ([, name]) => name),
    ),
  );
  return [
    ...[...isRead].flatMap(([path, read]) => (read ? path : [])),
    ...modules.filter((path) => imported.has(path.replace(/\/.*|\.py$/, ""))),
  ];
}
