import { isStopped, messageOf } from "../../core/errors.ts";
import { analyze } from "../plan/analyze.ts";
import { givesRowForRow } from "../plan/known-rows.ts";
import { inputsOf, type Plan } from "../plan/plan.ts";
import { rangeRows } from "../plan/scan.ts";
import type { Run } from "../run.ts";
import { settingOf } from "../settings.ts";
import { sqlState, type SqlState } from "../sql-state.ts";
import { describeStep } from "./describe-step.ts";
import type { Diagram, DiagramStep, RowCount } from "./diagram.ts";
import { movementsOf } from "./moves.ts";
import { bytesOfSetting, estimateSizes } from "./sizes.ts";
import { ruleOf, stepsOf, type Step } from "./steps.ts";

export const CORRELATED =
  "This step runs once for each row of the outer query, so it has no rows of its own.";

/** A plan's diagram, and the counting of its rows. */
export class PlanDiagram {
  private readonly counts = new Map<Step, RowCount>();

  private constructor(
    private readonly steps: readonly Step[],
    private readonly drawn: DiagramStep[],
  ) {}

  /** It reads no rows. A result that has been shown gives its `rows`, and the `settings` that it ran under. */
  static async of(plan: Plan, run: Run, shown?: { rows: number; settings: SqlState }): Promise<PlanDiagram> {
    await run.analyze(plan);
    const steps = stepsOf(plan, (own) => run.session.caches.has(own));
    const limit = bytesOfSetting(
      settingOf(shown?.settings ?? sqlState(run.session), "spark.sql.autoBroadcastJoinThreshold")!,
    );
    const movements = movementsOf(steps, await estimateSizes(steps, run), limit);
    const places = new Map(steps.map((step, at) => [step, at]));
    const drawn = steps.map((step): DiagramStep => {
      const { moves, note } = movements.get(step)!;
      const hasSides = ["join", "except"].includes(step.plan.kind);
      return {
        ...describeStep(step),
        names: [...step.names],
        columns: step.relation.fields.map(({ name }) => name),
        inputs: step.links.map((link, at) => ({
          step: places.get(link.step)!,
          moves: moves[at] ?? [],
          role: link.subquery ? "subquery" : hasSides ? (at === 0 ? "left" : "right") : undefined,
        })),
        isCached: step.isCached,
        note,
      };
    });
    const diagram = new PlanDiagram(steps, drawn);
    if (shown) diagram.counts.set(steps.at(-1)!, shown.rows);
    return diagram;
  }

  get diagram(): Diagram {
    return { steps: this.drawn, counts: this.settle() };
  }

  /** Undefined for a step inside a subquery that needs the outer query's row. */
  planAt(place: number): Plan | undefined {
    const { plan, relation } = this.steps[place];
    return relation.extent.isCorrelated ? undefined : plan;
  }

  /** Counts the first step whose rows take a query, and gives all that is known then. */
  async countNext(run: Run): Promise<RowCount[]> {
    const step = this.steps[this.settle().indexOf(null)];
    try {
      if (step) this.counts.set(step, await run.count(step.plan));
    } catch (error) {
      if (isStopped(error)) throw error;
      this.counts.set(step, { problem: messageOf(error) });
    }
    return this.settle();
  }

  /** Fills in the counts that follow from others. */
  private settle(): RowCount[] {
    for (const step of this.steps.toReversed()) {
      const rows = this.counts.get(step);
      if (typeof rows === "number" && keepsRows(step)) this.counts.set(step.links[0].step, rows);
    }
    return this.steps.map((step) => {
      this.counts.set(step, this.counts.get(step) ?? this.inferred(step));
      return this.counts.get(step)!;
    });
  }

  private inferred(step: Step): RowCount {
    const { plan, relation, links } = step;
    if (relation.extent.isCorrelated) return { problem: CORRELATED };
    if (plan.kind === "range") return rangeRows(plan);
    const inputs = links.filter((link) => !link.subquery).map((link) => this.counts.get(link.step) ?? null);
    if (keepsRows(step)) return inputs[0];
    if (inputs.length === 0 || !inputs.every((rows) => typeof rows === "number")) return null;
    if (plan.kind === "limit") return Math.min(plan.count, Math.max(0, inputs[0] - plan.offset));
    if (plan.kind === "union" || ruleOf(plan) === "unionByName")
      return inputs.reduce((sum, rows) => sum + rows);
    const isCross =
      plan.kind === "join" &&
      /^(cross|inner)$/.test(plan.type) &&
      (!plan.on || (Array.isArray(plan.on) && plan.on.length === 0));
    return isCross ? inputs[0] * inputs[1] : null;
  }
}

const keeping = new WeakMap<Step, boolean>();

/** Whether a step gives one row for each of its input's, through all that it stands for. */
function keepsRows(step: Step): boolean {
  const look = () => {
    if (step.links.length === 0) return false;
    const [input] = inputsOf(step.plan);
    for (let { plan } = step; plan !== input;) {
      const { standsFor } = analyze(plan);
      if (!standsFor && !givesRowForRow(plan)) return false;
      plan = standsFor?.plan ?? inputsOf(plan)[0];
    }
    return true;
  };
  if (!keeping.has(step)) keeping.set(step, look());
  return keeping.get(step)!;
}
