import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { countOf, didYouMean, KindlingError, listNames, messageOf } from "../core/errors.ts";
import { action } from "../frame/boundary.ts";
import type { Run } from "../frame/run.ts";
import { formulasOf } from "../notebook/html/formulas.ts";
import { openTable } from "../recipe/open-table.ts";
import { parseReport, type Report } from "../reports/format.ts";
import { sizeText } from "../reports/page/account.ts";
import { pageHtml } from "../reports/page/html.ts";
import { makePage } from "../reports/page/make-page.ts";
import { tablesOf } from "../reports/references.ts";
import { ReportComputer } from "../reports/report-computer.ts";
import { isReportPath, REPORT_EXTENSION } from "../workspace/paths.ts";
import { withSession } from "./file-command.ts";
import { printable, Terminal, tell } from "./terminal.ts";
import type { WorkspaceOptions } from "./workspace-options.ts";

export interface ReportOptions extends WorkspaceOptions {
  out: string;
  source?: string[];
  includeRows?: boolean;
}

/** Computes a saved report on its tables as they are now, and writes it as one HTML file. */
export async function writeReportPage(file: string, options: ReportOptions): Promise<void> {
  const { out, source = [], includeRows = false } = options;
  if (!/\.html?$/i.test(out))
    throw new KindlingError(
      `--out must end in .html, but it is "${out}". For a PDF, open the page and print it.`,
    );
  await withSession(options, new Terminal().print, () =>
    action("report", "Computing the report", async (run) => {
      const report = await readReport(file, run);
      const sources = sourcesOf(source, tablesOf(report));
      const computer = new ReportComputer((name, own) => openTable(name, own, { files: sources.get(name) }));
      const made = await makePage(computer, report, { rows: includeRows }, run);
      const { page, holds, differences, faults, smallestGroup, tooLarge, notices } = made;
      for (const notice of notices) tell(printable(notice));
      // Nobody may look at a scheduled page before it is sent.
      if (faults.length > 0) {
        const isElsewhere = dirname(file) !== "." && options.workspace === ".";
        const hint = isElsewhere
          ? [`If its tables are in "${dirname(file)}" too, give that as --workspace.`]
          : [];
        throw new KindlingError([`${out} was not written.`, ...faults, ...hint].map(printable).join("\n"));
      }
      if (!page) throw new KindlingError(printable(tooLarge!.text));
      const template = await readFile(
        createRequire(import.meta.url).resolve("#lib/report-page.html"),
        "utf8",
      );
      const html = pageHtml(template, page, await formulasOf(page.texts));
      const { size } = await run.files.write(out, new TextEncoder().encode(html));
      const about = [...holds, smallestGroup?.text, ...differences, tooLarge?.text].flatMap(
        (line) => line ?? [],
      );
      const wrote = `Wrote ${countOf(page.outline.length, "tile")} to ${out} (${sizeText(size)}).`;
      process.stdout.write([wrote, ...about].map((line) => `${printable(line)}\n`).join(""));
    }),
  );
}

async function readReport(file: string, { files }: Run): Promise<Report> {
  for (const path of [file, file + REPORT_EXTENSION, resolve(file)]) {
    if (!(await files.stat(path))) continue;
    try {
      return parseReport(new TextDecoder().decode(await files.read(path)));
    } catch (error) {
      throw new KindlingError(`${path}: ${printable(messageOf(error))}`);
    }
  }
  const known = (await files.list("", true)).map(({ path }) => path).filter(isReportPath);
  throw new KindlingError(`The workspace has no report "${file}".${didYouMean(file, known)}`);
}

/** The files to read for each table, from `FILE` or `TABLE=FILE`. */
function sourcesOf(given: readonly string[], tables: readonly string[]): Map<string, string[]> {
  const sources = new Map<string, string[]>();
  for (const text of given) {
    const named = tables.find((name) => text.startsWith(`${name}=`));
    const table = named ?? (tables.length === 1 ? tables[0] : undefined);
    if (table === undefined)
      throw new KindlingError(
        tables.length === 0
          ? "This report reads no table, so --source has none to replace."
          : `Write --source TABLE=FILE, where TABLE is one of ${listNames(tables)}.`,
      );
    sources.set(table, [...(sources.get(table) ?? []), named ? text.slice(named.length + 1) : text]);
  }
  return sources;
}
