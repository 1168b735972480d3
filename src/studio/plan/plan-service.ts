import { KindlingError } from "../../core/errors.ts";
import { findTable } from "../../frame/catalog.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { CORRELATED, PlanDiagram } from "../../frame/diagram/plan-diagram.ts";
import { openTableSource, planOfSource, settingsOfSource } from "../../frame/results/table-source.ts";
import type { Run } from "../../frame/run.ts";
import type { CellRunner } from "../../notebook/cell-runner.ts";
import type { NotebookLanguage } from "../../notebook/document.ts";
import type { OutputRelay } from "../../notebook/output-relay.ts";

/** A cell's result, a variable, or a table or view. */
export type PlanSubject =
  { tableId: string } | { variable: string; language: NotebookLanguage } | { table: string };

/** What the page may ask a runtime about a plan. The dialog is modal, so one diagram is open at a time. */
export function planService(outputs: OutputRelay, runner: CellRunner) {
  let open: { id: string; diagram: PlanDiagram } | undefined;

  async function diagramOf(subject: PlanSubject, run: Run): Promise<PlanDiagram> {
    if ("table" in subject) return PlanDiagram.of(await findTable({ name: subject.table }, run), run);
    if ("tableId" in subject) {
      const source = outputs.source(subject.tableId);
      return PlanDiagram.of(planOfSource(source), run, {
        rows: source.rowCount,
        settings: settingsOfSource(source),
      });
    }
    const { variable, language } = subject;
    if (language === "python" && runner.python.isRunning)
      throw new KindlingError(
        "Python is busy with a cell. Let it finish, or stop it, and open the plan again.",
      );
    // A SQL cell's result is a variable of both languages, even before Python has started.
    const frame =
      (language === "python" ? await runner.python.frameAt([variable]) : undefined) ??
      (runner.variables.isOwn(variable) ? runner.variables.values[variable] : undefined);
    if (frame instanceof DataFrame) return PlanDiagram.of(frame.plan, run);
    throw new KindlingError(`"${variable}" is no longer a DataFrame. Run the cell that makes it again.`);
  }

  function opened(id: string): PlanDiagram {
    if (open?.id === id) return open.diagram;
    throw new KindlingError("The runtime was restarted. Run the cell again, and open its plan.");
  }

  return {
    async openPlan(run: Run, id: string, subject: PlanSubject) {
      const diagram = await diagramOf(subject, run.quiet());
      open = { id, diagram };
      return diagram.diagram;
    },
    countPlan: (run: Run, id: string) => opened(id).countNext(run.quiet()),
    async planRows(run: Run, id: string, step: number) {
      const plan = opened(id).planAt(step);
      if (!plan) throw new KindlingError(CORRELATED);
      return outputs.preview(await openTableSource(plan, run.quiet()));
    },
    closePlan: async (_run: Run, id: string) => void (open = open?.id === id ? undefined : open),
  };
}
