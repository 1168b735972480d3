import type { Cell } from "../../notebook/document.ts";
import { pathsRead, standInFiles } from "../../notebook/python/stand-in.ts";
import { withoutSecrets } from "../../workspace/remote/secrets.ts";
import { readDataset } from "../runtime/datasets.ts";
import { reviewSecrets } from "../share/review-secrets.tsx";
import { workspace } from "../workspace/workspace.ts";

/** The files that go with a Python notebook to real Spark. */
export interface Companions {
  names: string[];
  bytes: number;
  /** Undefined if the user cancels, on hearing of a secret in a module. */
  zipWith(name: string, text: string): Promise<Blob | undefined>;
}

const isModule = ({ path }: { path: string }) => path.endsWith(".py");

export async function companionsOf(cells: readonly Cell[]): Promise<Companions> {
  const all = (await workspace.list("")).filter(({ path }) => !/\.ipynb$|(^|\/)\./i.test(path));
  const paths = pathsRead(
    cells,
    all.filter(isModule).map(({ path }) => path),
  );
  const files = all.filter(({ path }) => paths.some((own) => `${path}/`.startsWith(`${own}/`)));
  const standIn = await standInFiles(cells.map(({ source }) => source).join("\n"), readDataset);
  const sizes = [...files.map(({ size }) => size), ...standIn.map(({ bytes }) => bytes.length)];
  return {
    names: [...paths, ...(standIn.length > 0 ? ["kindling"] : [])],
    bytes: sizes.reduce((sum, size) => sum + size, 0),
    async zipWith(name, text) {
      const modules = await Promise.all(
        files
          .filter(isModule)
          .map(async ({ path }) => ({ path, code: await (await workspace.blob(path)).text() })),
      );
      const removed = await reviewSecrets(
        modules.map(({ path, code }) => ({ place: `"${path}"`, content: code })),
        "Download",
      );
      if (!removed) return undefined;
      const changed = modules
        .filter(({ code }) => withoutSecrets(code, removed) !== code)
        .map(({ path, code }) => ({ path, bytes: withoutSecrets(code, removed) }));
      const made = [{ path: name, bytes: text }, ...changed, ...standIn];
      const stored = files
        .filter(({ path }) => !made.some((own) => own.path === path))
        .map(async ({ path, modified }) => ({ name: path, content: await workspace.blob(path), modified }));
      const { zipBlob } = await import("../../data/packing/write-zip.ts");
      return zipBlob([
        ...made.map(({ path, bytes }) => ({
          name: path,
          content: new Blob([bytes as BlobPart]),
          modified: Date.now(),
        })),
        ...(await Promise.all(stored)),
      ]);
    },
  };
}
