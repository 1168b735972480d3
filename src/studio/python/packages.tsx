// oxlint-disable-next-line import/default -- Vite makes the export
import catalogueUrl from "../../../generated/python/packages.json?url";
import { KindlingError } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import {
  type Catalogue,
  namesOf,
  obtainPackages,
  type Package,
  packageNamed,
  PACKAGES_FOLDER,
} from "../../python/hosts/packages.ts";
import { ask } from "../ui/dialogs.tsx";
import { formatBytes } from "../ui/format.ts";
import { toast } from "../ui/toasts.tsx";
import { workspace } from "../workspace/workspace.ts";
import { keep, readKept } from "./kept-packages.ts";

/** So that two notebooks ask once for one package. */
const inTurn = taskQueue();

/** A site behind a login needs its cookies. */
async function readSiteFile(url: string): Promise<Uint8Array | undefined> {
  const response = await fetch(url);
  return response.ok ? new Uint8Array(await response.arrayBuffer()) : undefined;
}

export async function catalogue(): Promise<Catalogue> {
  const bytes = await readSiteFile(catalogueUrl).catch(() => undefined);
  if (!bytes) throw new KindlingError("The list of packages could not be loaded. Check your connection.");
  return JSON.parse(new TextDecoder().decode(bytes));
}

/** Users' code gives the names, so every address comes from the catalogue. */
export async function obtain(names: string[], mayDownload: boolean): Promise<Uint8Array[]> {
  const known = await catalogue();
  const wanted = names.map((name) => packageNamed(known, name));
  return inTurn(() =>
    obtainPackages(wanted, {
      copies: [({ file }) => readKept(file), ({ file }) => readSiteFile(`./${PACKAGES_FOLDER}/${file}`)],
      requireConsent: (missing) => (mayDownload ? requireConsent(missing, known.url) : refuse(missing)),
      // The page's policy lets it reach no other origin.
      download: ({ file }) => workspace.fetchWhole(known.url + file),
      keep: ({ name, file }, bytes) =>
        keep(file, bytes).catch(() => {
          toast({
            text: `The browser has no room to keep ${name}, so it will not load offline.`,
            problem: true,
          });
        }),
    }),
  );
}

async function refuse(wanted: Package[]): Promise<never> {
  throw new KindlingError(
    `An assignment runs with no network, and this browser has not downloaded ${namesOf(wanted)}. Import ${wanted.at(-1)!.name} once in a notebook of your own, and try again.`,
  );
}

/** The lock file has no sizes, and even asking for them is a request, so that too waits for the user. */
async function requireConsent(wanted: Package[], url: string, size?: number): Promise<void> {
  const { origin } = new URL(url);
  const amount = size === undefined ? "" : ` (${size ? formatBytes(size) : "it gives no size"})`;
  const choice = await ask({
    title: `Download ${wanted.at(-1)!.name} for Python?`,
    body: (
      <>
        <p className="origin">{origin + amount}</p>
        <p>
          A cell needs {wanted.map(({ name, version }) => `${name} ${version}`).join(", ")}. The site learns
          which packages you ask for, and nothing of your data. Each is checked against Pyodide's SHA-256, and
          kept for offline use until you remove it on the Storage screen.
        </p>
      </>
    ),
    choices:
      size === undefined
        ? ["Don't download", "Ask for the size", "Download"]
        : ["Don't download", "Download"],
  });
  if (choice === "Download") return;
  if (choice === "Ask for the size")
    return requireConsent(wanted, url, await workspace.sizeAt(wanted.map(({ file }) => url + file)));
  throw new KindlingError(
    `The download of ${namesOf(wanted)} from ${origin} was not allowed. Run the cell again to be asked again.`,
  );
}
