import { KindlingError } from "../../core/errors.ts";
import type { ByteRange, FileInfo, FileStore } from "../file-store.ts";
import { joinPath } from "../paths.ts";
import { addressOf, isRemotePath, requireLocal, splitQuery } from "./address.ts";
import { listFolder } from "./listing.ts";
import { openRemote, readRemote, type RemoteFile } from "./remote-file.ts";
import type { Fetch, Target } from "./request.ts";
import { withoutTokens } from "./tokens.ts";

const DELTA_LOG_FILE = /\/_delta_log\/(\d{20}\.json|_last_checkpoint)(\?|$)/;

/** Files at URLs, read in parts where the server allows. The paths that it hands out hold no token. */
export class RemoteFiles implements Pick<FileStore, "stat" | "list" | "read"> {
  private readonly opened = new Map<string, { info: FileInfo; file: RemoteFile }>();
  /** The address as it was written, for each path that was handed out. */
  private readonly written = new Map<string, string>();
  private readonly listedSizes = new Map<string, number>();
  private readonly pauses = new Map<string, number>();
  private stopping = new AbortController();

  constructor(private readonly fetcher: Fetch = (url, init) => fetch(url, init)) {}

  /** Ends the requests and waits that are under way. */
  stop(): void {
    this.stopping.abort();
    this.stopping = new AbortController();
  }

  async stat(path: string, isRecheck = false): Promise<FileInfo | null> {
    // Each read checks that the file is the same, which spares a request before every query.
    if (isRecheck) return this.opened.get(path)?.info ?? null;
    const listedSize = this.listedSizes.get(path);
    const address = listedSize === undefined ? path : this.written.get(path)!;
    const { url, store } = addressOf(address);
    if (store && /(^|\/)$/.test(store.key)) return null;
    const shown = this.nameFor(address);
    // A Delta log is followed until a file is missing, for which a bucket that may not be listed answers 403.
    const absent = store ? [404] : DELTA_LOG_FILE.test(url) ? [403, 404] : [];
    const file = await openRemote(this.target(url, shown), absent, listedSize);
    if (!file || (store && file.size === 0)) return null;
    const info = { path: shown, size: file.size, modified: 0, version: `${file.size}-${file.version}` };
    this.opened.set(shown, { info, file });
    return info;
  }

  /** The sizes are as stored, which may be compressed. A file is read only after `stat` has confirmed its own. */
  async list(path: string): Promise<FileInfo[]> {
    const { store } = addressOf(path);
    if (!store) {
      throw new KindlingError(
        `A web server does not list its files, so "${withoutTokens(path)}" cannot be searched. Give a list of the files' addresses.`,
      );
    }
    const { place, query } = splitQuery(path);
    return (await listFolder(this.target(store.root, withoutTokens(path)), store)).map(
      ({ name, size, tag }) => {
        const shown = this.nameFor(joinPath(place, name) + query);
        this.listedSizes.set(shown, size);
        return { path: shown, size, modified: 0, version: `${size}-${tag}` };
      },
    );
  }

  async read(path: string, range?: ByteRange): Promise<Uint8Array> {
    const { file } = this.opened.get(path) ?? {};
    if (!file)
      throw new KindlingError(
        `Only tables can be read from a URL. Download "${withoutTokens(path)}", and add it.`,
      );
    const start = range?.offset ?? 0;
    const end = Math.min(file.size, start + (range?.length ?? file.size));
    if (end <= start) return new Uint8Array(0);
    return readRemote(this.target(addressOf(this.written.get(path)!).url, path), file, start, end);
  }

  /** Addresses that differ only in what looks like a token may be different files. */
  private nameFor(address: string): string {
    const plain = withoutTokens(address);
    // An address with REMOVED for its token must not replace the full address that has the same name.
    if (plain === address && this.written.has(plain)) return plain;
    let name = plain;
    for (let copy = 2; (this.written.get(name) ?? address) !== address; copy++) name = `${plain}#${copy}`;
    this.written.set(name, address);
    return name;
  }

  private target(url: string, shown: string): Target {
    return { fetcher: this.fetcher, url, shown, signal: this.stopping.signal, pauses: this.pauses };
  }
}

/** The workspace, with URLs readable beside it. An origin gets no request unless `mayRead` allows it. */
export function withRemoteFiles(
  files: FileStore,
  remote = new RemoteFiles(),
  mayRead = async (_origin: string) => true,
): FileStore {
  async function storeOf(path: string) {
    if (!isRemotePath(path)) return files;
    const { origin } = new URL(addressOf(path).url);
    if (await mayRead(origin)) return remote;
    throw new KindlingError(
      `Reading from ${origin} was not allowed, so nothing was sent to it. Run the cell again to be asked again.`,
    );
  }
  return {
    stat: async (path, isRecheck) => (await storeOf(path)).stat(path, isRecheck),
    list: async (path, isShallow) => (await storeOf(path)).list(path, isShallow),
    read: async (path, range) => (await storeOf(path)).read(path, range),
    write: async (path, content) => files.write(requireLocal(path), content),
    writeFolder: async (path, contents) => files.writeFolder(requireLocal(path), contents),
    writeIfUnchanged: async (path, seen, content) =>
      files.writeIfUnchanged(requireLocal(path), seen, content),
    move: async (from, to, replaces) => files.move(requireLocal(from), requireLocal(to), replaces),
    remove: async (path) => files.remove(requireLocal(path)),
  };
}
