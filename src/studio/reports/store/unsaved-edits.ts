import type { Report } from "../../../reports/format.ts";
import { preferences } from "../../ui/preferences.ts";
import { Store } from "../../ui/store.ts";
import { toast } from "../../ui/toasts.tsx";
import { mergeReports } from "./merge.ts";
import { changeReport, locate, saveReport, type StoredReport } from "./report-files.ts";

/** The number is the format's version. Edits under any other are left alone. */
const KEY = "report-edits-1:";

/** What one editor has changed since it last read or wrote the file. */
export interface Edits {
  writer: string;
  base: StoredReport;
  report: Report;
}

/** Adds the edits to whatever the file holds now. Those to a deleted report join it in the bin. */
export async function saveEdits({ writer, base, report }: Edits): Promise<StoredReport> {
  const file = await locate(base.path, base.identity);
  if (!file) return saveReport(base.path, report, { identity: base.identity, writer });
  return changeReport(file.path, (theirs) => mergeReports(base.report, report, theirs), writer);
}

/** For a page that is closing, where only a synchronous write is sure to finish. False if they do not fit. */
export function keepEdits(edits: Edits): boolean {
  return preferences.set(KEY + edits.writer, JSON.stringify(edits));
}

export function dropEdits(writer: string): void {
  preferences.set(KEY + writer, null);
}

const recoveries = new Store(0);

/** Finishes the saves of pages that closed. */
export async function recoverEdits(): Promise<void> {
  if (preferences.keys(KEY).length === 0) return;
  recoveries.set(recoveries.get() + 1);
  await navigator.locks.request(KEY, async () => {
    for (const key of preferences.keys(KEY)) {
      try {
        await saveEdits(JSON.parse(preferences.get(key)!));
        preferences.set(key, null);
      } catch {
        toast({
          text: "The last edits to a report could not be saved yet. They are kept.",
          problem: true,
          about: recoveries.subscribe,
        });
      }
    }
  });
}
