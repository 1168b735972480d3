import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline/promises";
import { openNodeSession } from "../api/node-session.ts";
import { KindlingError } from "../core/errors.ts";
import type { Output } from "../core/output.ts";
import { OutputRelay } from "../notebook/output-relay.ts";
import { localPython } from "../python/hosts/local.ts";
import { posixPath } from "../python/hosts/machine-disk.ts";
import { bundledPython } from "../python/hosts/node.ts";
import { lockedCatalogue, packageCache, packagesOnDisk } from "../python/hosts/node-packages.ts";
import {
  type Catalogue,
  namesOf,
  type Package,
  PACKAGES_FOLDER,
  withDependencies,
} from "../python/hosts/packages.ts";
import { PythonEnded, type StartPython } from "../python/hosts/python.ts";
import { sizeAt } from "../workspace/remote/fetch-whole.ts";
import { builtSite } from "./serve.ts";
import { Terminal, tell } from "./terminal.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

export interface PythonChoice {
  python?: string;
  downloadPackages?: boolean;
}

/** As a shell reports Ctrl-C. */
export const INTERRUPTED = 130;
const USUAL_PACKAGES = ["numpy", "pandas", "matplotlib", "scikit-learn", "tzdata"];

export function chosenPython({ python, downloadPackages }: PythonChoice, workspace: string): StartPython {
  if (python !== undefined) return localPython(python, workspace);
  const folders = [packageCache()];
  try {
    folders.push(join(builtSite(), PACKAGES_FOLDER));
  } catch {
    // Only the library is built.
  }
  return bundledPython({
    workspace,
    packages: { folders, consent: downloadPackages ? announce : askToDownload },
  });
}

async function announce(wanted: Package[], url: string): Promise<boolean> {
  tell(`Downloading ${namesOf(wanted)} from ${new URL(url).origin}…`);
  return true;
}

/** Asking for the size is a request too, so that also waits for the user. */
async function askToDownload(wanted: Package[], url: string): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return false;
  // As plain lines, so that Ctrl-C stays a signal.
  const lines = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  try {
    for (;;) {
      const question = `Download ${namesOf(wanted)} from ${new URL(url).origin}? [y/N, or s for the size] `;
      const answer = (await lines.question(question)).trim().toLowerCase();
      if (answer !== "s") return answer === "y" || answer === "yes";
      const size = await sizeAt(wanted.map(({ file }) => url + file));
      tell(size ? `It is ${megabytes(size)} in all.` : "The site gives no size.");
    }
  } finally {
    lines.close();
  }
}

const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;

/** The first Ctrl-C during `work` calls `interrupt`, and a second ends the process. */
export async function interruptibly<T>(work: Promise<T>, interrupt: () => void): Promise<T> {
  process.once("SIGINT", interrupt);
  try {
    return await work;
  } finally {
    process.off("SIGINT", interrupt);
  }
}

/** Runs a script on this terminal, and returns its exit code. */
export async function runPythonScript(
  file: string,
  args: string[],
  options: WorkspaceOptions & PythonChoice,
): Promise<number> {
  const workspace = await workspaceFolder(options);
  const terminal = new Terminal();
  const outputs = new OutputRelay((output) => {
    terminal.print(output);
    if (output.kind === "table" && output.tableId) outputs.release(output.tableId).catch(() => {});
  });
  // Python waits for each output, so that it comes before what Python prints next.
  const emit = (output: Output) => (outputs.emit(output), outputs.flushed());
  const session = openNodeSession({ workspace, workers: options.workers, warmsUp: true, emit });
  const python = chosenPython(options, workspace)({});
  const path = options.python === undefined ? posixPath(file) : resolve(file);
  let wasInterrupted = false;
  try {
    return await interruptibly(python.call<number>("_kindling.scripts.run_script", path, args), () => {
      wasInterrupted = true;
      python.interrupt();
      session.interrupt();
      // The script may catch the interrupt, and use Spark to tidy up.
      session.resume();
    });
  } catch (error) {
    if (wasInterrupted) return INTERRUPTED;
    if (error instanceof PythonEnded && error.exitCode !== undefined) return error.exitCode;
    throw error;
  } finally {
    await outputs.flushed();
    await Promise.all([python.close(), session.close()]);
  }
}

export interface PackagesOptions {
  site?: string;
  from?: string;
}

/** Puts packages beside a site, whose visitors then get them with no question and from no other origin. */
export async function addPackages(
  names: string[],
  options: PackagesOptions,
  locked?: Catalogue,
): Promise<string> {
  const site = options.site ?? builtSite();
  if (!existsSync(join(site, "index.html")))
    throw new KindlingError(`"${site}" has no index.html. Name the folder of the built site with --site.`);
  if (options.from !== undefined && !(/^https?:\/\//.test(options.from) && URL.canParse(options.from)))
    throw new KindlingError(
      `--from takes an address that starts with https:// or http://, not "${options.from}".`,
    );
  locked ??= await lockedCatalogue();
  const catalogue = { ...locked, url: options.from?.replace(/\/?$/, "/") ?? locked.url };
  const wanted = withDependencies(catalogue, names.length > 0 ? names : USUAL_PACKAGES);
  const folder = join(site, PACKAGES_FOLDER);
  const source = packagesOnDisk({ catalogue, folders: [folder, packageCache()], consent: announce });
  const files = await source.obtain(wanted.map(({ name }) => name));
  return [
    ...wanted.map(({ file }, at) => `${megabytes(files[at].length).padStart(8)}  ${file}`),
    `are in ${folder}`,
  ].join("\n");
}
