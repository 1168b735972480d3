// What the studio may ask a runtime about reports.
import type { TableColumn } from "../core/output.ts";
import { openTableSource } from "../frame/results/table-source.ts";
import type { Run } from "../frame/run.ts";
import { openTable } from "../recipe/open-table.ts";
import { draftReport } from "./draft/draft-report.ts";
import type { Report } from "./format.ts";
import { makePage, type PageOptions } from "./page/make-page.ts";
import { ReportComputer } from "./report-computer.ts";
import { resultsOf } from "./results-of.ts";
import type { Results, Selection } from "./results.ts";

const SAMPLE_ROWS = 50;

export function reportService() {
  const computer = new ReportComputer(openTable);
  return {
    async reportResults(
      run: Run,
      report: Report,
      selection: Selection,
    ): Promise<Results & { notices: string[] }> {
      const { planned, tables, notices } = await computer.compute(report, run);
      return { ...resultsOf(planned, tables, selection), notices };
    },
    reportPage: (run: Run, report: Report, options: PageOptions) => makePage(computer, report, options, run),
    draftReport: async (run: Run, table: string) => draftReport(table, await openTable(table, run), run),
    /** A table's columns, and its first rows as text. */
    async reportColumns(
      run: Run,
      table: string,
    ): Promise<{ columns: TableColumn[]; rows: (string | null)[][] }> {
      const source = await openTableSource((await openTable(table, run)).frame.limit(SAMPLE_ROWS).plan, run);
      return {
        columns: source.columns,
        rows: await source.page(0, SAMPLE_ROWS).finally(() => source.release()),
      };
    },
    /** Frees the columns that were loaded. */
    forgetReports: (_run: Run) => computer.forget(),
  };
}
