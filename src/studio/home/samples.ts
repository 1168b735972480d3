// What Home's buttons make from simulated data. Each ends on its result.
import type { CellCode } from "../../notebook/document.ts";
import { storeOwnNotebook } from "../notebook/notebook-files.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { openNotebook } from "../notebook/open-notebooks.ts";
import { makeReport } from "../reports/pin.tsx";
import { hrefOf, navigate } from "../shell/routes.ts";
import { exists, refreshFiles, workspace } from "../workspace/workspace.ts";
import { SAMPLE_FILE, SAMPLE_JOB, SAMPLE_NOTEBOOK } from "./sample-notebooks.ts";
import { simulatedOrders } from "./simulated-orders.ts";

const rows = { path: SAMPLE_FILE, steps: [] };
const experiment = "simulated-orders";
const timeLimitSeconds = 10;

/** One that is there already may have been changed, and is kept. */
async function runNotebook(path: string, cells: CellCode[]): Promise<NotebookSession> {
  if (!(await exists(path))) await storeOwnNotebook(path, cells);
  const session = await openNotebook(path);
  navigate("notebooks", path);
  await session.run();
  return session;
}

const SAMPLES = {
  notebook: () => runNotebook("Sample notebook.ipynb", SAMPLE_NOTEBOOK),
  async job() {
    const { exportToSpark, hasRun } = await import("../spark/export-to-spark.tsx");
    const session = await runNotebook("Sample job.ipynb", SAMPLE_JOB);
    if ((await hasRun(session)) && location.hash === hrefOf("notebooks", session.file.path.get()))
      await exportToSpark(session);
  },
  report: () => makeReport(SAMPLE_FILE),
  async forecast(signal?: AbortSignal) {
    const { startForecast } = await import("../automl/searches.ts");
    const params = { timeCol: "date", labelCol: "revenue", horizon: 28, timeLimitSeconds };
    await startForecast({ rows, params, experiment, name: `revenue from ${SAMPLE_FILE}` }, signal);
  },
  async model(signal?: AbortSignal) {
    const { startSearch } = await import("../automl/searches.ts");
    const params = { labelCol: "returned", maxTrials: 4, timeLimitSeconds };
    await startSearch({ rows, params, experiment, name: `returned from ${SAMPLE_FILE}` }, signal);
  },
};

export type Sample = keyof typeof SAMPLES;

/** The signal gives it up, until its screen has opened. */
export async function openSample(sample: Sample, signal?: AbortSignal): Promise<void> {
  if (!(await exists(SAMPLE_FILE))) {
    await workspace.write(SAMPLE_FILE, new TextEncoder().encode(simulatedOrders()));
    await refreshFiles();
  }
  if (!signal?.aborted) await SAMPLES[sample](signal);
}
