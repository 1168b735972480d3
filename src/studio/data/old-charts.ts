import { sidecarPath } from "../../workspace/table-names.ts";
import { preferences } from "../ui/preferences.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { setSaveState } from "../workspace/save-states.ts";
import { exists, workspace } from "../workspace/workspace.ts";

const PREFIX = "chart.";

const chartPath = (table: string) => sidecarPath(table, "chart");

/**
 * The first release kept charts in `localStorage`, as version 1 of their file. This moves them into the workspace, and an export
 * waits for it. The chart of a table that is gone stays, since the table may come back from the bin.
 */
export async function moveOldCharts(): Promise<void> {
  const keys = preferences.keys(PREFIX);
  if (keys.length === 0) return;
  setSaveState(moveOldCharts, {});
  try {
    for (const key of keys) {
      const [table, text] = [key.slice(PREFIX.length), preferences.get(key)];
      if (text === null || !(await exists(table))) continue;
      if (!(await exists(chartPath(table))))
        await workspace.write(chartPath(table), new TextEncoder().encode(text));
      preferences.set(key, null);
    }
  } catch (error) {
    reportFailure(error);
  } finally {
    setSaveState(moveOldCharts, "saved");
  }
}
