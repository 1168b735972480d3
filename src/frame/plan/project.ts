import { countOf, KindlingError } from "../../core/errors.ts";
import { FILE_NAME } from "../../data/partitions.ts";
import { ROW_ID } from "../../data/source.ts";
import { alias, call, literal, rewrite, type Expr } from "../expr/expression.ts";
import { fieldsNamed, fieldsWithId, placesNamed, withFieldsAt, withoutFields } from "../expr/find-fields.ts";
import { expandStars } from "../expr/stars.ts";
import { compute, LATERAL, outputName, resolve, tryCompute } from "../expr/resolve.ts";
import { newFieldId, traitsOf, type Field } from "../expr/scope.ts";
import { aboutRows } from "./compile.ts";
import { selectFrom } from "./fragment.ts";
import { hiddenAfter, noteChange } from "./hidden-columns.ts";
import type { PlanOf } from "./plan.ts";
import {
  compile,
  inputFor,
  isOfOneRow,
  orderAfterWindows,
  renumbered,
  withoutRowId,
  type Named,
  type Relation,
  type Step,
} from "./relation.ts";
import { selectFormulas, type Formula } from "./wide-select.ts";
import { windowRun, type Selected } from "./window-runs.ts";

const selections = new WeakMap<Step, Selected>();
const selectedBy = (relation: Relation) => selections.get(relation);

/** Gives each computed column an id, and writes only those that are demanded. */
class Projection {
  private readonly computed = new Map<string, Named & Formula>();

  constructor(private readonly input: Relation) {}

  add(expr: Expr, name?: string): Field {
    let columnTypes!: Formula["columnTypes"];
    const value = compute(this.input, (scope) => (({ columnTypes } = scope), resolve(expr, scope)));
    const id = value.field?.id ?? newFieldId();
    if (!value.field) this.computed.set(id, { ...value, id, columnTypes });
    const qualifier = expr.kind === "column" && name === undefined ? value.field?.qualifier : undefined;
    const origins = value.field?.origins;
    return { id, name: name ?? outputName(expr, value), ...traitsOf(value), qualifier, origins };
  }

  /** The input's columns, with others at some places. */
  changing(changes: ReadonlyMap<number, Field>): Step {
    const { fields } = this.input;
    const places = [...changes.keys()].filter((at) => at < fields.length).toSorted((a, b) => a - b);
    return this.step(
      withFieldsAt(fields, changes),
      places.map((at) => fields[at]),
      [...changes.values()],
    );
  }

  /** `gone` lists the input's columns that may be missing from `fields`, and `added` those that may be new. */
  step(fields: readonly Field[], gone = this.input.fields, added = fields): Step {
    const { input, computed } = this;
    const values = [...computed.values()];
    const windows = values.filter(({ windowOrders }) => windowOrders?.length);
    const step: Step = {
      fields,
      sortsRows: windows.length > 0,
      get hidden() {
        return hiddenAfter(step);
      },
      rowStep: values.every(isOfOneRow) ? { input, values } : undefined,
      epoch: input.epoch,
      query(demand, caches) {
        const passed = [...demand.columns].filter((id) => !computed.has(id));
        const made = values.filter(({ id }) => demand.columns.has(id));
        const run =
          windows.length > 0 &&
          demand.columns.size > 0 &&
          windowRun({ input, values }, demand.columns, selectedBy, caches);
        if (run) {
          const from = inputFor(
            [run.added],
            run.input,
            { columns: new Set() },
            caches,
            orderAfterWindows(windows),
          );
          return renumbered(selectFrom(withoutRowId(demand.columns), from), demand.columns);
        }
        if (windows.length > 0 && demand.anyOrder && !demand.columns.has(ROW_ID)) {
          const from = inputFor(made, input, { columns: new Set(passed) }, caches, "any");
          return selectFormulas(passed, made, from, aboutRows(input, {}));
        }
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
          return renumbered(selectFormulas(kept, made, from, aboutRows(input, {})), demand.columns);
        }
        if (made.length === 0) return compile(input, demand, caches);
        const from = inputFor(made, input, { ...demand, columns: new Set(passed) }, caches);
        return selectFormulas(passed, made, from, aboutRows(input, demand));
      },
    };
    selections.set(step, { input, values });
    noteChange(step, { input, gone }, added);
    return step;
  }
}

/** Spark's lateral aliases: an item may use the name of an earlier one, where the input has no such column. */
export function withLateralAliases(items: readonly Expr[], fields: readonly Field[]): Expr[] {
  if (items.length === 1) return [...items];
  const earlier = new Map<string, Expr>();
  const qualifiers = new Set(fields.map(({ qualifier }) => qualifier?.toLowerCase()));
  const isNew = (name: string) =>
    placesNamed(fields, name).length === 0 && !qualifiers.has(name.toLowerCase());
  return items.map((written) => {
    const item = rewrite(written, (part) => {
      const value = part.kind === "column" && !part.frame && earlier.get(part.path[0].toLowerCase());
      if (!value) return undefined;
      const named = alias(value, `${LATERAL}(${part.path[0]})`);
      return part.path.slice(1).reduce((owner, name) => call("getfield", owner, literal(name)), named);
    });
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
  const changes = new Map<number, Field>();
  const added: Field[] = [];
  for (const [at, item] of items.entries()) {
    const field = projection.add(item, columns[at].name);
    const places = placesNamed(input.fields, field.name).filter((place) => !changes.has(place));
    for (const place of places) changes.set(place, field);
    if (places.length === 0) added.push(field);
  }
  added.forEach((field, at) => changes.set(input.fields.length + at, field));
  return projection.changing(changes);
}

export function dropStep({ names, columns = [] }: PlanOf<"drop">, input: Relation): Step {
  const { fields } = input;
  const ids = columns.flatMap((column) => tryCompute(input, column)?.field?.id ?? []);
  const dropped = new Set([
    ...names.flatMap((name) => fieldsNamed(fields, name)),
    ...ids.flatMap((id) => fieldsWithId(fields, id).filter((field) => field.id === id)),
  ]);
  return new Projection(input).step(withoutFields(fields, dropped), [...dropped], []);
}

export function renameStep({ from, to }: PlanOf<"rename">, input: Relation): Step {
  const { fields } = input;
  return new Projection(input).changing(
    new Map(placesNamed(fields, from).map((at) => [at, { ...fields[at], name: to }])),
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
    ...new Projection(input).step(
      input.fields.map((field) => ({ ...field, qualifier, origins: undefined })),
      [],
    ),
    hidden: input.hidden.filter(({ name }) => name === FILE_NAME),
  };
}
