import { countOf, KindlingError } from "../../core/errors.ts";
import { FILE_NAME } from "../../data/partitions.ts";
import { alias, call, literal, rewrite, type Expr } from "../expr/expression.ts";
import { expandStars } from "../expr/stars.ts";
import { computeExpr, LATERAL, outputName, tryCompute } from "../expr/resolve.ts";
import { newFieldId, sameName, traitsOf, type Field } from "../expr/scope.ts";
import { selectFrom } from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import {
  compile,
  define,
  inputFor,
  orderAfterWindows,
  renumbered,
  withoutRowId,
  type Named,
  type Relation,
  type Step,
} from "./relation.ts";

/** Gives each computed column an id, and writes only those that are demanded. */
class Projection {
  private readonly computed = new Map<string, Named>();

  constructor(private readonly input: Relation) {}

  add(expr: Expr, name?: string): Field {
    const value = computeExpr(this.input, expr);
    const id = value.field?.id ?? newFieldId();
    if (!value.field) this.computed.set(id, { ...value, id });
    const qualifier = expr.kind === "column" && name === undefined ? value.field?.qualifier : undefined;
    const origins = value.field?.origins;
    return { id, name: name ?? outputName(expr, value), ...traitsOf(value), qualifier, origins };
  }

  step(fields: readonly Field[]): Step {
    const { input, computed } = this;
    const isShadowed = (field: Field, others: readonly Field[]) =>
      others.some(
        ({ name, qualifier }) =>
          sameName(name, field.name) && (!field.origins || qualifier === field.qualifier),
      );
    const dropped = input.fields.filter((field) => !isShadowed(field, fields));
    const windows = [...computed.values()].filter(({ windowOrders }) => windowOrders?.length);
    return {
      fields,
      sortsRows: windows.length > 0,
      hidden: [...dropped, ...input.hidden.filter((field) => !isShadowed(field, input.fields))],
      epoch: input.epoch,
      query(demand, caches) {
        const passed = [...demand.columns].filter((id) => !computed.has(id));
        const made = [...computed.values()].filter(({ id }) => demand.columns.has(id));
        // The order must be the same whichever columns are read, but counting needs none.
        if (windows.length > 0 && demand.columns.size > 0) {
          const kept = withoutRowId(passed);
          const from = inputFor(
            [...made, ...windows],
            input,
            { columns: new Set(kept) },
            caches,
            orderAfterWindows(windows),
          );
          return renumbered(selectFrom([...kept, ...made.map(define)], from), demand.columns);
        }
        if (made.length === 0) return compile(input, demand, caches);
        const from = inputFor(made, input, { ...demand, columns: new Set(passed) }, caches);
        return selectFrom([...passed, ...made.map(define)], from);
      },
    };
  }
}

/** Spark's lateral aliases: an item may use the name of an earlier one, where the input has no such column. */
export function withLateralAliases(items: readonly Expr[], fields: readonly Field[]): Expr[] {
  const earlier = new Map<string, Expr>();
  return items.map((written) => {
    const item = rewrite(written, (part) => {
      const value = part.kind === "column" && !part.frame && earlier.get(part.path[0].toLowerCase());
      if (!value) return undefined;
      const named = alias(value, `${LATERAL}(${part.path[0]})`);
      return part.path.slice(1).reduce((owner, name) => call("getfield", owner, literal(name)), named);
    });
    const isNew = (name: string) =>
      !fields.some((field) => sameName(field.name, name) || sameName(field.qualifier, name));
    if (item.kind === "alias" && isNew(item.name)) earlier.set(item.name.toLowerCase(), item.value);
    return item;
  });
}

export function selectStep(items: readonly Expr[], input: Relation): Step {
  const projection = new Projection(input);
  return projection.step(
    withLateralAliases(expandStars(items, input.fields, input.hidden), input.fields).map((item) =>
      item.kind === "position" ? input.fields[item.index] : projection.add(item),
    ),
  );
}

export function withColumnsStep({ columns }: PlanOf<"withColumns">, input: Relation): Step {
  const projection = new Projection(input);
  const items = withLateralAliases(
    columns.map(({ name, value }) => alias(value, name)),
    input.fields,
  );
  const added = items.map((item, at) => projection.add(item, columns[at].name));
  const replaced = input.fields.map((field) => added.find(({ name }) => sameName(name, field.name)) ?? field);
  return projection.step([...replaced, ...added.filter((field) => !replaced.includes(field))]);
}

export function dropStep({ names, columns = [] }: PlanOf<"drop">, input: Relation): Step {
  const ids = columns.map((column) => tryCompute(input, column)?.field?.id);
  const isDropped = (field: Field) =>
    ids.includes(field.id) || names.some((name) => sameName(name, field.name));
  return new Projection(input).step(input.fields.filter((field) => !isDropped(field)));
}

export function renameStep({ from, to }: PlanOf<"rename">, input: Relation): Step {
  return new Projection(input).step(
    input.fields.map((field) => (sameName(field.name, from) ? { ...field, name: to } : field)),
  );
}

export function toDfStep({ names }: PlanOf<"toDF">, input: Relation): Step {
  if (names.length !== input.fields.length) {
    throw new KindlingError(
      `toDF needs a name for each of ${countOf(input.fields.length, "column")}, but was given ${names.length}.`,
    );
  }
  return new Projection(input).step(input.fields.map((field, at) => ({ ...field, name: names[at] })));
}

/** A view or subquery shows its own columns only, though its rows still know their files. */
export function qualifyStep({ qualifier }: PlanOf<"qualify">, input: Relation): Step {
  return {
    ...new Projection(input).step(input.fields.map((field) => ({ ...field, qualifier, origins: undefined }))),
    hidden: input.hidden.filter(({ name }) => name === FILE_NAME),
  };
}
