// Spark's verdicts on what Kindling sends it, each recorded under a hash of what was sent. Spark starts only for what is new.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { brotliCompressSync, brotliDecompressSync } from "node:zlib";

export interface Question {
  /** All that Spark is given, apart from files. It must be the same on every machine. */
  sent: unknown;
  /** The files and folders that Spark reads, its Python scripts included. Only their contents count. */
  files: readonly string[];
}

export interface Verdict {
  /** A failure is never recorded, so it is asked again. */
  error?: string;
}

const RECORDS = "scripts/spark/verdicts";
/** A stage's uid ends in random digits, and so do the names of its folder and its default columns. */
const UID_DIGITS = /(?<=[A-Za-z]_)[0-9a-f]{12}(?![0-9a-f])/g;

/** The paths of a folder's files from the folder, in order. A file gives one empty path. */
function filesUnder(path: string): string[] {
  if (!statSync(path).isDirectory()) return [""];
  return readdirSync(path, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(path, name)).isFile())
    .sort();
}

/** Leaves out what differs each time that a model is saved: the time, and the digits of uids, which are numbered instead. */
export function hashOf({ sent, files }: Question): string {
  const hash = createHash("sha256");
  const uids: string[] = [];
  const numbered = (uid: string) => String(uids.includes(uid) ? uids.indexOf(uid) : uids.push(uid) - 1);
  const addText = (text: string) => hash.update(`${text.replace(UID_DIGITS, numbered)}\0`);
  addText(JSON.stringify(sent));
  for (const root of files) {
    for (const name of filesUnder(root)) {
      const bytes = readFileSync(join(root, name));
      addText(name);
      if (/(^|\/)metadata\/part-/.test(name)) addText(String(bytes).replace(/"timestamp":\d+/, ""));
      else hash.update(bytes);
    }
  }
  return hash.digest("hex").slice(0, 32);
}

/**
 * The verdict on each question. Those that the record `name` lacks go to `ask` by their places, all at once.
 * The record is then rewritten with these questions alone.
 */
export function verdictsOn<Own extends Verdict>(
  name: string,
  questions: readonly Question[],
  ask: (places: number[]) => Own[],
): Own[] {
  const path = resolve(RECORDS, `${name}.json.br`);
  const recorded: Record<string, Own> = existsSync(path)
    ? JSON.parse(String(brotliDecompressSync(readFileSync(path))))
    : {};
  const hashes = questions.map(hashOf);
  const unknown = [...hashes.keys()].filter((at) => !(hashes[at] in recorded));
  if (unknown.length === 0) return hashes.map((hash) => recorded[hash]);

  console.log(`Asking Spark about ${unknown.length} of the ${hashes.length} cases of ${name}.`);
  for (const [at, verdict] of ask(unknown).entries()) recorded[hashes[unknown[at]]] = verdict;
  const kept = hashes.filter((hash) => !recorded[hash].error).map((hash) => [hash, recorded[hash]]);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, brotliCompressSync(JSON.stringify(Object.fromEntries(kept))));
  return hashes.map((hash) => recorded[hash]);
}

/** The bytes of each file, a character to a byte, which compresses better than Base64. */
export type PackedFolder = Record<string, string>;

/** A folder that Spark wrote, as part of a verdict. Hadoop's hidden checksum files are left out. */
export function packFolder(folder: string): PackedFolder {
  const names = filesUnder(folder).filter((name) => !name.endsWith(".crc"));
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}

export function unpackFolder(packed: PackedFolder, folder: string): void {
  for (const [name, bytes] of Object.entries(packed)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes, "latin1");
  }
}

/** The Python files of this folder that a peer runs, with the one that sets Spark up. */
export const peerScripts = (...names: string[]): string[] =>
  [...names, "session"].map((name) => `scripts/spark/${name}.py`);
