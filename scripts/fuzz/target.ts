import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { DataFrame } from "../../src/api/index.ts";
import type { Random } from "../random.ts";

/** A parser, and inputs for it. The current folder is the session's workspace. */
export interface Target<Input> {
  /** Inputs from its grammar that are as deep, long or large as they can claim to be, by name. */
  extremes: Record<string, () => Input>;
  mutated(random: Random): Input;
  /** Does with an input what Kindling does with a user's. */
  use(input: Input): Promise<unknown>;
}

/** Files by path. The first is the one to open, or lies in the folder to open. */
export type Files = Record<string, string | Uint8Array>;

export const projectFile = (path: string): Buffer => readFileSync(new URL(`../../${path}`, import.meta.url));

export const times = (count: number, item: (at: number) => string, separator = ""): string =>
  Array.from({ length: count }, (_, at) => item(at)).join(separator);

export const nested = (depth: number, before: string, inside: string, after: string): string =>
  before.repeat(depth) + inside + after.repeat(depth);

let folders = 0;

/** Each call has a folder of its own, so that no cache answers for it. */
export async function withFiles(files: Files, use: (path: string) => Promise<unknown>): Promise<void> {
  const folder = `input-${folders++}`;
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(`${folder}/${path}`), { recursive: true });
    writeFileSync(`${folder}/${path}`, content);
  }
  try {
    await use(`${folder}/${Object.keys(files)[0].split("/")[0]}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function readRows(opening: Promise<DataFrame>): Promise<void> {
  await (await opening).limit(5000).collect();
}
