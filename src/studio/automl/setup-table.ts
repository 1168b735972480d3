// The table that a new search starts from.
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { usePrepared } from "../data/use-prepared.ts";
import { useRecipeOf } from "../models/TablePicker.tsx";
import type { Tables } from "../tables/tables.ts";

export function useSetupTable(tables: Tables, path: string) {
  const { steps, problem, version } = useRecipeOf(path);
  const job = usePrepared(tables, path, steps, `${path} ${version}`);
  const preview = job.fresh ? job.value : undefined;
  return {
    steps,
    job,
    preview,
    notices: preview ? [...new Set([...preview.source.notices, ...preview.source.warnings])] : [],
    obstacle: problem ?? preview?.failure,
  };
}

export interface FormProps {
  tables: Tables;
  path: string;
  onPath(path: string): void;
  table: ReturnType<typeof useSetupTable>;
  /** The run whose settings to start from. */
  earlier?: RunRecord;
}
