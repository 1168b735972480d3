import type { ChartedTable, Notebook } from "../../notebook/document.ts";
import { notebookPage } from "../../notebook/html/notebook-page.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import { type ChartPictures, writeIpynb } from "../../notebook/ipynb/write.ts";
import { withFileMarks } from "../../notebook/named-files.ts";
import { notebookParts, notebookWithout } from "../../notebook/notebook-secrets.ts";
import { baseName } from "../../workspace/paths.ts";
import { withoutSecrets } from "../../workspace/remote/secrets.ts";
import { download, workspaceFiles } from "../workspace/workspace.ts";
import { downloadHtml } from "./download-html.ts";
import { reviewSecrets } from "./review-secrets.tsx";

const PICTURE_WIDTH = 720;

export function downloadNotebookHtml(path: string, notebook: Notebook, hidesCode = false): Promise<void> {
  const name = baseName(path).replace(/\.ipynb$/i, "");
  return downloadHtml(
    name,
    notebookPage(name, withFileMarks(notebook, workspaceFiles.get().value), { hidesCode }),
  );
}

/** A notebook that cannot be opened still downloads, as the text that it is. */
export async function downloadIpynb(path: string, text: string): Promise<void> {
  let notebook: Notebook | undefined;
  try {
    notebook = withFileMarks(readIpynb(text, path), workspaceFiles.get().value);
  } catch {
    // Its secrets are looked for in the text.
  }
  const parts = notebook ? notebookParts(notebook) : [{ place: `"${path}"`, content: text }];
  const removed = await reviewSecrets(parts, "Download");
  if (!removed) return;
  // Another tool's notebook, to which Kindling has nothing to add, keeps its bytes.
  const isAsItCame =
    removed.size === 0 &&
    notebook?.cells.every(
      ({ lastRun, outputs }) => !lastRun && outputs.every(({ kind }) => kind !== "table" && kind !== "chart"),
    );
  if (!notebook || isAsItCame) return download(path, new Blob([withoutSecrets(text, removed)]));
  const copy = notebookWithout(notebook, removed);
  download(path, new Blob([writeIpynb(copy, await picturesOf(copy).catch(() => undefined))]));
}

/** GitHub draws no Vega-Lite, so each chart also goes as a picture. */
async function picturesOf(notebook: Notebook): Promise<ChartPictures | undefined> {
  const charts = notebook.cells
    .flatMap(({ outputs }) => outputs)
    .map((output) => (output.kind === "chart" ? output : (output as ChartedTable).drawn?.chart))
    .filter((chart) => chart !== undefined);
  if (charts.length === 0) return undefined;
  const { drawForPaper } = await import("../outputs/draw-chart.ts");
  const pictures: ChartPictures = new Map();
  for (const { spec, note } of charts) {
    // A chart that cannot be drawn still has its description.
    const canvas = await drawForPaper(spec, PICTURE_WIDTH, (view) => view.toCanvas(), note).catch(
      () => undefined,
    );
    if (canvas) pictures.set(spec, canvas.toDataURL("image/png").split(",")[1]);
  }
  return pictures;
}

export async function showLink(path: string, notebook: Notebook): Promise<void> {
  // Its compressor is too heavy for the first screen.
  const { askToCopyLink } = await import("./link-dialog.tsx");
  await askToCopyLink(baseName(path), notebook);
}
