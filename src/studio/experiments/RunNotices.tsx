import { countOf } from "../../core/errors.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { inScreenWords } from "../messages/screen-words.ts";
import { ErrorCallout } from "../ui/ErrorCallout.tsx";
import { UnreadableList, Warning } from "./WithRecords.tsx";

/** Why a run did not end well, and which of its files cannot be read. */
export function RunNotices({
  run: { status, error, problems, automl, forecast, tuning },
}: {
  run: RunRecord;
}) {
  const trials = (automl?.report?.trials ?? tuning?.finished)?.length;
  const kept = trials
    ? `What it had finished is kept: ${countOf(trials, "trial")}.`
    : "What it had logged is kept.";
  return (
    <>
      {error !== undefined && <ErrorCallout text={automl || forecast ? inScreenWords(error) : error} />}
      {status === "interrupted" && (
        <Warning text={`This run was cut off, as when its tab is closed or its notebook restarts. ${kept}`} />
      )}
      <UnreadableList records={problems} />
    </>
  );
}
