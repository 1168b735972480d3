// What Python prints or reports about a DataFrame.
import { action } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { shownText } from "../../frame/frame-actions.ts";
import { explainPlan } from "../../frame/plan/explain.ts";
import { selectFrom, type Fragment } from "../../frame/plan/fragment.ts";
import { compile } from "../../frame/plan/relation.ts";
import { collectText, firstRows } from "../../frame/results/collect.ts";
import { activeSession } from "../../frame/session-state.ts";

export const TEXT_SERVICES = {
  show: ({ plan }: DataFrame, count: number, truncate: number, vertical: boolean) =>
    action("show", "Computing rows", (run) => shownText(plan, count, truncate, vertical, run)),

  /** The first rows, with each cell as `show` spells it. */
  cells: ({ plan }: DataFrame, count: number) =>
    action("show", "Computing rows", async (run) => (await collectText(firstRows(plan, count), run)).rows),

  explain: ({ plan }: DataFrame) =>
    action("explain", undefined, async (run) => {
      await run.analyze(plan);
      const steps = explainPlan(plan, (step) => run.session.caches.has(step)).join("\n");
      // Courses tell students to look for Spark's name of the step that reads a cache.
      return steps.replace(/^( *(?:\+- )?)(.*) \(cached\)$/gm, "$1InMemoryTableScan of $2");
    }),

  isCached: ({ plan }: DataFrame) => activeSession().caches.has(plan),

  /** Equal for plans that compile to the same query, whatever their columns are called. */
  fingerprint: ({ plan }: DataFrame) =>
    action("sameSemantics", undefined, async (run) => {
      const relation = await run.analyze(plan);
      const ids = relation.fields.map(({ id }) => id);
      const query = selectFrom(ids, compile(relation, { columns: new Set(ids) }, new Set()));
      const stages = new Map<unknown, number>();
      const text = JSON.stringify(query, (key, value: unknown) => {
        if (key === "plan" || key === "reads") return undefined;
        if (stages.has(value)) return stages.get(value);
        if ((value as Partial<Fragment> | undefined)?.kind === "stage") stages.set(value, stages.size);
        return typeof value === "bigint" ? String(value) : value;
      });
      const numbers = new Map<string, number>();
      return text.replace(/'[^']*'|\bc\d+\b/g, (word) => {
        if (word.startsWith("'")) return word;
        if (!numbers.has(word)) numbers.set(word, numbers.size);
        return `c${numbers.get(word)}`;
      });
    }),
};
