import { outerColumnCount } from "../expr/columns.ts";
import { withinStack } from "../expr/chains.ts";
import { hasAggregate } from "../expr/resolve.ts";
import { PLAN_RULES } from "../rules.ts";
import { aggregateStep } from "./aggregate.ts";
import { underDialectOf } from "./dialects.ts";
import { distinctStep } from "./distinct.ts";
import { generateStep, withGeneratorApart } from "./generate.ts";
import { joinStep, withFilterApart } from "./join.ts";
import { setStep } from "./set-operations.ts";
import { filterStep } from "./filter.ts";
import { mapBatchesStep } from "./map-batches.ts";
import { limitStep, sortStep } from "./order.ts";
import { inputsOf, type Plan } from "./plan.ts";
import { dropStep, qualifyStep, renameStep, selectStep, toDfStep, withColumnsStep } from "./project.ts";
import { compile, type Relation, type Step } from "./relation.ts";
import { resampleStep, sampleStep } from "./sample.ts";
import { rangeStep, scanStep } from "./scan.ts";
import { smallTableOf, sourceRows } from "./small-tables.ts";

type Primitive = Exclude<Plan, { kind: "derived" | "notice" }>;

const relations = new WeakMap<Plan, Relation>();

/** The steps that bring several rows together, which is where a query's time goes. */
const COMBINING = ["join", "union", "intersect", "except", "aggregate", "distinct", "sort", "mapBatches"];

let nextSerial = 1;

/** Resolves a plan's names and types, once. It reads no rows. May throw `NeedsEngine`. */
export function analyze(plan: Plan): Relation {
  // With a list, since a plan may be deeper than the stack.
  for (const waiting = [plan]; !relations.has(plan);) {
    const next = waiting.at(-1)!;
    const unresolved = inputsOf(next).filter((input) => !relations.has(input));
    for (const input of unresolved.toReversed()) waiting.push(input);
    if (unresolved.length > 0) continue;
    if (!relations.has(next))
      relations.set(
        next,
        withinStack(() => underDialectOf(next, () => relationOf(next))),
      );
    waiting.pop();
  }
  return relations.get(plan)!;
}

function relationOf(plan: Plan): Relation {
  const [inputs, outerColumns] = [inputsOf(plan).map(analyze), outerColumnCount()];
  const expansion = expand(plan, inputs);
  const standsFor = expansion && analyze(expansion);
  const step: Step = standsFor
    ? {
        ...standsFor,
        rowStep: { input: standsFor, values: [] },
        query: (demand, caches) => compile(standsFor, demand, caches),
      }
    : stepOf(plan as Primitive, inputs);
  const read = standsFor ? [standsFor] : inputs;
  const notices = new Set([...inputs, standsFor].flatMap((input) => input?.notices ?? []));
  if (plan.kind === "notice") notices.add(plan);
  const combines =
    COMBINING.includes(plan.kind) || step.sortsRows || (plan.kind === "select" && step.grouped);
  const total = (count: "steps" | "combining", own: unknown) =>
    read.reduce((sum, { extent }) => sum + extent[count], own && !standsFor ? 1 : 0);
  const extent = {
    serial: nextSerial++,
    steps: total("steps", inputs.length),
    combining: total("combining", combines),
    largestTable: read.reduce((rows, input) => Math.max(rows, input.extent.largestTable), sourceRows(plan)),
    isCorrelated: outerColumnCount() > outerColumns || read.some((input) => input.extent.isCorrelated),
  };
  return Object.assign(step, {
    small: standsFor ? standsFor.small : smallTableOf(plan, step, inputs),
    rowStep: step.rowStep?.input === read[0] ? step.rowStep : undefined,
    plan,
    extent,
    standsFor,
    notices: [...notices],
  });
}

/** A relation and all that it reads, each once, with rules replaced by what they stand for. Subqueries are left out. */
export function relationsIn(relation: Relation): Set<Relation> {
  const found = new Set([relation]);
  for (const { plan, standsFor } of found)
    for (const input of standsFor ? [standsFor] : inputsOf(plan).map(analyze)) found.add(input);
  return found;
}

/** The simpler plan that a node stands for, if there is one. */
function expand(plan: Plan, [input, right]: readonly Relation[]): Plan | undefined {
  if (plan.kind === "derived") return PLAN_RULES.apply(plan, plan.input, input.fields);
  if (plan.kind === "notice") return plan.input;
  if (plan.kind === "join") return withFilterApart(plan, input, right);
  return "input" in plan ? withGeneratorApart(plan, input.fields) : undefined;
}

function stepOf(plan: Primitive, inputs: readonly Relation[]): Step {
  const [input] = inputs;
  if ("inputs" in plan) return setStep(plan, inputs);
  switch (plan.kind) {
    case "scan":
      return scanStep(plan);
    case "range":
      return rangeStep(plan);
    case "join":
      return joinStep(plan, input, inputs[1]);
    case "select":
      return plan.items.some(hasAggregate)
        ? aggregateStep({ keys: [], items: plan.items }, input)
        : selectStep(plan.items, input);
    case "withColumns":
      return withColumnsStep(plan, input);
    case "drop":
      return dropStep(plan, input);
    case "rename":
      return renameStep(plan, input);
    case "toDF":
      return toDfStep(plan, input);
    case "qualify":
      return qualifyStep(plan, input);
    case "filter":
      return filterStep(plan, input);
    case "aggregate":
      return aggregateStep(plan, input);
    case "distinct":
      return distinctStep(plan, input);
    case "generate":
      return generateStep(plan, input);
    case "sort":
      return sortStep(plan, input);
    case "limit":
      return limitStep(plan, input);
    case "sample":
      return sampleStep(plan, input);
    case "resample":
      return resampleStep(plan, input);
    case "mapBatches":
      return mapBatchesStep(plan, input);
  }
}
