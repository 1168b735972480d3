import "./tables.css";
import { CircleAlert } from "lucide-react";
import { Button } from "../ui/Button.tsx";
import { Spinner } from "../ui/states.tsx";
import { type JobState, STOPPED } from "./use-job.ts";

interface JobStatusProps {
  job: JobState<unknown>;
  label: string;
  /** What its failure means for the screen. */
  outcome?: string;
}

/** A job's progress and Stop button, which appear after a delay, or its error. */
export function JobStatus({ job, label, outcome }: JobStatusProps) {
  if (job.busy) return <Working label={label} {...job.progress} onStop={job.stop} />;
  if (job.error === undefined) return null;
  return (
    <div className="callout warning job-failure" role="alert">
      <CircleAlert aria-hidden />
      <p>
        {job.error} {outcome}
      </p>
      {job.error === STOPPED && <Button onClick={job.retry}>Try again</Button>}
    </div>
  );
}

function Working({ label, fraction, onStop }: { label: string; fraction?: number; onStop(): void }) {
  return (
    <div className="working late" role="status">
      <Spinner />
      {label}…{fraction !== undefined && ` ${Math.floor(fraction * 100)}%`}
      <Button onClick={onStop}>Stop</Button>
    </div>
  );
}
