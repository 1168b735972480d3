import { hasAggregate } from "../expr/resolve.ts";
import { targetOf } from "../handle.ts";
import { PLAN_RULES } from "../rules.ts";
import { aggregateStep } from "./aggregate.ts";
import { distinctStep } from "./distinct.ts";
import { generateStep, withGeneratorApart } from "./generate.ts";
import { joinStep, withFilterApart } from "./join.ts";
import { setStep } from "./set-operations.ts";
import { filterStep } from "./filter.ts";
import { mapBatchesStep } from "./map-batches.ts";
import { limitStep, sortStep } from "./order.ts";
import { inputsOf, type MapBatches, type Plan } from "./plan.ts";
import { dropStep, qualifyStep, renameStep, selectStep, toDfStep, withColumnsStep } from "./project.ts";
import type { Relation, Step } from "./relation.ts";
import { resampleStep, sampleStep } from "./sample.ts";
import { rangeStep, scanStep } from "./scan.ts";

const relations = new WeakMap<Plan, Relation>();

/** Resolves a plan's names and types, once. It reads no rows. May throw `NeedsEngine`. */
export function analyze(plan: Plan): Relation {
  let relation = relations.get(plan);
  if (relation) return relation;
  const step = stepOf(plan);
  const beneath = [...inputsOf(plan).map(analyze), step.standsFor].flatMap((input) => input?.notices ?? []);
  const notices = [...new Set([...beneath, ...(plan.kind === "notice" ? [plan] : [])])];
  relations.set(plan, (relation = { ...step, plan, notices }));
  return relation;
}

function stepOf(plan: Plan): Step {
  if (plan.kind === "scan") return scanStep(plan);
  if (plan.kind === "range") return rangeStep(plan);
  if (plan.kind === "table") return passing(analyze(plan.target()));
  if (plan.kind === "join") {
    const [left, right] = [analyze(plan.left), analyze(plan.right)];
    const filtered = withFilterApart(plan, left, right);
    return filtered ? passing(analyze(filtered)) : joinStep(plan, left, right);
  }
  if ("inputs" in plan) return setStep(plan, plan.inputs.map(analyze));
  const input = analyze(plan.input);
  const generating = withGeneratorApart(plan, input.fields);
  if (generating) return passing(analyze(generating));
  switch (plan.kind) {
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
      return mapBatchesStep(
        "work" in plan ? { ...plan, ...(targetOf(plan.work) as Pick<MapBatches, "compute">) } : plan,
        input,
      );
    case "derived":
      return passing(
        analyze(
          "rule" in plan ? PLAN_RULES.apply(plan, plan.input, input.fields) : plan.expand(input.fields),
        ),
      );
    case "notice":
      return passing(input);
  }
}

/** A node that only stands for another. */
function passing(relation: Relation): Step {
  return { ...relation, standsFor: relation, compile: (demand, run) => run.compile(relation, demand) };
}
