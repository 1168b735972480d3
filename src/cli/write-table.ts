import { countOf, KindlingError, listNames } from "../core/errors.ts";
import { joinBytes } from "../data/input.ts";
import { quoteText } from "../data/sql-text.ts";
import { csvParts } from "../data/write-parts.ts";
import { tableFile } from "../frame/download/table-file.ts";
import { toTextSql } from "../frame/expr/to-text.ts";
import { type DownloadFormat, formatsWith } from "../frame/formats/formats.ts";
import { withVectorsStored } from "../frame/io/stored-vectors.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { tell } from "./terminal.ts";

/** Checks `--out` before any work on the file `input`. Returns what writes a table there, or as CSV to standard output. */
export async function tableWriter(
  out: string | undefined,
  input: string,
  run: Run,
): Promise<(plan: Plan) => Promise<void>> {
  const format = formatOf(out);
  const [source, target] = await Promise.all([input, out].map((path) => path && run.files.stat(path)));
  if (source && target && source.version === target.version)
    throw new KindlingError(`--out would replace "${input}" itself. Name another file.`);
  return async (plan) => {
    const content = format === "csv" ? await csvOf(plan, run) : await fileOf(plan, format, run);
    if (out === undefined) return void process.stdout.write(content);
    await run.files.write(out, content);
    tell(`Wrote ${countOf(await run.count(plan), "row")} to ${out}.`);
  };
}

function formatOf(out: string | undefined): DownloadFormat {
  const ending = /\.(\w+)$/.exec(out ?? "")?.[1].toLowerCase() ?? "csv";
  const known = formatsWith("download").map(({ name }) => name);
  const format = known.find((name) => name === ending);
  if (format) return format;
  throw new KindlingError(`--out must end in one of ${listNames(known)}, but it is "${out}".`);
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
