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
import { loadSource } from "../../recipe/source/source.ts";
import type { Columns } from "../../recipe/spark-text.ts";
import type { Step, OtherTable } from "../../recipe/steps.ts";
import { fileOfTable } from "../../workspace/table-names.ts";
import { compareGroups } from "../data/groups/compare-groups.ts";
import { findChange } from "../data/groups/find-change.ts";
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
  /** The table before the steps. `stamp` is set if that is its own file as it is, and changes with the file. */
  source: { columns: Columns; notices: string[]; warnings: string[]; stamp?: string };
  /** Why the next step could not be taken. The table is the one before it. */
  failure?: string;
  fixes?: Fix[];
}

/** A result that is in the runtime, by its id, or one whose rows are all stored in the notebook. */
export type TableRef = string | TablePreview;

/** What the page may ask a runtime about the tables that it shows. */
export function tableService(outputs: OutputRelay) {
  async function exactSnapshot(path: string, steps: Step[], run: Run): Promise<Snapshot> {
    const { snapshot, failure } = await applySteps(path, steps, sessionOpener(run), run);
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
      const { source } = await loadSource(run.files, path);
      const own = source.files.length === 0 ? await run.files.list(fileOfTable(path)) : undefined;
      const stamp =
        own && `${own.length} ${own.reduce((latest, { modified }) => Math.max(latest, modified), 0)}`;
      const { snapshot, ...rest } = await applySteps(path, steps, sessionOpener(run), run, { source });
      const table = await outputs.preview(await openTableSource(snapshot.frame.plan, run));
      const { files, columns, warnings } = snapshot.source;
      const code = inEachLanguage((language) => recipeCode(language, files, snapshot.taken));
      const settled = snapshot.taken.map(({ step }) => step);
      return {
        table,
        code,
        notices: snapshot.notices,
        settled,
        source: { columns, notices: files.flatMap((file) => file.notices), warnings, stamp },
        ...rest,
      };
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
    findChange: aboutTable(findChange),
    compareGroups: aboutTable(compareGroups),
    missingMap: aboutTable(missingMap),
    chart: aboutTable((plan, rows, run, settings: ChartSettings) => buildChart(plan, rows, settings, run)),
    tableFile: aboutTable((plan, rows, run, format: DownloadFormat) => tableFile(plan, rows, format, run)),
    saveTable: aboutTable((plan, _, run, name: string, mode: "error" | "overwrite") =>
      saveFrame(plan, savedTablePath(name), { format: "parquet", mode }, run),
    ),
  };
}
