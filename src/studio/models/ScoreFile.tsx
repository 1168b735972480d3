import { useState } from "react";
import { countOf } from "../../core/errors.ts";
import type { Step } from "../../recipe/steps.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { stemOf } from "../data/EntryHeader.tsx";
import { inScreenWords } from "../data/reading/describe-reading.ts";
import type { ScreenRuntime } from "../data/screen-runtime.ts";
import { Section } from "../experiments/parts.tsx";
import { Warning } from "../experiments/WithRecords.tsx";
import { ExportMenu } from "../tables/ExportMenu.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import { useJob, useAnswer } from "../tables/use-job.ts";
import { Check } from "../ui/fields.tsx";
import { ModelSteps } from "./ModelSteps.tsx";
import type { ModelRef } from "./model-service.ts";
import { ResultGrid } from "./ResultGrid.tsx";
import { TablePicker, useChosenTable, useRecipeOf } from "./TablePicker.tsx";

interface ScoreFileProps {
  runtime: ScreenRuntime;
  model: ModelRef;
  run?: RunRecord;
  /** Of two classes, the second is predicted above this probability. */
  threshold?: number;
}

export function ScoreFile(props: ScoreFileProps) {
  const [path, setPath] = useChosenTable(() => "");
  const { runtime, model, threshold } = props;
  const facts = useAnswer(runtime.tables, "modelFacts", model, threshold);
  // A model of the first release holds no steps. Its run does, for as long as that is kept.
  const { source } = props.run ?? {};
  const beside = facts.value?.steps || source?.inModel ? [] : (source?.steps ?? []);
  return (
    <Section title="Score a file">
      {facts.value && <ModelSteps {...facts.value} />}
      <div className="fields picker">
        <TablePicker label="File to score" path={path} onChange={setPath} />
      </div>
      {path ? (
        (facts.value || facts.error !== undefined) && (
          <Scores key={path} path={path} beside={beside} {...props} />
        )
      ) : (
        <p className="muted small">
          Choose a file, or drop one here. It needs the columns that the model reads.
        </p>
      )}
    </Section>
  );
}

function Scores({
  runtime: { tables },
  model,
  threshold,
  path,
  beside,
}: ScoreFileProps & { path: string; beside: Step[] }) {
  const own = useRecipeOf(path);
  const [takesSteps, setTakesSteps] = useState(true);
  const mine = own.steps ?? [];
  const onlyChooseRows = mine.every(({ kind }) => ["sort", "filter", "distinct"].includes(kind));
  const offered = onlyChooseRows ? [...mine, ...beside] : mine;
  const steps = takesSteps ? offered : [];
  const job = useJob(
    (own.steps !== undefined || own.problem !== undefined) &&
      ((running) => tables.ask(running, "scoreFile", model, { path, steps }, threshold)),
    [JSON.stringify([model, steps]), own.version, threshold],
  );
  const result = job.fresh ? job.value : undefined;
  const whose =
    offered.length === mine.length
      ? "this file's"
      : mine.length > 0
        ? "this file's and the training table's"
        : "the training table's";
  return (
    <>
      {offered.length > 0 && (
        <Check
          label={`First take ${whose} ${countOf(offered.length, "step")} from the Data screen`}
          checked={takesSteps}
          onChange={setTakesSteps}
        />
      )}
      {own.problem && <Warning text={own.problem} />}
      <JobStatus job={job} label="Scoring" />
      {result && (
        <>
          {result.notices.map((text) => (
            <Warning key={text} text={inScreenWords(text)} />
          ))}
          <ResultGrid tables={tables} table={result.table} />
          <div className="actions">
            <ExportMenu
              tables={tables}
              table={result.table.tableId}
              name={`${stemOf({ path })}-predictions`}
              label="Download predictions"
              look="primary"
            />
          </div>
        </>
      )}
    </>
  );
}
