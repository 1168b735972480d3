import { readIpynb } from "../../../notebook/ipynb/read.ts";
import { writeIpynb } from "../../../notebook/ipynb/write.ts";
import { notebookParts, notebookWithout } from "../../../notebook/notebook-secrets.ts";
import { isTrackingPath } from "../../../tracking/paths.ts";
import { isDocumentPath, isNotebookPath, ownerOf } from "../../../workspace/paths.ts";
import {
  type Part,
  type Secret,
  leftOut,
  listSecrets,
  withoutSecrets,
} from "../../../workspace/remote/secrets.ts";

interface Searched {
  parts: Part[];
  without(values: ReadonlySet<string>): string;
}

/** Notebooks, reports, records of runs, and the hidden files with a table's steps and choices. Data files go byte for byte. */
const isWrittenHere = (path: string) =>
  isDocumentPath(path) || (path.endsWith(".json") && (isTrackingPath(path) || /(^|\/)\.[^/]+$/.test(path)));

function searched(path: string, text: string): Searched {
  try {
    if (isNotebookPath(path)) {
      const notebook = readIpynb(text, path);
      return {
        parts: notebookParts(notebook).map((part) => ({ ...part, place: `${part.place} of "${path}"` })),
        without: (values) => writeIpynb(notebookWithout(notebook, values)),
      };
    }
  } catch {
    // A notebook that does not open is searched as text.
  }
  const owner = ownerOf(path);
  const place = owner === path ? `"${path}"` : `the steps or settings of "${owner}"`;
  return { parts: [{ place, content: text }], without: (values) => withoutSecrets(text, values) };
}

/** Lists the secrets in a workspace's files. A file with none to leave out keeps its bytes. */
export async function searchFiles<File extends { path: string; content: Blob }>(
  files: File[],
): Promise<{ secrets: Secret[]; keeping(kept: number[]): File[] }> {
  const found = new Map<File, Searched>();
  for (const file of files)
    if (isWrittenHere(file.path)) found.set(file, searched(file.path, await file.content.text()));
  const secrets = listSecrets([...found.values()].flatMap(({ parts }) => parts));
  const keeping = (kept: number[]) => {
    const values = leftOut(secrets, kept);
    const changed = new Set(secrets.flatMap(({ value, places }) => (values.has(value) ? places : [])));
    return files.map((file) => {
      const own = found.get(file);
      const isChanged = own?.parts.some(({ place }) => changed.has(place));
      return own && isChanged ? { ...file, content: new Blob([own.without(values)]) } : file;
    });
  };
  return { secrets, keeping };
}
