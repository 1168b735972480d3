// What the registry's files hold, and the changes to them that need no engine.
import * as v from "valibot";
import { didYouMean, KindlingError, listNames, messageOf } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { StoredDecision, type Decision } from "../decisions/decision.ts";
import { mergeTags, readNotes, StoredTags, type Tags } from "../notes.ts";
import { REGISTRY_FOLDER, registryPath } from "../paths.ts";
import { bySubfolder, jsonBytes, readRecord, type RecordFiles, type Unreadable } from "../stored-json.ts";
import { Training } from "./training.ts";

/** A column that a model reads. */
export interface ModelInput {
  /** The column's name. */
  name: string;
  /** Spark's name for its type in training. Where that is not known, it is `"double"`, `"string"` or `"any"`. */
  type: string;
}

/** One model under a name. Its files never change. */
export interface ModelVersion {
  /** The name that it is registered under. */
  name: string;
  /** From 1. */
  version: number;
  /** What it is for. */
  description: string;
  /** The texts that are kept with it. */
  tags: Tags;
  /** Names such as `"production"` that point at it. */
  aliases: string[];
  /** As ISO 8601 text. */
  createdAt: string;
  /** The class of its last stage. */
  model: string;
  /** The columns that it reads. */
  inputs: ModelInput[];
  /** What it tells apart. Empty unless it is a classifier. */
  classes: string[];
  /** The run that made it, with that run's metrics at the time. */
  run?: { id: string; experiment: string; name: string; metrics: Record<string, number> };
  /** What an action costs and a success is worth, and on which rows to act. */
  decision?: Decision;
  /** @internal What its card says of its training. The versions of earlier releases lack it. */
  training?: Training;
}

const Note = v.object({ description: v.optional(v.string()), tags: StoredTags });

export const StoredVersion = v.object({
  ...Note.entries,
  createdAt: v.pipe(v.string(), v.isoTimestamp()),
  model: v.string(),
  inputs: v.array(v.object({ name: v.string(), type: v.string() })),
  classes: v.array(v.string()),
  run: v.optional(
    v.object({
      id: v.string(),
      experiment: v.string(),
      name: v.string(),
      metrics: v.record(v.string(), v.number()),
    }),
  ),
  decision: v.optional(StoredDecision),
  training: v.optional(Training),
});
export type StoredVersion = v.InferOutput<typeof StoredVersion>;

const Alias = v.object({ version: v.number() });

export interface Registry {
  /** By name, and the latest version first. */
  versions: ModelVersion[];
  unreadable: Unreadable[];
}

export function requireModelName(name: unknown): asserts name is string {
  const isUsable =
    typeof name === "string" && /^[\p{L}\p{N}]([\p{L}\p{M}\p{N} ._-]{0,62}[\p{L}\p{M}\p{N}])?$/u.test(name);
  requireThat(
    isUsable,
    "A model's name",
    "up to 64 letters and digits, with spaces, dots, - or _ between them",
    name,
  );
}

export function requireAlias(alias: unknown): asserts alias is string {
  const isUsable = typeof alias === "string" && /^[a-z][a-z\d_-]{0,39}$/.test(alias) && alias !== "latest";
  requireThat(isUsable, "An alias", 'a word in lower case, such as "production", but not "latest"', alias);
}

export async function readRegistry(files: RecordFiles, listing?: readonly FileInfo[]): Promise<Registry> {
  const found: Registry = { versions: [], unreadable: [] };
  const attempt = (path: string, read: () => Promise<unknown>) =>
    read().catch((error) => found.unreadable.push({ path, problem: messageOf(error) }));

  for (const [name, own] of bySubfolder(listing ?? (await files.list(REGISTRY_FOLDER)), REGISTRY_FOLDER)) {
    const folders = bySubfolder(own, registryPath(name));
    const aliases: [alias: string, version: number][] = [];
    for (const file of folders.get("aliases") ?? []) {
      const alias = file.path.slice(file.path.lastIndexOf("/") + 1, -".json".length);
      await attempt(file.path, async () =>
        aliases.push([alias, (await readRecord(files, file, Alias)).version]),
      );
    }
    for (const [folder, inside] of folders) {
      const [version, path] = [Number(folder), registryPath(name, folder)];
      if (!/^\d+$/.test(folder)) continue;
      await attempt(path, async () => {
        const main = inside.find((file) => file.path === `${path}/version.json`);
        if (!main)
          throw new KindlingError(`"${path}" has no version.json. Restore it from a backup, or delete it.`);
        const stored = await readRecord(files, main, StoredVersion);
        const layers = [stored, ...(await readNotes(files, inside, path, Note, found.unreadable))];
        found.versions.push({
          name,
          version,
          ...structuredClone(stored),
          description: layers.findLast(({ description }) => description !== undefined)?.description ?? "",
          tags: mergeTags(layers.map(({ tags }) => tags)),
          aliases: aliases.filter(([, target]) => target === version).map(([alias]) => alias),
        });
      });
    }
  }
  found.versions.sort((a, b) => a.name.localeCompare(b.name, "en") || b.version - a.version);
  return found;
}

/** By its number, by an alias, or else the latest. */
export function findVersion(
  registry: Registry,
  name: string,
  which: number | string = "latest",
): ModelVersion {
  const own = registry.versions.filter((version) => version.name === name);
  const isNumber = /^\d+$/.test(String(which));
  // If the latest version cannot be read, fail rather than fall back on an older one.
  const hidden = registry.unreadable.find(({ path }) => {
    const inside = path.startsWith(registryPath(name, ""))
      ? path.slice(registryPath(name, "").length)
      : undefined;
    if (which === "latest") return Number(inside) > (own[0]?.version ?? 0);
    return inside === (isNumber ? String(which) : `aliases/${which}.json`);
  });
  if (hidden) throw new KindlingError(hidden.problem);
  if (own.length === 0) {
    const names = [...new Set(registry.versions.map((version) => version.name))];
    const choices =
      names.length > 0 ? `The models are ${listNames(names)}.` : "Add one with registry.register.";
    throw new KindlingError(`No model "${name}" is registered.${didYouMean(name, names)} ${choices}`);
  }
  const found = own.find(({ version, aliases }) =>
    isNumber ? version === Number(which) : which === "latest" || aliases.includes(String(which)),
  );
  if (found) return found;
  const choices = own.map(
    ({ version, aliases }) => version + (aliases.length > 0 ? ` (${aliases.join(", ")})` : ""),
  );
  throw new KindlingError(
    `"${name}" has no ${isNumber ? `version ${which}` : `alias "${which}"`}. Its versions are ${choices.join(", ")}.`,
  );
}

/** Each alias is a file, so moving one is a single write. With no version, it is removed. */
export async function pointAlias(
  files: RecordFiles,
  name: string,
  alias: string,
  version?: number,
): Promise<void> {
  requireAlias(alias);
  const path = registryPath(name, "aliases", `${alias}.json`);
  await (version === undefined ? files.remove(path) : files.write(path, jsonBytes({ version })));
}

/** Leaves a tombstone, so that the number is never reused. Aliases stay too, in case the version is restored. */
export async function deleteVersion(
  files: RecordFiles,
  { name, version }: Pick<ModelVersion, "name" | "version">,
  remove = (path: string) => files.remove(path),
): Promise<void> {
  await files.write(registryPath(name, "deleted", `${version}.json`), jsonBytes({}));
  await remove(registryPath(name, version));
}

/** One more than any that the name has ever had. */
export async function nextVersion(files: RecordFiles, name: string): Promise<number> {
  const folder = registryPath(name, "");
  const numbers = (await files.list(registryPath(name))).map(({ path }) =>
    Number(/^(?:deleted\/)?(\d+)[/.]/.exec(path.slice(folder.length))?.[1] ?? 0),
  );
  return numbers.reduce((most, number) => Math.max(most, number), 0) + 1;
}
