import { ScoreFile } from "../models/ScoreFile.tsx";
import { ScoreRow } from "../models/ScoreRow.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import { useAnswer } from "../tables/use-job.ts";
import type { TabProps } from "./tab-props.ts";

export function PredictTab({ run, runtime, threshold }: TabProps & { threshold?: number }) {
  const shared = { runtime, model: { runId: run.id }, threshold };
  const form = useAnswer(runtime.tables, "rowForm", run.id);
  return (
    <>
      <ScoreFile {...shared} run={run} />
      <JobStatus job={form} label="Opening the model" />
      {form.value && <ScoreRow {...shared} {...form.value} />}
    </>
  );
}
