import { type Build, type BuildFile, type Kept, buildLock } from "../protocol.ts";

const BUILDS = "kindling-builds/";
const DOWNLOADS_AT_ONCE = 4;

/** The site's files, each stored under the hash of its content. Builds share what did not change, and never mix. */
export class SiteCache {
  private readonly storing = new Map<string, Promise<void>>();

  constructor(
    readonly build: Build,
    private readonly scope: string,
  ) {}

  /** This build, and those that open tabs may still be running. */
  async builds(): Promise<Build[]> {
    const cache = await this.open();
    const listed = (await cache.keys()).filter(({ url }) => url.startsWith(this.scope + BUILDS));
    const stored = await Promise.all(
      listed.map(async (key) => (await cache.match(key))?.json().catch(() => {})),
    );
    return [this.build, ...stored.filter((other?: Build) => other && other.id !== this.build.id)];
  }

  /** The stored file, or else the host's, which is stored on the way. */
  async get(path: string, file: BuildFile, keepAlive: (work: Promise<unknown>) => void): Promise<Response> {
    const stored = await this.open()
      .then((cache) => cache.match(this.keyOf(path, file)))
      .catch(() => undefined);
    if (stored) return stored;
    const response = await this.download(path);
    // An asset's name already tells its content, so it can be streamed before it is checked.
    const checked = path.startsWith("assets/") ? response : new Response(await verified(response, file));
    const copy = checked.clone();
    keepAlive(this.store(path, file, async () => copy).catch(() => {}));
    return checked;
  }

  /** Stores a few more files: those that the first lessons need before the others, and the smallest first. */
  async keepNext(): Promise<void> {
    const cache = await this.open();
    const listing = this.scope + BUILDS + this.build.id;
    if (!(await cache.match(listing))) await cache.put(listing, new Response(JSON.stringify(this.build)));
    const missing = (await this.missing()).toSorted(([, a], [, b]) => a.size - b.size);
    const needed = missing.filter(([, file]) => !file.canWait);
    const next = (needed.length > 0 ? needed : missing).slice(0, DOWNLOADS_AT_ONCE);
    await Promise.all(next.map(([path, file]) => this.store(path, file, () => this.download(path))));
  }

  async progress(): Promise<Pick<Kept, "fraction" | "hasLessons">> {
    const missing = (await this.missing()).map(([, file]) => file);
    const bytesOf = (files: BuildFile[]) => files.reduce((sum, { size }) => sum + size + 1, 0);
    return {
      fraction: 1 - bytesOf(missing) / bytesOf(Object.values(this.build.files)),
      hasLessons: missing.every((file) => file.canWait),
    };
  }

  async keepAll(): Promise<void> {
    do await this.keepNext();
    while ((await this.missing()).length > 0);
  }

  /** Removes the files of builds that no tab runs. `mayGoOn` can stop that, as when a newer build is arriving. */
  async tidy(mayGoOn: () => boolean): Promise<void> {
    const cache = await this.open();
    const stored = await cache.keys();
    const held = new Set((await navigator.locks.query()).held?.map(({ name }) => name));
    const live = (await this.builds()).filter(
      (build) => build === this.build || held.has(buildLock(build.id)),
    );
    const wanted = new Set(
      live.flatMap(({ id, files }) => [
        this.scope + BUILDS + id,
        ...Object.entries(files).map(([path, file]) => this.keyOf(path, file)),
      ]),
    );
    if (mayGoOn())
      await Promise.all(stored.filter(({ url }) => !wanted.has(url)).map((key) => cache.delete(key)));
  }

  private async missing(): Promise<[path: string, BuildFile][]> {
    const keys = new Set((await (await this.open()).keys()).map(({ url }) => url));
    return Object.entries(this.build.files).filter(([path, file]) => !keys.has(this.keyOf(path, file)));
  }

  private store(path: string, file: BuildFile, source: () => Promise<Response>): Promise<void> {
    const key = this.keyOf(path, file);
    const put = async () => {
      const bytes = await verified(await source(), file)
        // The browser's own cache may hold a cut or outdated copy.
        .catch(async () => verified(await this.download(path, "reload"), file));
      await (await this.open()).put(key, new Response(bytes));
    };
    if (!this.storing.has(key))
      this.storing.set(
        key,
        put().finally(() => this.storing.delete(key)),
      );
    return this.storing.get(key)!;
  }

  private async download(
    path: string,
    cache: RequestCache = path.startsWith("assets/") ? "default" : "no-cache",
  ) {
    const response = await fetch(this.scope + path, { cache });
    if (!response.ok) throw new Error(`The host answered ${response.status} for ${path}.`);
    return response;
  }

  private keyOf(path: string, { hash }: BuildFile): string {
    return new URL(`${path}?sha256=${hash}`, this.scope).href;
  }

  private open(): Promise<Cache> {
    return caches.open(`kindling-site ${this.scope}`);
  }
}

async function verified(response: Response, { hash }: BuildFile): Promise<ArrayBuffer> {
  const bytes = await response.arrayBuffer();
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  if (Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("") !== hash)
    throw new Error(`${response.url} belongs to another build.`);
  return bytes;
}
