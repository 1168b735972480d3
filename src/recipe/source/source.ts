// Where a table's rows come from, and how that is stored.
import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import type { FileStore } from "../../workspace/file-store.ts";
import { sidecarPath } from "../../workspace/table-names.ts";

const VERSION = 1;
/** A year of monthly changes can be undone. */
const MOST_EARLIER = 12;

/** Which of a file's columns fills a column of the table, and how its text is spelled where that must be said. */
const Match = v.object({
  column: v.string(),
  from: v.string(),
  pattern: v.optional(v.string()),
  dayFirst: v.optional(v.boolean()),
  decimal: v.optional(v.picklist([".", ","])),
});
export type Match = v.InferOutput<typeof Match>;

const SourceFile = v.object({
  /** Named as a table is. It is missing for the table's own file, which may be renamed. */
  name: v.optional(v.string()),
  /** It helps to find the file after a move. */
  size: v.optional(v.number()),
  matches: v.array(Match),
  leftOut: v.array(v.string()),
});
export type SourceFile = v.InferOutput<typeof SourceFile>;

const Source = v.object({
  /** The columns that steps, charts and reports know. */
  columns: v.array(v.object({ name: v.string(), type: v.string() })),
  /** With none, the table is its own file as it is, and `columns` are those that it had when it had this `stamp`. */
  files: v.array(SourceFile),
  stamp: v.optional(v.string()),
  /** The size of the table's own file when it was left out of `files`. */
  ownSize: v.optional(v.number()),
  /** The column that names each row's file. */
  origin: v.optional(v.string()),
});
export type Source = v.InferOutput<typeof Source>;

const Stored = v.object({ version: v.literal(VERSION), source: Source, earlier: v.array(Source) });

/** A source, and those that it replaced, the latest last. */
export type SourceHistory = Omit<v.InferOutput<typeof Stored>, "version">;

export const OWN_FILE: Source = { columns: [], files: [] };

export const sourcePath = (table: string): string => sidecarPath(table, "source");

/** The files that a table reads, named as tables are. */
export function filesOf(table: string, { files }: Source): string[] {
  return files.length === 0 ? [table] : files.map(({ name = table }) => name);
}

export async function loadSource(
  files: Pick<FileStore, "stat" | "read">,
  table: string,
): Promise<SourceHistory> {
  const place = sourcePath(table);
  const isUrl = /^[a-z][a-z\d]+:\/\//i.test(table);
  if (isUrl || !(await files.stat(place))) return { source: OWN_FILE, earlier: [] };
  const text = new TextDecoder().decode(await files.read(place));
  const json = v.safeParse(v.pipe(v.string(), v.parseJson()), text).output;
  const parsed = v.safeParse(Stored, json);
  if (parsed.success) return { source: parsed.output.source, earlier: parsed.output.earlier };
  throw new KindlingError(
    Number((json as { version?: unknown } | null)?.version) > VERSION
      ? `The source of "${table}" was stored by a newer version of Kindling. Update Kindling to use it.`
      : `The list of the files that "${table}" reads is damaged. Press "Discard the source" on the Data screen, or remove "${place}".`,
  );
}

export async function saveSource(
  files: Pick<FileStore, "write">,
  table: string,
  { source, earlier }: SourceHistory,
): Promise<void> {
  const stored = { version: VERSION, source, earlier: earlier.slice(-MOST_EARLIER) };
  await files.write(sourcePath(table), new TextEncoder().encode(JSON.stringify(stored)));
}
