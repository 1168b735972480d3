import { randomUUID } from "node:crypto";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { join } from "node:path";
import { KindlingError } from "../../core/errors.ts";
import { fetchWhole } from "../../workspace/remote/fetch-whole.ts";
import {
  type Catalogue,
  namesOf,
  obtainPackages,
  type Package,
  packageNamed,
  PACKAGES_FOLDER,
  type PackageSource,
} from "./packages.ts";

export interface PackageOptions {
  /** In place of Pyodide's lock file. */
  catalogue?: Catalogue;
  /** The folders to look in. Downloads are kept in the first. */
  folders?: string[];
  /** Whether these may be downloaded from the folder at `url`. Without it, none may. */
  consent?(wanted: Package[], url: string): Promise<boolean>;
}

export async function lockedCatalogue(): Promise<Catalogue> {
  return JSON.parse(
    await readFile(createRequire(import.meta.url).resolve("#lib/python/packages.json"), "utf8"),
  );
}

export function packageCache(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "kindling", PACKAGES_FOLDER);
}

export function packagesOnDisk({
  catalogue,
  folders = [packageCache()],
  consent,
}: PackageOptions = {}): PackageSource {
  const load = async () => (catalogue ??= await lockedCatalogue());
  return {
    catalogue: load,
    async obtain(names) {
      const known = await load();
      return obtainPackages(
        names.map((name) => packageNamed(known, name)),
        {
          copies: folders.map((folder) => (wanted) => readFile(join(folder, wanted.file))),
          async requireConsent(wanted) {
            if (await consent?.(wanted, known.url)) return;
            throw new KindlingError(
              `This needs ${namesOf(wanted)} from ${new URL(known.url).origin}, and nothing was downloaded. ` +
                `Allow that with --download-packages, or use your own Python's libraries with --python.`,
            );
          },
          download: ({ file }) => fetchWhole(known.url + file),
          async keep({ file }, bytes) {
            const draft = join(folders[0], `.${randomUUID()}`);
            await mkdir(folders[0], { recursive: true });
            await writeFile(draft, bytes);
            await rename(draft, join(folders[0], file));
          },
        },
      ).catch((error: NodeJS.ErrnoException) => {
        throw error.code
          ? new KindlingError(`Packages cannot be kept in "${folders[0]}" (${error.code}).`)
          : error;
      });
    },
  };
}
