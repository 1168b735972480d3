import { countOf, KindlingError, listNames } from "../core/errors.ts";
import { joinBytes } from "../data/input.ts";
import { quoteText } from "../data/sql-text.ts";
import { csvParts } from "../data/write-parts.ts";
import { action } from "../frame/boundary.ts";
import { tableFile } from "../frame/download/table-file.ts";
import { toTextSql } from "../frame/expr/to-text.ts";
import { type DownloadFormat, formatsWith } from "../frame/formats/formats.ts";
import { withVectorsStored } from "../frame/io/stored-vectors.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { openModel } from "../tracking/registry/open-model.ts";
import { withPredictions, type Scorer } from "../tracking/registry/predict.ts";
import { readForScoring } from "../tracking/registry/read-for-scoring.ts";
import { findVersion, readRegistry } from "../tracking/registry/read-registry.ts";
import { scorerOf } from "../tracking/registry/registry.ts";
import { type FileCommandOptions, withSession } from "./file-command.ts";
import { Terminal, tell } from "./terminal.ts";

export interface PredictOptions extends FileCommandOptions {
  out?: string;
}

/** Writes the file's rows with the model's predictions, to `out` or as CSV to standard output. */
export async function predict(model: string, file: string, options: PredictOptions): Promise<void> {
  const { out } = options;
  const format = formatOf(out);
  await withSession(options, new Terminal().print, async (reading) => {
    await action("predict", "Scoring", async (run) => {
      const [source, target] = await Promise.all([file, out].map((path) => path && run.files.stat(path)));
      if (source && target && source.version === target.version)
        throw new KindlingError(`--out would replace "${file}" itself. Name another file.`);
      const scorer = await findModel(model, run);
      const scored = await withPredictions(scorer, await readForScoring(scorer, file, run, reading), run);
      const content = format === "csv" ? await csvOf(scored, run) : await fileOf(scored, format, run);
      if (out === undefined) return void process.stdout.write(content);
      await run.files.write(out, content);
      tell(`Wrote ${countOf(await run.count(scored), "row")} to ${out}.`);
    });
  });
}

function formatOf(out: string | undefined): DownloadFormat {
  const ending = /\.(\w+)$/.exec(out ?? "")?.[1].toLowerCase() ?? "csv";
  const known = formatsWith("download").map(({ name }) => name);
  const format = known.find((name) => name === ending);
  if (format) return format;
  throw new KindlingError(`--out must end in one of ${listNames(known)}, but it is "${out}".`);
}

/** A folder or zip, or else a registered `name`, `name@3` or `name@production`. */
async function findModel(text: string, run: Run): Promise<Scorer> {
  const [name, version] = text.split("@");
  const registered = (await run.files.list(text)).length === 0 && (await readRegistry(run.files));
  if (registered && !text.includes("/") && registered.versions.length + registered.unreadable.length > 0)
    return scorerOf(findVersion(registered, name, version), run);
  const { model, record } = await openModel(text, run);
  return { model, inputs: record?.inputs, summary: record?.training?.summary };
}

/** As `write.csv` makes it, for programs: every value is written as it is. */
async function csvOf(plan: Plan, run: Run): Promise<Uint8Array> {
  const { sql, fields } = await run.select(
    await withVectorsStored(plan, run),
    ({ id, type }, at) => `${toTextSql(id, type, type.kind === "binary" ? "show" : "plain")} AS a${at}`,
  );
  // The engine's own header would rename the second of two names that differ only in case.
  const names = `SELECT ${fields.map(({ name }) => quoteText(name)).join(", ")}`;
  return joinBytes([...(await csvParts(names, false, ",", run)), ...(await csvParts(sql, false, ",", run))]);
}

async function fileOf(plan: Plan, format: DownloadFormat, run: Run): Promise<Uint8Array> {
  const { content, notices } = await tableFile(plan, await run.count(plan), format, run);
  notices.forEach(run.notice);
  return new Uint8Array(await content.arrayBuffer());
}
