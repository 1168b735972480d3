import { profitChart } from "../../charts/profit.ts";
import { segmentsChart } from "../../charts/segments.ts";
import type { Run } from "../../frame/run.ts";
import type { Costs, Decision } from "../../tracking/decisions/decision.ts";
import { segmentsOfRun } from "../../tracking/decisions/errors-by-segment.ts";
import { decideInRun, profitOfRun } from "../../tracking/decisions/profit-curve.ts";
import { profitAbove } from "../../tracking/decisions/profit.ts";
import { readRun } from "../../tracking/runs/read-runs.ts";

/** What the page may ask a screen's runtime about a search's profit and its weak segments. */
export function decisionService() {
  return {
    setCosts: async (run: Run, id: string, costs: Costs) =>
      (await decideInRun(await readRun(run.files, id), costs, run)).threshold,

    /** `inUse` is what the decision's own threshold earns, which may not be the best. */
    async profit(run: Run, id: string, decision: Decision) {
      const { outcomes, curve } = await profitOfRun(await readRun(run.files, id), decision, run);
      const inUse = profitAbove(outcomes, decision, decision.threshold);
      return { decision, curve, inUse, chart: profitChart(curve).toOutput() };
    },

    /** With a chart for each column that has segments. */
    async segments(run: Run, id: string, threshold: number) {
      const report = await segmentsOfRun(await readRun(run.files, id), run, threshold);
      const charts = [...new Set(report.segments.map(({ column }) => column))].map((column) => {
        const own = report.segments
          .filter((segment) => segment.column === column)
          .sort((a, b) => a.place - b.place);
        return { column, chart: segmentsChart(column, own, report).toOutput() };
      });
      return { ...report, threshold, charts };
    },
  };
}
