// A record of how the tables opened on the Data screen write dates and numbers, to settle ambiguous values in later files.
import * as v from "valibot";
import { KindlingError, messageOf } from "../core/errors.ts";
import type { FileStore } from "../workspace/file-store.ts";
import { sidecarPath } from "../workspace/table-names.ts";
import type { Convention } from "./reading.ts";

const FORMAT_VERSION = 1;
const PLACE = sidecarPath("_conventions", "read");
const MAX_TABLES = 200;

const Stored = v.object({
  version: v.literal(FORMAT_VERSION, "it was written by a newer version of Kindling"),
  tables: v.array(
    v.object({
      path: v.string(),
      columns: v.array(v.string()),
      dayFirst: v.optional(v.boolean()),
      decimal: v.optional(v.picklist([".", ","])),
    }),
  ),
});

export type KnownTable = v.InferOutput<typeof Stored>["tables"][number];

async function load(files: Pick<FileStore, "stat" | "read">): Promise<KnownTable[]> {
  if (!(await files.stat(PLACE))) return [];
  try {
    return v.parse(Stored, JSON.parse(new TextDecoder().decode(await files.read(PLACE)))).tables;
  } catch (error) {
    throw new KindlingError(
      `The record of how earlier files were written cannot be used: ${messageOf(error)}. Remove "${PLACE}".`,
    );
  }
}

const folderOf = (path: string) => path.replace(/[^/]*$/, "");

/** Most of the names, since next month's file may gain or lose a column. */
function shareColumns(a: readonly string[], b: readonly string[]): boolean {
  const names = new Set(a.map((name) => name.toLowerCase()));
  return b.filter((name) => names.has(name.toLowerCase())).length > 0.6 * Math.max(a.length, b.length);
}

/** The convention of the file that this one replaced, or else one that all files of its folder with similar columns share. */
export async function earlierConvention(
  files: Pick<FileStore, "stat" | "read">,
  path: string,
  columns: readonly string[],
  key: keyof Convention,
): Promise<(Convention & { source: string }) | undefined> {
  const alike = (await load(files)).filter(
    (table) => table[key] !== undefined && shareColumns(table.columns, columns),
  );
  const own = alike.filter((table) => table.path === path || path.startsWith(`${table.path}/`));
  const found = own.length > 0 ? own : alike.filter((table) => folderOf(table.path) === folderOf(path));
  if (new Set(found.map((table) => table[key])).size !== 1) return undefined;
  const source = found[0].path === path ? "the file that it replaced" : `"${found[0].path}"`;
  return { source, [key]: found[0][key] };
}

/** Records a table's conventions. One that it does not prove keeps its earlier value. */
export async function rememberConvention(
  files: Pick<FileStore, "stat" | "read" | "write">,
  { path, columns, dayFirst, decimal }: KnownTable,
): Promise<void> {
  if (dayFirst === undefined && decimal === undefined) return;
  const tables = await load(files);
  const before = tables.find((table) => table.path === path && shareColumns(table.columns, columns));
  dayFirst ??= before?.dayFirst;
  decimal ??= before?.decimal;
  const table = { path, columns, dayFirst, decimal };
  if (JSON.stringify(table) === JSON.stringify(before)) return;
  await save(files, [...tables.filter((other) => other.path !== path), table].slice(-MAX_TABLES));
}

/** For when the user takes an answer back. */
export async function forgetConvention(
  files: Pick<FileStore, "stat" | "read" | "write">,
  path: string,
): Promise<void> {
  const tables = await load(files);
  const others = tables.filter((table) => table.path !== path);
  if (others.length < tables.length) await save(files, others);
}

async function save(files: Pick<FileStore, "write">, tables: KnownTable[]): Promise<void> {
  await files.write(PLACE, new TextEncoder().encode(JSON.stringify({ version: FORMAT_VERSION, tables })));
}
