import type { Cell } from "../../notebook/document.ts";
import { pathsRead, standInFiles } from "../../notebook/python/stand-in.ts";
import { readDataset } from "../runtime/datasets.ts";
import { workspace } from "../workspace/workspace.ts";

/** The files that go with a Python notebook to real Spark. */
export interface Companions {
  names: string[];
  bytes: number;
  zipWith(name: string, text: string): Promise<Blob>;
}

export async function companionsOf(cells: readonly Cell[]): Promise<Companions> {
  const all = (await workspace.list("")).filter(({ path }) => !/\.ipynb$|(^|\/)\./i.test(path));
  const paths = pathsRead(
    cells,
    all.flatMap(({ path }) => (path.endsWith(".py") ? path : [])),
  );
  const files = all.filter(({ path }) => paths.some((own) => `${path}/`.startsWith(`${own}/`)));
  const standIn = await standInFiles(cells.map(({ source }) => source).join("\n"), readDataset);
  const sizes = [...files.map(({ size }) => size), ...standIn.map(({ bytes }) => bytes.length)];
  return {
    names: [...paths, ...(standIn.length > 0 ? ["kindling"] : [])],
    bytes: sizes.reduce((sum, size) => sum + size, 0),
    async zipWith(name, text) {
      const { zipBlob } = await import("../../data/packing/write-zip.ts");
      const made = [{ path: name, bytes: text }, ...standIn];
      return zipBlob([
        ...made.map(({ path, bytes }) => ({
          name: path,
          content: new Blob([bytes as BlobPart]),
          modified: Date.now(),
        })),
        ...(await Promise.all(
          files.map(async ({ path, modified }) => ({
            name: path,
            content: await workspace.blob(path),
            modified,
          })),
        )),
      ]);
    },
  };
}
