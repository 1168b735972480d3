import type { TablePreview } from "../../../notebook/outputs.ts";
import type { Tables } from "../../tables/tables.ts";
import { useJob, type JobState, type Task } from "../../tables/use-job.ts";
import type { View } from "../view.ts";
import { changeFor, comparisonFor, isComplete, searchFor, type Finding } from "./question.ts";

/** The answer of "Find groups", "Compare groups" or "Why did it change?", when that tab is shown and its fields are filled. */
export function useFinding(tables: Tables, table: TablePreview | undefined, view: View): JobState<Finding> {
  const [tableId, columns] = [table?.tableId, table?.columns ?? []];
  const { names: _, ...search } = searchFor(view.groups, columns);
  const [{ by, value }, change] = [comparisonFor(view.comparison, columns), changeFor(view.change, columns)];
  let task: Task<Finding> | undefined;
  if (tableId && view.tab === "groups" && search.columns.length > 0)
    task = (job) => tables.ask(job, "findGroups", tableId, search);
  if (tableId && view.tab === "compare" && by !== undefined && value !== undefined)
    task = (job) => tables.ask(job, "compareGroups", tableId, { by, value });
  if (tableId && view.tab === "change" && isComplete(change))
    task = (job) => tables.ask(job, "findChange", tableId, change);
  return useJob(task, [tableId, view.tab, JSON.stringify([search, by, value, change])]);
}
