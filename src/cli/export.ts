import { createRequire } from "node:module";
import { basename, dirname, resolve } from "node:path";
import { modelAt } from "../api/model-at.ts";
import { KindlingError } from "../core/errors.ts";
import { onnxFiles } from "../export/onnx/export-onnx.ts";
import type { ExportedJob, JobOptions } from "../export/pyspark/documents.ts";
import { type SecretOptions, reportSecrets } from "./keep-secrets.ts";
import { writeWhole } from "./notebook-file.ts";
import { type HtmlOptions, exportHtml } from "./notebook-html.ts";
import type { PythonChoice } from "./python.ts";
import { runFile } from "./run.ts";
import { modelPath } from "./serve-model.ts";
import { tell } from "./terminal.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

export interface ExportOptions extends HtmlOptions, PythonChoice {
  html?: string;
  pyspark?: string;
  onnx?: string;
}

/** Runs the file here, and gives the steps that it took as a PySpark job. */
export async function jobOfFile(
  file: string,
  format: JobOptions["format"],
  options: WorkspaceOptions & SecretOptions & PythonChoice,
): Promise<ExportedJob> {
  const { workspace, workers, python, downloadPackages } = options;
  const { journal, cells } = await runFile(file, { workspace, workers, python, downloadPackages }, true);
  const shippedFolder = resolve(dirname(createRequire(import.meta.url).resolve("#lib/index.js")), "datasets");
  const job = journal.export(cells, {
    title: basename(file),
    format,
    shippedFolder,
    keepSecrets: options.keepSecrets,
  });
  if (job.notes.length > 0)
    tell(["What is not the same on Spark:", ...job.notes.map((note) => `- ${note}`)].join("\n"));
  reportSecrets(job.secrets, options);
  return job;
}

async function exportModel(name: string, out: string, options: WorkspaceOptions): Promise<void> {
  const path = await modelPath(name, await workspaceFolder(options));
  if (resolve(out) === path)
    throw new KindlingError(`--onnx would replace "${name}" itself. Name another file.`);
  for (const [own, content] of await onnxFiles(await modelAt(path), out)) {
    await writeWhole(own, content, options);
    tell(`Wrote ${own}.`);
  }
}

export async function exportFile(file: string, options: ExportOptions): Promise<void> {
  if ([options.pyspark, options.onnx, options.html].filter((out) => out !== undefined).length !== 1)
    throw new KindlingError(
      "Give either --pyspark OUT.py, for a script or notebook, or --onnx OUT.onnx, for a model, or --html OUT.html, for a notebook's page.",
    );
  if (options.html !== undefined) return exportHtml(file, options.html, options);
  if (options.onnx !== undefined) return exportModel(file, options.onnx, options);
  const out = options.pyspark!;
  const format = /\.(py|ipynb)$/i.exec(out)?.[1].toLowerCase() as JobOptions["format"] | undefined;
  if (!format)
    throw new KindlingError(`--pyspark must end in .py, for a script, or .ipynb, but it is "${out}".`);
  if (resolve(out) === resolve(file))
    throw new KindlingError(`--pyspark would replace "${file}" itself. Name another file.`);
  await writeWhole(out, (await jobOfFile(file, format, options)).text, options);
  tell(`Wrote ${out}.`);
}
