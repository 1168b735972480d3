import { buildChart } from "../../charts/builder/build-chart.ts";
import type { ChartSettings } from "../../charts/builder/settings.ts";
import { KindlingError } from "../../core/errors.ts";
import { savedTablePath } from "../../frame/warehouse.ts";
import { tableFile } from "../../frame/download/table-file.ts";
import type { DownloadFormat } from "../../frame/formats/formats.ts";
import { saveFrame } from "../../frame/io/save-frame.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { openTableSource, planOfSource } from "../../frame/results/table-source.ts";
import type { Run } from "../../frame/run.ts";
import type { OutputRelay } from "../../notebook/output-relay.ts";
import type { TablePreview } from "../../notebook/outputs.ts";
import { barCounts } from "../../profile/bar-counts.ts";
import { profileColumns } from "../../profile/column-profile.ts";
import { correlations } from "../../profile/correlations.ts";
import { missingMap } from "../../profile/missing-map.ts";
import type { ColumnProfile } from "../../profile/types.ts";
import { findWarnings } from "../../profile/warnings.ts";
import { applySteps, otherTable, type Snapshot } from "../../recipe/apply-recipe.ts";
import { type NotebookLanguage, inEachLanguage } from "../../core/code-text.ts";
import { recipeCode } from "../../recipe/code.ts";
import type { Fix } from "../../recipe/column-types.ts";
import { forgetOpenFiles, sessionOpener } from "../../recipe/open-table.ts";
import { planSource, type SourceChange } from "../../recipe/source/plan-source.ts";
import type { Columns } from "../../recipe/spark-text.ts";
import type { Step, OtherTable } from "../../recipe/steps.ts";
import { compareGroups } from "../data/groups/compare-groups.ts";
import { findGroups } from "../data/groups/find-groups.ts";
import { storedRowsPlan } from "../../notebook/stored-rows.ts";

/** A file after some steps. */
export interface Prepared {
  table: TablePreview;
  /** A cell that gives the same table. */
  code: Record<NotebookLanguage, string>;
  /** The warnings of each step that succeeded. */
  notices: string[][];
  /** The steps that succeeded, with their inferred types and formats. */
  settled: Step[];
  /** The columns before the steps, and what fitting the files to them lost or filled in. */
  source: { columns: Columns; warnings: string[] };
  /** Why the next step could not be taken. The table is the one before it. */
  failure?: string;
  fixes?: Fix[];
}

/** A result that is in the runtime, by its id, or one whose rows are all stored in the notebook. */
export type TableRef = string | TablePreview;

/** What the page may ask a runtime about the tables that it shows. */
export function tableService(outputs: OutputRelay) {
  const snapshotAfter = (path: string, steps: Step[], run: Run) =>
    applySteps(path, steps, sessionOpener(run), run);

  async function exactSnapshot(path: string, steps: Step[], run: Run): Promise<Snapshot> {
    const { snapshot, failure } = await snapshotAfter(path, steps, run);
    if (failure) throw new KindlingError(failure);
    return snapshot;
  }

  const aboutTable =
    <Args extends unknown[], T>(answer: (plan: Plan, rows: number, run: Run, ...args: Args) => Promise<T>) =>
    (run: Run, table: TableRef, ...args: Args) => {
      if (typeof table !== "string") return answer(storedRowsPlan(table), table.rows.length, run, ...args);
      const source = outputs.source(table);
      return answer(planOfSource(source), source.rowCount, run, ...args);
    };

  return {
    /** Frees every file that was read. */
    forget: (run: Run) => (forgetOpenFiles(run), run.session.clear(run)),
    reading: async (run: Run, path: string) => (await sessionOpener(run)(path)).reading,
    planSource: (run: Run, path: string, change: SourceChange) =>
      planSource(path, change, sessionOpener(run), run),
    columnsAfter: async (run: Run, path: string, steps: Step[]) =>
      (await exactSnapshot(path, steps, run)).columns,
    /** The columns of the table that a join step reads. */
    otherColumns: async (run: Run, path: string, step: OtherTable) =>
      (await otherTable(step, [path], sessionOpener(run), run)).columns,
    async prepare(run: Run, path: string, steps: Step[]): Promise<Prepared> {
      const { snapshot, ...rest } = await snapshotAfter(path, steps, run);
      const table = await outputs.preview(await openTableSource(snapshot.frame.plan, run));
      const { files, columns, warnings } = snapshot.source;
      const code = inEachLanguage((language) => recipeCode(language, files, snapshot.taken));
      const settled = snapshot.taken.map(({ step }) => step);
      return { table, code, notices: snapshot.notices, settled, source: { columns, warnings }, ...rest };
    },
    barCounts: async (run: Run, path: string, steps: Step[], place: number, column: ColumnProfile) =>
      barCounts((await exactSnapshot(path, steps, run)).frame.plan, place, column, run),
    profileColumns: aboutTable((plan, rows, run, places: number[]) =>
      profileColumns(plan, places, rows, run),
    ),
    warnings: aboutTable((plan, rows, run, columns: ColumnProfile[]) =>
      findWarnings(plan, rows, columns, run),
    ),
    correlations: aboutTable(correlations),
    findGroups: aboutTable(findGroups),
    compareGroups: aboutTable(compareGroups),
    missingMap: aboutTable(missingMap),
    chart: aboutTable((plan, rows, run, settings: ChartSettings) => buildChart(plan, rows, settings, run)),
    tableFile: aboutTable((plan, rows, run, format: DownloadFormat) => tableFile(plan, rows, format, run)),
    saveTable: aboutTable((plan, _, run, name: string, mode: "error" | "overwrite") =>
      saveFrame(plan, savedTablePath(name), { format: "parquet", mode }, run),
    ),
  };
}
