// The packages of Pyodide's distribution, such as NumPy, which are not part of Kindling and load when they are imported.
import { KindlingError, listNames } from "../../core/errors.ts";

/** Where a site keeps its own copies. */
export const PACKAGES_FOLDER = "python-packages";

/** An entry of Pyodide's lock file. */
export interface Package {
  name: string;
  version: string;
  file: string;
  sha256: string;
  /** Its top-level modules. */
  imports: string[];
  depends: string[];
  /** It holds shared libraries for other packages, and no module. */
  isLibrary?: boolean;
}

export interface Catalogue {
  /** The folder on the web that has every file, with a final slash. */
  url: string;
  packages: Package[];
}

export interface PackageSource {
  catalogue(): Promise<Catalogue>;
  /** The checked files of the packages that have these names, in the same order. */
  obtain(names: string[]): Promise<Uint8Array[]>;
}

export interface Supply {
  /** The places that need no consent, in order. Each gives nothing if it lacks the file. */
  copies: ((wanted: Package) => Promise<Uint8Array | undefined>)[];
  /** Rejects, with the way out, unless the user agrees. It is called before any download. */
  requireConsent(wanted: Package[]): Promise<void>;
  download(wanted: Package): Promise<Uint8Array>;
  /** Gets each file that did not come from the first of the copies. */
  keep(wanted: Package, bytes: Uint8Array): Promise<void>;
}

const canonical = (name: string) => name.toLowerCase().replace(/[-_.]+/g, "-");

export function packageNamed({ packages }: Catalogue, name: string): Package {
  const found = packages.find((other) => canonical(other.name) === canonical(name));
  if (!found) throw new KindlingError(`Pyodide has no package named "${name}".`);
  return found;
}

/** Each comes after all that it depends on. */
export function withDependencies(catalogue: Catalogue, names: string[]): Package[] {
  const [seen, ordered] = [new Set<Package>(), [] as Package[]];
  const visit = (name: string): void => {
    const found = packageNamed(catalogue, name);
    if (seen.has(found)) return;
    seen.add(found);
    found.depends.forEach(visit);
    ordered.push(found);
  };
  names.forEach(visit);
  return ordered;
}

export const namesOf = (packages: Package[]): string => listNames(packages.map(({ name }) => name));

/** No file is used or kept unless it has the lock file's SHA-256. */
export async function obtainPackages(wanted: Package[], supply: Supply): Promise<Uint8Array[]> {
  const found = await Promise.all(wanted.map((one) => copyOf(one, supply)));
  const missing = wanted.filter((_, at) => !found[at]);
  if (missing.length > 0) await supply.requireConsent(missing);
  return Promise.all(wanted.map((one, at) => found[at] ?? downloaded(one, supply)));
}

async function copyOf(wanted: Package, { copies, keep }: Supply): Promise<Uint8Array | undefined> {
  for (const copy of copies) {
    const bytes = await copy(wanted).catch(() => undefined);
    // Some hosts answer every address with their front page.
    if (!bytes || !(await isGenuine(wanted, bytes))) continue;
    if (copy !== copies[0]) await keep(wanted, bytes);
    return bytes;
  }
  return undefined;
}

async function downloaded(wanted: Package, { download, keep }: Supply): Promise<Uint8Array> {
  const bytes = await download(wanted);
  if (!(await isGenuine(wanted, bytes))) {
    throw new KindlingError(
      `The download of ${wanted.file} does not have the SHA-256 in Pyodide's lock file, so it was not used. Try again, or from another network.`,
    );
  }
  await keep(wanted, bytes);
  return bytes;
}

async function isGenuine({ sha256 }: Package, bytes: Uint8Array): Promise<boolean> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as BufferSource));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("") === sha256;
}
