// Finds and reads the files of a Delta table's log.
import { MapRow, StructRow, Vector } from "apache-arrow";
import * as v from "valibot";
import { isStopped, KindlingError } from "../../core/errors.ts";
import type { FileInfo, FileStore } from "../../workspace/file-store.ts";
import { joinPath } from "../../workspace/paths.ts";
import { isRemotePath, splitQuery } from "../../workspace/remote/address.ts";
import { withoutTokens } from "../../workspace/remote/tokens.ts";
import { blobInput, storedInput, wholeOf } from "../input.ts";
import { ParquetFile } from "../parquet/parquet-file.ts";
import type { DataAccess } from "../source.ts";
import { checkActions, damagedTable, faultOf, parseActions, unescapePath, type Action } from "./actions.ts";

export const LOG = "_delta_log";
export const READS_AT_ONCE = 8;
/** A server that answers every address would otherwise be asked for ever. */
const MOST_WALKED_COMMITS = 100_000;
const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT =
  /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})\.parquet|\.parquet|\.[\da-f-]{36}\.(?:json|parquet))$/i;
const LastCheckpoint = v.object({
  version: v.pipe(v.number(), v.safeInteger(), v.minValue(0)),
  parts: v.nullish(v.pipe(v.number(), v.safeInteger(), v.minValue(1), v.maxValue(100_000))),
  v2Checkpoint: v.nullish(v.object({ path: v.string() })),
});

type Decoding = Pick<DataAccess, "codec">;

const padded = (number: number, length = 20) => String(number).padStart(length, "0");
export const commitName = (version: number) => `${LOG}/${padded(version)}.json`;

/** What a log holds, in rising order of versions. */
export interface Listing {
  commits: Map<number, FileInfo>;
  /** Only those that are whole, each with the names of its parts. */
  checkpoints: { version: number; names: string[] }[];
}

/** `work` on each item, a few at a time. */
export async function mapSome<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
  atOnce = READS_AT_ONCE,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += atOnce)
    results.push(...(await Promise.all(items.slice(at, at + atOnce).map(work))));
  return results;
}

/** A table's folder, in the workspace or at a URL. */
export class TableFolder {
  /** For messages. */
  readonly name: string;
  readonly isRemote: boolean;
  private readonly place: string;
  private readonly query: string;
  /** A web server lists nothing, and takes paths escaped. */
  private readonly isWeb: boolean;

  constructor(
    path: string,
    readonly files: FileStore,
  ) {
    const { place, query } = splitQuery(path);
    this.place = place.replace(/^(\.\/)+/, "").replace(/(.)\/+$/, "$1");
    this.query = query;
    this.name = withoutTokens(this.place);
    this.isRemote = isRemotePath(path);
    this.isWeb = /^https?:/i.test(path);
  }

  pathOf(inside: string): string {
    const spelled = this.isWeb ? inside.split("/").map(encodeURIComponent).join("/") : inside;
    return joinPath(this.place, spelled) + this.query;
  }

  /** Where a path in the log lies below the folder. A log must not make Kindling read other files or sites. */
  inside(written: string): string {
    const [path, prefix] = [unescapePath(written), `${this.isWeb ? unescapePath(this.place) : this.place}/`];
    const below = this.isRemote && path.startsWith(prefix) ? path.slice(prefix.length) : path;
    if (!/^([a-z][\w+.-]*:|)\/|(^|[/\\])\.\.([/\\]|$)|\0/i.test(below)) return below;
    throw new KindlingError(
      `The Delta table "${this.name}" uses "${withoutTokens(written)}", which lies outside its folder, as in a shallow clone. Read the table that has those files, or a full copy.`,
      { kind: "unsupported" },
    );
  }

  async stat(inside: string): Promise<FileInfo> {
    const info = await this.files.stat(this.pathOf(inside));
    if (info) return info;
    throw new KindlingError(
      `The Delta table "${this.name}" lacks its file "${inside}". VACUUM may have removed it, or the copy is not whole. Read a later version, or copy the table again.`,
    );
  }

  async read(inside: string): Promise<Uint8Array> {
    return wholeOf(storedInput(await this.stat(inside), this.files));
  }

  async commit(version: number): Promise<Action[]> {
    const name = commitName(version);
    return parseActions(joinPath(this.name, name), await this.read(name));
  }

  /** The actions of one of a checkpoint's files, with those of its sidecars. */
  async checkpoint(name: string, access: Decoding): Promise<Action[]> {
    const own = await this.checkpointPart(`${LOG}/${name}`, access);
    const sidecars = own.flatMap(({ sidecar }) => sidecar?.path.split("/").at(-1) ?? []);
    const parts = await mapSome(sidecars, (path) =>
      this.checkpointPart(this.inside(`${LOG}/_sidecars/${path}`), access),
    );
    return [own, ...parts].flat();
  }

  /** Unless `isWhole`, a web server is not asked for the commits before the last checkpoint. */
  async list(isWhole = false): Promise<Listing> {
    if (this.isWeb) return this.walk(isWhole);
    const commits: [number, FileInfo][] = [];
    const checkpoints = new Map<string, { version: number; names: string[]; parts: number }>();
    for (const info of await this.files.list(this.pathOf(LOG))) {
      const name = splitQuery(info.path).place.split(`${LOG}/`).at(-1)!.replace(/#\d+$/, "");
      // Past this, adding 1 to a version gives the same version.
      if (/^\d{20}\./.test(name) && !Number.isSafeInteger(Number.parseInt(name)))
        throw damagedTable(this.name, `no table has as many versions as "${name}" says`);
      if (COMMIT.test(name)) commits.push([Number.parseInt(name), info]);
      const [, version, parts] = CHECKPOINT.exec(name) ?? [];
      if (!version || info.size === 0) continue;
      const key = parts ? version + parts : name;
      if (!checkpoints.has(key))
        checkpoints.set(key, { version: Number(version), names: [], parts: Number(parts ?? 1) });
      checkpoints.get(key)!.names.push(name);
    }
    return {
      commits: new Map(commits.toSorted(([a], [b]) => a - b)),
      checkpoints: [...checkpoints.values()]
        .filter(({ names, parts }) => names.length === parts)
        .toSorted((a, b) => a.version - b.version),
    };
  }

  private async walk(isWhole: boolean): Promise<Listing> {
    const last = await this.lastCheckpoint();
    const found: [number, FileInfo][] = [];
    const follow = async (first: number, step: 1 | -1): Promise<void> => {
      for (let next = first, length = 1; next >= 0; next += step * length, length = READS_AT_ONCE) {
        const versions = Array.from({ length }, (_, at) => next + step * at).filter((own) => own >= 0);
        const infos = await mapSome(versions, (own) => this.files.stat(this.pathOf(commitName(own))));
        // One that lies past a gap is kept, so that the gap is reported.
        for (const [at, info] of infos.entries()) if (info) found.push([versions[at], info]);
        if (infos.includes(null)) return;
        if (found.length > MOST_WALKED_COMMITS)
          throw damagedTable(this.name, "its server has a commit for every version that is asked for");
      }
    };
    await follow(last ? last.version + 1 : 0, 1);
    if (last && isWhole) await follow(last.version, -1);
    return { commits: new Map(found.toSorted(([a], [b]) => a - b)), checkpoints: last ? [last] : [] };
  }

  private async lastCheckpoint(): Promise<Listing["checkpoints"][number] | undefined> {
    const info = await this.files.stat(this.pathOf(`${LOG}/_last_checkpoint`));
    if (!info) return undefined;
    const text = new TextDecoder().decode(await wholeOf(storedInput(info, this.files)));
    try {
      const { version, parts, v2Checkpoint } = v.parse(LastCheckpoint, JSON.parse(text));
      const start = `${padded(version)}.checkpoint`;
      if (v2Checkpoint) return { version, names: [v2Checkpoint.path.split("/").at(-1)!] };
      if (!parts || parts === 1) return { version, names: [`${start}.parquet`] };
      const nameOf = (_: unknown, at: number) =>
        `${start}.${padded(at + 1, 10)}.${padded(parts, 10)}.parquet`;
      return { version, names: Array.from({ length: parts }, nameOf) };
    } catch (error) {
      throw damagedTable(info.path, faultOf(error));
    }
  }

  private async checkpointPart(inside: string, access: Decoding): Promise<Action[]> {
    const [path, bytes] = [joinPath(this.name, inside), await this.read(inside)];
    if (inside.endsWith(".json")) return parseActions(path, bytes);
    const rows = await checkpointRows(path, bytes, access).catch((error: unknown) => {
      throw isStopped(error) ? error : damagedTable(path, "it is cut off, or does not decode as Parquet");
    });
    return checkActions(path, () => rows);
  }
}

/** As objects, since the log is replayed on this thread. */
async function checkpointRows(path: string, bytes: Uint8Array, access: Decoding): Promise<unknown[]> {
  const file = await ParquetFile.open(blobInput(path, new Blob([bytes as BlobPart])));
  return Array.from(await file.table([...file.rowGroups.keys()], access), plain);
}

function plain(value: unknown): unknown {
  if (value instanceof Vector) return Array.from(value, plain);
  if (!(value instanceof StructRow || value instanceof MapRow)) return value;
  // These repeat an action's texts as typed values.
  const isRepeat = (key: string) => value instanceof StructRow && key.endsWith("_parsed");
  const entries = Array.from(value as Iterable<[string, unknown]>);
  return Object.fromEntries(entries.map(([key, part]) => [key, isRepeat(key) ? undefined : plain(part)]));
}
