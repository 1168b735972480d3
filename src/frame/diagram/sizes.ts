// The sizes that Spark's planner would guess for each step, from which it chooses whether to broadcast.
import type { NamedType, SqlType } from "../../data/types.ts";
import { findFiles } from "../../workspace/find-files.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { findParts } from "../expr/expression.ts";
import { readOf } from "../plan/layout.ts";
import { sourceOf } from "../plan/plan.ts";
import { rangeRows } from "../plan/scan.ts";
import type { Run } from "../run.ts";
import { aggregateOf, expressionsOf, isValues, ruleOf, type Step } from "./steps.ts";

const WIDTHS: Partial<Record<SqlType["kind"], number>> = {
  void: 1,
  boolean: 1,
  tinyint: 1,
  smallint: 2,
  int: 4,
  float: 4,
  date: 4,
  vector: 17,
  string: 20,
  binary: 100,
};
const ROW_OVERHEAD = 8;

function widthOf(type: SqlType): number {
  if (type.kind === "array") return widthOf(type.element);
  if (type.kind === "map") return widthOf(type.key) + widthOf(type.value);
  if (type.kind === "struct") return rowWidth(type.fields) - ROW_OVERHEAD;
  return type.kind === "decimal" && type.precision > 18 ? 16 : (WIDTHS[type.kind] ?? 8);
}

const rowWidth = (fields: readonly NamedType[]) =>
  fields.reduce((sum, { type }) => sum + widthOf(type), ROW_OVERHEAD);

/** The lower-case names that a step's expressions read. Undefined if they may read any column. */
export function namesRead({ plan }: Step): string[] | undefined {
  if (plan.kind === "join" && Array.isArray(plan.on))
    return plan.on.map((name: string) => name.toLowerCase());
  // The star of count(*) reads nothing.
  const isCount = (part: { kind: string; name?: string }) => part.kind === "call" && part.name === "count";
  const parts = expressionsOf(plan).flatMap((expr) =>
    findParts(
      expr,
      (part) =>
        ["column", "star", "position"].includes(part.kind) ||
        (isCount(part) && "args" in part && part.args[0]?.kind === "star"),
    ),
  );
  if (parts.some(({ kind }) => kind === "star" || kind === "position")) return undefined;
  return parts.flatMap((part) => (part.kind === "column" ? part.path.map((name) => name.toLowerCase()) : []));
}

/** The names that a step needs of its inputs, to give those that are `wanted` of it. Undefined means all. */
function namesNeeded(step: Step, wanted: ReadonlySet<string> | undefined): ReadonlySet<string> | undefined {
  const { plan } = step;
  const read = namesRead(step);
  if (!read) return undefined;
  if (plan.kind === "select" || plan.kind === "aggregate") return new Set(read);
  const goesByName =
    ["withColumns", "filter", "sort", "limit", "sample", "drop", "rename", "generate"].includes(plan.kind) ||
    (plan.kind === "join" && plan.on !== "natural") ||
    ruleOf(plan) === "layout";
  if (!goesByName || step.isCached) return undefined;
  if (plan.kind === "rename") read.push(plan.from.toLowerCase());
  return new Set([...(wanted ?? step.relation.fields.map(({ name }) => name.toLowerCase())), ...read]);
}

async function bytesOfFiles({ plan, relation }: Step, run: Run): Promise<number> {
  const { paths = [] } = readOf(plan) ?? {};
  const isLocal = paths.length > 0 && !paths.some(isRemotePath);
  const files = isLocal ? await findFiles(run.files, paths).catch(() => undefined) : undefined;
  if (files) return files.reduce((sum, { size }) => sum + size, 0);
  // Spark knows nothing of the size of rows that come from a program.
  const isFile = paths.length > 0 || (plan.kind === "scan" && sourceOf(plan).stretches);
  return isFile ? relation.extent.largestTable * rowWidth(relation.fields) : Infinity;
}

/**
 * Gives the bytes that `consumer` takes from one of its inputs. As in Spark, a filter or a grouping makes nothing smaller, a join
 * multiplies its sides, and columns that no later step reads do not count.
 */
export async function estimateSizes(
  steps: readonly Step[],
  run: Run,
): Promise<(input: Step, consumer: Step) => number> {
  const needed = new Map<Step, ReadonlySet<string> | undefined>();
  for (const step of steps.toReversed()) {
    const asked = step.consumers.map((consumer) => needed.get(consumer));
    const wanted =
      asked.length > 0 && asked.every(Boolean) ? new Set(asked.flatMap((own) => [...own!])) : undefined;
    needed.set(step, namesNeeded(step, wanted));
  }
  const rows = new Map<Step, number>();
  const bytes = (input: Step, consumer: Step) => {
    const isSubquery = consumer.links.some((link) => link.step === input && link.subquery);
    const names = isSubquery ? undefined : needed.get(consumer);
    const fields = input.relation.fields.filter(({ name }) => names?.has(name.toLowerCase()) ?? true);
    return rows.get(input)! * rowWidth(fields);
  };

  async function rowsOf(step: Step): Promise<number> {
    const { plan, relation } = step;
    const inputs = step.links.filter((link) => !link.subquery).map((link) => link.step);
    const [counts, width] = [inputs.map((input) => rows.get(input)!), rowWidth(relation.fields)];
    if (isValues(plan))
      return plan.kind === "toDF" && plan.input.kind === "union" ? plan.input.inputs.length : 1;
    if (plan.kind === "range") return (8 * rangeRows(plan)) / width;
    if (inputs.length === 0) return (await bytesOfFiles(step, run)) / width;
    if (plan.kind === "limit") return plan.count;
    if (plan.kind === "sample") return counts[0] * (plan.to - plan.from);
    if (plan.kind === "intersect") return Math.min(...counts);
    if (plan.kind === "union" || ruleOf(plan) === "unionByName")
      return counts.reduce((sum, own) => sum + own);
    if (plan.kind === "join" && plan.type !== "semi" && plan.type !== "anti")
      return (bytes(inputs[0], step) * bytes(inputs[1], step)) / width;
    const grouping = aggregateOf(plan);
    return grouping?.keys.length === 0 ? 1 : counts[0] * (grouping?.sets?.length ?? 1);
  }
  for (const step of steps) rows.set(step, await rowsOf(step));
  return bytes;
}

/** A size as Spark's settings spell it, such as `10485760b` or `10MB`. */
export function bytesOfSetting(text: string): number {
  const [, amount = "-1", unit = ""] = /^(-?\d+)\s*([kmgtp]?)b?$/i.exec(text.trim()) ?? [];
  return Number(amount) * 1024 ** (unit ? "kmgtp".indexOf(unit.toLowerCase()) + 1 : 0);
}
