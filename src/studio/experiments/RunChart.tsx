import type { ChartOutput } from "../../core/output.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { Chart } from "../outputs/Chart.tsx";
import { Pin } from "../reports/pin.tsx";

/** A chart of one or more runs, which can be pinned to a report. */
export function RunChart({ chart, runs }: { chart: ChartOutput; runs: readonly RunRecord[] }) {
  const from = `the ${runs.length > 1 ? "runs" : "run"} ${runs.map(({ name }) => `"${name}"`).join(", ")}`;
  return <Chart chart={chart} actions={<Pin output={chart} from={from} />} />;
}
