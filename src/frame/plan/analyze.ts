import { hasAggregate } from "../expr/resolve.ts";
import { PLAN_RULES } from "../rules.ts";
import { aggregateStep } from "./aggregate.ts";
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
import { smallTableOf } from "./small-tables.ts";

type Primitive = Exclude<Plan, { kind: "derived" | "notice" }>;

const relations = new WeakMap<Plan, Relation>();

/** Resolves a plan's names and types, once. It reads no rows. May throw `NeedsEngine`. */
export function analyze(plan: Plan): Relation {
  const known = relations.get(plan);
  if (known) return known;
  const inputs = inputsOf(plan).map(analyze);
  const expansion = expand(plan, inputs);
  const standsFor = expansion && analyze(expansion);
  const step: Step = standsFor
    ? { ...standsFor, query: (demand, caches) => compile(standsFor, demand, caches) }
    : stepOf(plan as Primitive, inputs);
  const notices = new Set([...inputs, standsFor].flatMap((input) => input?.notices ?? []));
  if (plan.kind === "notice") notices.add(plan);
  const small = standsFor ? standsFor.small : smallTableOf(plan, step, inputs);
  const relation = { ...step, small, plan, standsFor, notices: [...notices] };
  relations.set(plan, relation);
  return relation;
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
