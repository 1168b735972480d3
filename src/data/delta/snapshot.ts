// A Delta table at one version: its last checkpoint, with the commits after it.
import { analysis, KindlingError } from "../../core/errors.ts";
import type { FileInfo, FileStore } from "../../workspace/file-store.ts";
import { indexOfColumn } from "../merge-columns.ts";
import type { DataAccess } from "../source.ts";
import {
  damagedTable,
  fileKey,
  type Action,
  type Add,
  type Metadata,
  type Protocol,
  type Remove,
} from "./actions.ts";
import { requireReadable } from "./features.ts";
import { commitName, mapSome, READS_AT_ONCE, type Listing, type TableFolder } from "./log.ts";
import { parseSchema, type DeltaField } from "./schema.ts";

const MOST_REMEMBERED = 8;

export interface Snapshot {
  folder: TableFolder;
  version: number;
  /** The file of its commit, by which a table that was dropped and made again is told apart. */
  commit?: FileInfo;
  protocol: Protocol;
  metadata: Metadata;
  fields: DeltaField[];
  partitions: DeltaField[];
  /** By `fileKey`. */
  files: ReadonlyMap<string, Add>;
  removed: ReadonlyMap<string, Remove>;
}

type Access = Pick<DataAccess, "yieldToEvents" | "codec">;

/** The latest snapshots of the last few tables, so that a commit costs one more file to read. */
const remembered = new WeakMap<FileStore, Map<string, Snapshot>>();

export const latestIn = ({ commits, checkpoints }: Listing): number =>
  Math.max([...commits.keys()].at(-1) ?? -1, checkpoints.at(-1)?.version ?? -1);

export function notATable({ name }: TableFolder): KindlingError {
  return new KindlingError(
    `"${name}" is not a Delta table: it has no commits in a folder _delta_log. Check the path, and give the table's top folder.`,
    analysis("DELTA_MISSING_DELTA_TABLE"),
  );
}

/** The latest, unless a version is given. */
export async function loadSnapshot(folder: TableFolder, access: Access, version?: number): Promise<Snapshot> {
  const snapshot = await findSnapshot(folder, access, version);
  if (!snapshot) throw notATable(folder);
  return snapshot;
}

/** Undefined where there is no table. */
export async function findSnapshot(
  folder: TableFolder,
  access: Access,
  wanted?: number,
): Promise<Snapshot | undefined> {
  const listing = await folder.list(wanted !== undefined);
  const [{ commits, checkpoints }, latest] = [listing, latestIn(listing)];
  if (latest < 0) return undefined;
  const version = wanted ?? latest;
  const checkpoint = checkpoints.findLast((own) => own.version <= version);
  if (wanted !== undefined && (version > latest || !(checkpoint || commits.has(0))))
    throw new KindlingError(
      `The Delta table "${folder.name}" has no version ${version}. It has ${commits.has(0) ? 0 : (checkpoints[0]?.version ?? latest)} to ${latest}.`,
      analysis("DELTA_VERSION_NOT_FOUND"),
    );

  const known = remembered.get(folder.files) ?? new Map<string, Snapshot>();
  remembered.set(folder.files, known);
  const last = known.get(folder.name);
  const isBase =
    last?.commit &&
    last.version <= version &&
    last.version >= (checkpoint?.version ?? 0) &&
    commits.get(last.version)?.version === last.commit.version;
  if (isBase && last.version === version) return last;
  const replay = new Replay(isBase ? last : undefined);
  if (!isBase && checkpoint)
    replay.apply((await mapSome(checkpoint.names, (name) => folder.checkpoint(name, access))).flat());
  for (let next = (isBase ? last.version : (checkpoint?.version ?? -1)) + 1; next <= version;) {
    await access.yieldToEvents();
    const versions = Array.from({ length: Math.min(READS_AT_ONCE, version + 1 - next) }, () => next++);
    const gap = versions.find((own) => !commits.has(own));
    if (gap !== undefined) throw damagedTable(folder.name, `"${commitName(gap)}" is missing`);
    for (const actions of await mapSome(versions, (own) => folder.commit(own))) replay.apply(actions);
  }
  const snapshot = { ...replay.finish(folder), folder, version, commit: commits.get(version) };
  // A remote listing has no tags to tell one table from the next.
  if (version === latest && !folder.isRemote) known.set(folder.name, snapshot);
  if (known.size > MOST_REMEMBERED) known.delete(known.keys().next().value!);
  return snapshot;
}

class Replay {
  private readonly files: Map<string, Add>;
  private readonly removed: Map<string, Remove>;
  private protocol?: Protocol;
  private metadata?: Metadata;

  constructor(base?: Snapshot) {
    [this.files, this.removed] = [new Map(base?.files), new Map(base?.removed)];
    [this.protocol, this.metadata] = [base?.protocol, base?.metadata];
  }

  /** A commit's actions have no order, and one that adds a file again keeps it. */
  apply(actions: readonly Action[]): void {
    for (const { remove, protocol, metaData } of actions) {
      [this.protocol, this.metadata] = [protocol ?? this.protocol, metaData ?? this.metadata];
      if (!remove) continue;
      const key = fileKey(remove);
      this.files.delete(key);
      this.removed.set(key, remove);
    }
    for (const { add } of actions) {
      if (!add) continue;
      const key = fileKey(add);
      this.removed.delete(key);
      this.files.set(key, add);
    }
  }

  finish({ name }: TableFolder): Omit<Snapshot, "folder" | "version"> {
    const { files, removed, protocol, metadata } = this;
    if (!protocol) throw damagedTable(name, "its log names no protocol");
    requireReadable(name, protocol);
    if (!metadata) throw damagedTable(name, "its log has no schema");
    const paths = new Set(Array.from(files.values(), (add) => fileKey({ ...add, deletionVector: null })));
    if (paths.size < files.size)
      throw damagedTable(name, "it lists a file twice, with different deleted rows");
    const fields = parseSchema(metadata.schemaString, name);
    const partitions = metadata.partitionColumns.map((column) => {
      const field = fields[indexOfColumn(fields, column)];
      if (typeof field?.type === "string") return field;
      throw damagedTable(name, `its schema has no simple column "${column}" to partition by`);
    });
    return { files, removed, protocol, metadata, fields, partitions };
  }
}
