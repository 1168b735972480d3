// The saved tables that a session has open. Each is one plan for as long as its files stay the same, so that caching
// it serves every query of it.
import { sameType } from "../data/types.ts";
import { columnAt } from "./expr/expression.ts";
import { supersede, upToDate } from "./follow.ts";
import { select, type Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";

/** Once `version` differs, the frames, views and caches over the table move on to its new rows, as in Spark. */
export async function openOnce(
  key: string,
  version: string,
  open: () => Promise<Plan>,
  run: Run,
): Promise<Plan> {
  const { savedTables } = run.session;
  if (savedTables.get(key)?.version === version) return savedTables.get(key)!.plan;
  const plan = await open();
  const { fields } = await run.analyze(plan);
  // Another run may have opened it meanwhile.
  const known = savedTables.get(key);
  if (known?.version === version) return known.plan;
  savedTables.set(key, { version, plan });
  if (!known) return plan;
  const places = (await run.analyze(known.plan)).fields.map(({ name, type }) =>
    fields.findIndex((field) => field.name === name && sameType(field.type, type)),
  );
  await moveCache(known.plan, plan, run);
  // A frame keeps its columns, so it cannot follow a table that has lost one.
  if (places.includes(-1)) return plan;
  const isSame = places.length === fields.length && places.every((place, at) => place === at);
  supersede(known.plan, isSame ? plan : select(plan, places.map(columnAt)));
  const stale: Plan[] = [];
  run.session.caches.take((cached) => (cached && upToDate(cached) !== cached && stale.push(cached), false));
  for (const cached of stale) await moveCache(cached, upToDate(cached), run);
  return plan;
}

/** If the old plan is cached, the new one is instead. */
export async function moveCache(old: Plan, next: Plan, { session }: Run): Promise<void> {
  if (old === next || !session.caches.has(old)) return;
  session.cache(next);
  await session.uncache(old);
}
