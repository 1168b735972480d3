import "./table.css";
import { useEffect, useState } from "react";
import { suggestChart } from "../../charts/builder/suggest-chart.ts";
import type { NotebookLanguage } from "../../core/code-text.ts";
import type { CellCode } from "../../notebook/document.ts";
import { recipeCode } from "../../recipe/code.ts";
import { filesOf, OWN_FILE } from "../../recipe/source/source.ts";
import type { Step } from "../../recipe/steps.ts";
import { ExportMenu } from "../tables/ExportMenu.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import type { Prepared } from "../tables/table-service.ts";
import type { Tables } from "../tables/tables.ts";
import { useJob } from "../tables/use-job.ts";
import { Button } from "../ui/Button.tsx";
import { Failure, Loading } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { reportFailure } from "../ui/toasts.tsx";
import type { Entry } from "../workspace/entries.ts";
import { ChartFile } from "./chart-file.ts";
import { EntryHeader, stemOf } from "./EntryHeader.tsx";
import { useFinding } from "./groups/use-finding.ts";
import { ReadingPanel } from "./reading/ReadingPanel.tsx";
import { SheetLinks } from "./source/Sheets.tsx";
import { SourceBar } from "./source/SourceBar.tsx";
import { useSource } from "./source/stored-source.ts";
import { useTableInputs } from "./source/table-version.ts";
import { StepFailure } from "./steps/StepFailure.tsx";
import { RecipeFile } from "./steps/recipe-file.ts";
import { SaveTable } from "./steps/SaveTable.tsx";
import { type Draft, StepDialog } from "./steps/StepDialog.tsx";
import { StepsBar } from "./steps/StepsBar.tsx";
import { tableEdits } from "./table-edits.ts";
import { TableTabs } from "./TableTabs.tsx";
import { usePrepared } from "./use-prepared.ts";
import { fitView, viewOf, viewSteps } from "./view.ts";

interface TableDetailProps {
  entry: Entry;
  /** The table's name. */
  path: string;
  tables: Tables;
  /** The runtime's notices. */
  notices: string[];
  onRestart(): void;
}

/** A file, folder or saved table: its recipe, and the views of the result. */
export function TableDetail({ entry, path, tables, notices, onRestart }: TableDetailProps) {
  const [recipe, viewStore, chartFile] = [RecipeFile.of(path), viewOf(path), ChartFile.of(path)];
  const { charts, isUnreadable } = useStore(chartFile.state);
  const { steps, problem } = useStore(recipe.state);
  const { version, files: sources = [] } = useTableInputs([path], false) ?? {};
  const [draft, setDraft] = useState<Draft>();

  const history = useSource(path);
  const files = filesOf(path, history.value?.source ?? OWN_FILE);
  const [chosenFile, setChosenFile] = useState("");
  const file = files.includes(chosenFile) ? chosenFile : files.at(-1)!;
  const isKnown = version !== undefined && (history.value ?? history.error) !== undefined;

  const reading = useJob(isKnown && ((job) => tables.ask(job, "reading", file)), [file, version]);
  // The table says better than a file's reader which file of a source is at fault.
  const hasSource = Boolean(history.value?.source.files.length ?? history.error);
  const canPrepare = hasSource ? isKnown : reading.fresh;
  const whole = usePrepared(tables, path, canPrepare ? (problem ? [] : steps) : undefined, version);
  const failure = hasSource ? whole.error : (reading.error ?? whole.error);
  const outcome = whole.fresh ? whole.value : undefined;
  useEffect(() => void (outcome && steps && recipe.settle(steps, outcome.settled)), [recipe, steps, outcome]);
  useEffect(() => {
    if (outcome && outcome.failure === undefined) chartFile.settle(outcome.table.columns);
  }, [chartFile, charts, outcome]);
  const view = fitView(useStore(viewStore), whole.value?.table.columns ?? []);
  const taken = steps?.slice(0, outcome?.notices.length) ?? [];
  const isFiltered = outcome !== undefined && viewSteps(view).length > 0;
  const filtered = usePrepared(
    tables,
    path,
    isFiltered ? [...taken, ...viewSteps(view)] : undefined,
    outcome,
  );
  const latest = isFiltered ? filtered : whole;
  const work = canPrepare ? latest : reading;
  const current = latest.fresh ? latest.value : undefined;

  // Keep the old result on screen until both new tables are ready.
  const [shown, setShown] = useState<{ whole: Prepared; filtered: Prepared; steps: Step[] }>();
  const settled = current ?? (filtered.error === undefined ? undefined : outcome);
  if (settled && settled !== shown?.filtered) setShown({ whole: outcome!, filtered: settled, steps: taken });

  const edits = tableEdits(path, recipe, viewStore, whole.value?.table.columns ?? [], setDraft);
  // Never export or save a result in which a step or a filter failed.
  const result = outcome?.failure === undefined && current?.failure === undefined ? current : undefined;
  const finding = useFinding(tables, settled?.table, view);
  const canBeNotebook = result ? !finding.busy : steps?.length === 0 && Boolean(failure);
  const cellsIn = (language: NotebookLanguage): CellCode[] => {
    const first = { language, source: result?.code[language] ?? recipeCode(language, file, []) };
    if (!result) return [first];
    if (finding.fresh) return [first, ...finding.value!.cells[language]];
    const made = charts.map(({ settings }) => settings);
    if (made.length === 0 && view.tab === "chart") made.push(suggestChart("bar", outcome!.table));
    const source = language === "python" ? "display(df)" : "df";
    return [first, ...made.map((settings): CellCode => ({ language, source, charts: [settings] }))];
  };
  const withColumnsAt = (edit: typeof edits.editStep) => (place: number) =>
    void tables
      .ask({}, "columnsAfter", path, steps!.slice(0, place))
      .then((columns) => edit(place, columns), reportFailure);
  const stem = stemOf({ path });

  return (
    <>
      <EntryHeader entry={entry} table={path} cellsIn={canBeNotebook ? cellsIn : undefined} />
      <SheetLinks tables={tables} table={path} />
      <div className="provenance">
        <SourceBar
          table={path}
          {...{ tables, history }}
          read={outcome?.source}
          shown={file}
          onShow={setChosenFile}
        />
        <ReadingPanel key={file} path={file} version={version ?? ""} reading={reading} notices={notices} />
      </div>
      {problem ? (
        <StepFailure fixes={[{ label: "Discard them", steps: [] }]} onFix={() => recipe.change([])}>
          {problem}
        </StepFailure>
      ) : (
        ((shown && !failure) || Boolean(steps?.length)) && (
          <StepsBar
            {...{ path, tables, recipe, outcome }}
            onAdd={edits.draft}
            onEdit={withColumnsAt(edits.editStep)}
            onInsert={withColumnsAt(edits.insertStep)}
          >
            <SaveTable tables={tables} tableId={result?.table.tableId} sources={sources} stem={stem} />
            <ExportMenu tables={tables} table={result?.table.tableId} name={stem} />
          </StepsBar>
        )
      )}
      {failure !== undefined ? (
        <Failure
          title="The rows cannot be shown"
          text={
            failure +
            (whole.error && !reading.error && steps?.length
              ? "\nIf a step is the cause, click it to change it, or undo it."
              : "")
          }
        >
          <Button onClick={onRestart}>Try again</Button>
        </Failure>
      ) : shown ? (
        <TableTabs tables={tables} path={path} {...shown} {...{ view, edits, finding }} isStale={work.busy}>
          <JobStatus
            job={work}
            label="Computing the rows"
            outcome="The rows below are not filtered or sorted."
          />
          {isFiltered && current?.failure !== undefined && outcome.failure === undefined && (
            <StepFailure
              fixes={[...(current.fixes ?? []), { label: "Remove it", steps: [] }]}
              onFix={(fixed) => edits.fixView(current.settled.length - taken.length, fixed)}
            >
              <strong>A filter or the sort is not applied:</strong> {current.failure}
            </StepFailure>
          )}
          {isUnreadable && view.tab === "chart" && (
            <p className="callout warning" role="alert">
              The stored charts are damaged, or from a newer version of Kindling. Changing the one below
              replaces them.
            </p>
          )}
        </TableTabs>
      ) : (
        <Loading
          text={`Reading…${work.progress.fraction ? ` ${Math.floor(work.progress.fraction * 100)}%` : ""}`}
        >
          <Button onClick={work.stop}>Stop</Button>
        </Loading>
      )}
      {draft && <StepDialog draft={draft} path={path} tables={tables} onClose={() => setDraft(undefined)} />}
    </>
  );
}
