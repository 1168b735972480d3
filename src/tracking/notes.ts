// Each later change to a run or a version is a separate file, a "note", so that two tabs never write the same file.
import * as v from "valibot";
import { messageOf } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import type { FileInfo } from "../workspace/file-store.ts";
import { newId } from "./paths.ts";
import { jsonBytes, readRecord, type RecordFiles, type Unreadable } from "./stored-json.ts";

/** Texts by name, kept with a run or a version. */
export type Tags = Record<string, string>;
/** Null takes a tag away. */
export type TagChanges = Record<string, string | null>;

export const StoredTags = v.optional(v.record(v.string(), v.nullable(v.string())), {});

export async function addNote(files: RecordFiles, folder: string, note: object): Promise<void> {
  await files.write(`${folder}/notes/${newId()}.json`, jsonBytes(note));
}

/** The oldest first. One that cannot be read is passed over, and its problem is added to `problems`. */
export async function readNotes<Shape extends v.GenericSchema>(
  files: RecordFiles,
  listing: readonly FileInfo[],
  folder: string,
  shape: Shape,
  problems: Unreadable[],
): Promise<v.InferOutput<Shape>[]> {
  const notes: v.InferOutput<Shape>[] = [];
  for (const file of listing.filter(({ path }) => path.startsWith(`${folder}/notes/`))) {
    try {
      notes.push(await readRecord(files, file, shape));
    } catch (error) {
      problems.push({ path: file.path, problem: messageOf(error) });
    }
  }
  return notes;
}

export function mergeTags(changes: readonly TagChanges[]): Tags {
  const all: TagChanges = Object.assign({}, ...changes);
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== null)) as Tags;
}

/** The entries of an object of the user's, such as tags or metrics by name. */
export function namedValues(given: unknown, what: string): [string, unknown][] {
  const isRecord = Object.prototype.toString.call(given) === "[object Object]";
  requireThat(isRecord, what, "an object of values by name", given);
  const entries = Object.entries(given as object).filter(([, value]) => value !== undefined);
  for (const [name] of entries) {
    const isUsable = name !== "" && name !== "prototype" && !(name in Object.prototype);
    requireThat(isUsable, "A name", "text that is not empty, and not one of JavaScript's own", name);
  }
  return entries;
}

export function checkedTags(given: unknown): TagChanges {
  return Object.fromEntries(
    namedValues(given, "The tags").map(([name, value]) => {
      const isPlain = value === null || ["string", "number", "boolean"].includes(typeof value);
      requireThat(isPlain, `The tag "${name}"`, "text, or null to take it away", value);
      return [name, value === null ? null : String(value)];
    }),
  );
}
