import { countOf, KindlingError } from "../../core/errors.ts";
import { VOID } from "../../data/types.ts";
import {
  alias,
  columnAt,
  columnNamed,
  findParts,
  rewrite,
  type Call,
  type Expr,
} from "../expr/expression.ts";
import { compute, hasAggregate, resolve } from "../expr/resolve.ts";
import { newFieldId, sameName, type Field } from "../expr/scope.ts";
import { generatedColumns, isGenerator, type Generated } from "../functions/generators.ts";
import { definePlan } from "../rules.ts";
import { selectFrom } from "./fragment.ts";
import { select, type Plan, type PlanOf } from "./plan.ts";
import { expandStars } from "../expr/stars.ts";
import { inputFor, renumbered, withoutRowId, type Relation, type Step } from "./relation.ts";
import { sessionWindowsIn, withSessionWindowApart } from "./session-windows.ts";

export function generateStep({ generator, names, qualifier }: PlanOf<"generate">, input: Relation): Step {
  const { name } = generator;
  const written = expandStars(generator.args, input.fields);
  let lists: Generated[] = [];
  const value = compute(input, (scope) => {
    const args = written.map((arg) => resolve(arg, scope));
    lists = generatedColumns(args, { name, distinct: false, scope, call: generator, written });
    return { sql: "", type: VOID, name: args.map((arg) => arg.name).join(", ") };
  });
  if (names && names.length !== lists.length) {
    throw new KindlingError(
      `${name}() makes ${countOf(lists.length, "column")} here, but was given ${countOf(names.length, "name")}.`,
    );
  }
  const isOuter = name.endsWith("outer");
  const added = lists.map((list, at): Field => ({
    id: newFieldId(),
    name: names?.[at] ?? list.name,
    type: list.type,
    nullable: isOuter || list.nullable,
    metadata: list.metadata,
    qualifier,
  }));
  // Lists are unnested side by side and padded with nulls, so one of length 1 keeps a row that has no items.
  const unnested = [
    ...lists.map(({ list }, at) => `unnest(${list}) AS ${added[at].id}`),
    ...(isOuter ? ["unnest([1]) AS padding"] : []),
  ];
  return {
    fields: [...input.fields, ...added],
    hidden: input.hidden,
    epoch: input.epoch + 1,
    detail: `${name}(${value.name})`,
    query({ columns }, caches) {
      const passed = withoutRowId(columns).filter((id) => !added.some((field) => field.id === id));
      const from = inputFor([value], input, { columns: new Set(passed) }, caches);
      return renumbered(selectFrom([...passed, ...unnested], from), columns);
    },
  };
}

const isTimeWindow = (expr: Expr) => expr.kind === "call" && expr.name === "window";
const timeWindowsIn = (expr: Expr) => findParts(expr, isTimeWindow) as Call[];

/** Unlike the other generators, window() may be a key or part of an expression. It moves into a generate step below. */
function withTimeWindowApart(
  plan: PlanOf<"select" | "aggregate">,
  fields: readonly Field[],
): Plan | undefined {
  const keys = plan.kind === "aggregate" && plan.keys !== "all" ? plan.keys : [];
  const [generator, ...others] = [...keys, ...plan.items].flatMap(timeWindowsIn);
  if (!generator) return undefined;
  const spelling = (call: Expr) =>
    JSON.stringify(call, (key, value) => (key === "frame" ? undefined : value));
  if (others.some((other) => spelling(other) !== spelling(generator)))
    throw new KindlingError("A step can use one window() of time. Add the other in a step of its own.");
  const scratch = fields.some(({ name }) => sameName(name, "window")) ? "\0window" : "window";
  const input: Plan = { kind: "generate", input: plan.input, generator, names: [scratch] };
  const replaced = (expr: Expr) =>
    rewrite(expr, (part) => (isTimeWindow(part) ? alias(columnNamed(scratch), "window") : undefined));
  const all = (exprs: readonly Expr[]) => expandStars(exprs, fields).map(replaced);
  if (plan.kind === "select") return select(input, all(plan.items));
  return { ...plan, input, keys: plan.keys === "all" ? "all" : all(keys), items: all(plan.items) };
}

function generatorIn(item: Expr): Pick<PlanOf<"generate">, "generator" | "names"> | undefined {
  const inner = item.kind === "alias" ? item.value : item;
  if (inner.kind !== "call" || !isGenerator(inner.name) || isTimeWindow(inner)) return undefined;
  return { generator: inner, names: item.kind === "alias" ? [item.name, ...(item.others ?? [])] : undefined };
}

/** A select that holds a generator, as a step that generates and then a plain select. Undefined for other plans. */
export function withGeneratorApart(plan: Plan, fields: readonly Field[]): Plan | undefined {
  if (plan.kind === "withColumns") {
    const added = plan.columns.map(({ name, value }) => alias(value, name));
    if (
      !added.some(
        (item) => generatorIn(item) || timeWindowsIn(item).length + sessionWindowsIn(item).length > 0,
      )
    )
      return undefined;
    const kept = fields.map(
      ({ name }, at) => added[plan.columns.findIndex((own) => sameName(own.name, name))] ?? columnAt(at),
    );
    return select(plan.input, [...kept, ...added.filter((item) => !kept.includes(item))]);
  }
  if (plan.kind !== "select" && plan.kind !== "aggregate") return undefined;
  const windowed = withSessionWindowApart(plan, fields) ?? withTimeWindowApart(plan, fields);
  if (windowed || !plan.items.some(generatorIn)) return windowed;
  const items = expandStars(plan.items, fields);
  if (plan.kind === "aggregate") return withAggregatesFirst(items, (all) => ({ ...plan, items: all }));
  const place = items.findIndex(generatorIn);
  const { generator, names } = generatorIn(items[place])!;
  if (generator.args.some(hasAggregate)) return withAggregatesFirst(items, (all) => select(plan.input, all));
  const generated: Plan = { kind: "generate", input: plan.input, generator, names };
  return selectGenerated(generated, items, place, fields.length);
}

/** `items`, with the generated columns at `place`. Those are the input's columns from `first` on. */
const selectGenerated = definePlan(
  "selectGenerated",
  (input, fields, items: readonly Expr[], place: number, first: number) => {
    // Temporary names keep them from shadowing the other items' columns.
    const names = fields.map(({ name, id }, at) => (at < first ? name : `\0${id}`));
    const generated = fields.slice(first).map(({ name }, at) => alias(columnAt(first + at), name));
    return select({ kind: "toDF", input, names }, items.toSpliced(place, 1, ...generated));
  },
);

/** As in `explode(collect_list(x))`: the aggregates are computed, and the generator works on their rows. */
function withAggregatesFirst(items: readonly Expr[], aggregate: (items: Expr[]) => Plan): Plan {
  const place = items.findIndex(generatorIn);
  const { generator } = generatorIn(items[place])!;
  const summed = aggregate([...items.toSpliced(place, 1), ...generator.args]);
  const onResult = { ...generator, args: generator.args.map((_, at) => columnAt(items.length - 1 + at)) };
  const others = items.slice(1).map((_, at) => columnAt(at));
  const generating = rewrite(items[place], (part) => (part === generator ? onResult : undefined));
  return select(summed, others.toSpliced(place, 0, generating));
}
