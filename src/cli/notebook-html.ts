import { basename } from "node:path";
import { KindlingError } from "../core/errors.ts";
import { isRunnable } from "../notebook/document.ts";
import { notebookPage } from "../notebook/html/notebook-page.ts";
import { pageSecrets } from "../notebook/html/page-secrets.ts";
import { isNotebookPath } from "../workspace/paths.ts";
import { withoutSecrets } from "../workspace/remote/secrets.ts";
import { type SecretOptions, reportSecrets } from "./keep-secrets.ts";
import { readNotebookFile, writeWhole } from "./notebook-file.ts";
import { tell } from "./terminal.ts";
import type { WorkspaceOptions } from "./workspace-options.ts";

export interface HtmlOptions extends WorkspaceOptions, SecretOptions {
  hideCode?: boolean;
}

/** Writes a notebook as one page, with the outputs that it has saved. Nothing runs. */
export async function exportHtml(file: string, out: string, options: HtmlOptions): Promise<void> {
  if (!isNotebookPath(file))
    throw new KindlingError(
      `--html takes a notebook with its outputs, and "${file}" is no .ipynb file. For a script, make one with: kindling run ${file} --out NAME.ipynb`,
    );
  if (!/\.html?$/i.test(out))
    throw new KindlingError(`--html must name a file that ends in .html, but it is "${out}".`);
  const notebook = await readNotebookFile(file);
  const code = notebook.cells.filter(isRunnable);
  if (code.length > 0 && code.every(({ outputs }) => outputs.length === 0))
    tell(`"${file}" has no saved outputs. To add them, first run: kindling run ${file} --out ${file}`);

  const page = notebookPage(basename(file).replace(/\.ipynb$/i, ""), notebook, {
    hidesCode: options.hideCode,
  });
  const removed = reportSecrets(pageSecrets(page), options);
  const { htmlPage } = await import("../notebook/html/html-page.ts");
  await writeWhole(out, await htmlPage(withoutSecrets(page, removed)), options);
  tell(`Wrote ${out}.`);
}
