import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import type { DataFrame } from "../data-frame.ts";

/** What `scripts/delta-tables.py` recorded: the rows of each table's versions, and sums for the one that is large. */
export interface Answers {
  rows: Record<string, Record<string, object[]>>;
  sums: object[];
}

export function unpackTables(zip: string, folder: string) {
  const files = Object.entries(unzipSync(readFileSync(zip))).filter(([path]) => !path.endsWith("/"));
  for (const [path, bytes] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  return { files, ...(JSON.parse(readFileSync(join(folder, "answers.json"), "utf8")) as Answers) };
}

/** The rows as that script prints them. */
export async function plainRows(frame: DataFrame | Promise<DataFrame>): Promise<object[]> {
  const plain = (_: string, value: unknown) =>
    value instanceof Map ? Object.fromEntries(value) : value instanceof Uint8Array ? [...value] : value;
  return JSON.parse(JSON.stringify(await (await frame).orderBy("id").collect(), plain));
}
