import { useEffect } from "react";
import type { Step } from "../../recipe/steps.ts";
import type { Prepared } from "../tables/table-service.ts";
import type { Tables } from "../tables/tables.ts";
import { type JobState, useJob } from "../tables/use-job.ts";

/** The file after these steps. With none given, nothing is computed. `version` changes when a file that they read does. */
export function usePrepared(
  tables: Tables,
  path: string,
  steps: Step[] | undefined,
  version: unknown,
): JobState<Prepared> {
  const prepared = useJob(steps && ((job) => tables.ask(job, "prepare", path, steps)), [
    JSON.stringify(steps),
    version,
  ]);
  const table = prepared.value?.table;
  useEffect(() => table && (() => tables.release(table)), [tables, table]);
  return prepared;
}
