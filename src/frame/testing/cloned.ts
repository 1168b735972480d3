import { DataFrame } from "../data-frame.ts";
import { analyze } from "../plan/analyze.ts";
import { inputsOf, type Plan } from "../plan/plan.ts";

const PLAIN = [Object, Array, Date, RegExp, Map, Set].map(({ prototype }) => prototype);

/** Throws at a function, or at an object that would lose its class in a structured clone. */
export function requireData(value: unknown, path = "plan", seen = new Set()): void {
  if (Object(value) !== value || seen.has(value) || ArrayBuffer.isView(value)) return;
  seen.add(value);
  if (!PLAIN.includes(Object.getPrototypeOf(value))) throw new Error(`${path} is not plain data.`);
  const members = value instanceof Map || value instanceof Set ? [...value] : (value as object);
  for (const [key, member] of Object.entries(members)) requireData(member, `${path}.${key}`, seen);
}

/** Gives `use` a structured clone of the frame's plan, and then checks that what its rules gave is data too. */
export async function withClone<T>(frame: DataFrame, use: (clone: DataFrame) => Promise<T>): Promise<T> {
  const clone = structuredClone(frame.plan);
  const result = await use(new DataFrame(clone));
  const [plans, seen] = [new Set<Plan>([clone]), new Set()];
  for (const plan of plans)
    for (const next of [...inputsOf(plan), analyze(plan).standsFor?.plan ?? plan]) plans.add(next);
  // The original comes last, since it must keep the targets of the clone's handles alive until here.
  for (const plan of [...plans, frame.plan]) requireData(plan, plan.kind, seen);
  return result;
}
