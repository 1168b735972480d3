import { type Part, withoutSecrets } from "../workspace/remote/secrets.ts";
import type { Cell, Notebook } from "./document.ts";
import { fingerprintOf } from "./staleness.ts";

/** Everything in a notebook that may hold a secret. */
export function notebookParts({ cells, metadata }: Notebook): Part[] {
  return [
    ...cells.flatMap(({ outputs, ...cell }, at) => [
      { place: `cell ${at + 1}`, content: cell },
      { place: `the output of cell ${at + 1}`, content: outputs },
    ]),
    { place: "the notebook's metadata", content: metadata },
  ];
}

/** A copy without these secrets, whose cells are stale exactly where the original's are. */
export function notebookWithout(notebook: Notebook, values: ReadonlySet<string>): Notebook {
  if (values.size === 0) return notebook;
  const cells = notebook.cells.map((original): Cell => {
    const cell = withoutSecrets(original, values);
    if (!cell.lastRun) return cell;
    // Replace the hash of the code too, since a short password could be guessed from it.
    const code = cell.lastRun.code === fingerprintOf(original) ? fingerprintOf(cell) : "";
    return { ...cell, lastRun: { ...cell.lastRun, code } };
  });
  return { ...notebook, cells, metadata: withoutSecrets(notebook.metadata, values) };
}
