import * as v from "valibot";
import { didYouMean, KindlingError } from "../../core/errors.ts";
import { isNumeric, isTime, STRING, typeName, type SqlType } from "../../data/types.ts";
import { alias, allOf, call, cast, columnAt, columnNamed } from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { localSource } from "../../frame/io/local-rows.ts";
import { scan, select, type Plan } from "../../frame/plan/plan.ts";
import { parseExpressionText } from "../../frame/expression-text.ts";
import { definePlan } from "../../frame/rules.ts";
import { StructField, StructType } from "../../frame/schema.ts";
import { parseTypeText } from "../../frame/sql/parse-type.ts";
import { findField } from "../columns.ts";
import { ownKind } from "../params.ts";
import { SAVED_STRING } from "../persistence/data-types.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import type { Operation as RowOperation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";
import { HELPER_PREFIX, Preparation, type Operation } from "./preparation.ts";

type Lookup = Operation & { kind: "lookup" };

const KIND = ownKind("RowSteps", {});

const recipes = new WeakMap<Plan, string>();
const tables = new WeakMap<Lookup, Plan>();

/** @internal Notes that a recipe's steps have been applied to these rows, so that its model does not apply them again. */
export function markPrepared(plan: Plan, recipe: readonly string[]): void {
  if (recipe.length > 0) recipes.set(plan, JSON.stringify(recipe));
}

/** A model's first stage: the training table's steps, with the means and lookup tables that they used. */
export class RowSteps extends Transformer {
  /** @internal */
  readonly preparation: Preparation;

  /** @internal */
  constructor(preparation: Preparation, uid?: string) {
    super(KIND, {}, uid);
    this.preparation = preparation;
  }

  /** The steps that it takes, in the Data screen's words. */
  get steps(): string[] {
    const texts = this.preparation.operations.map(({ step }) => step.text);
    return texts.filter((text, at) => text !== texts[at - 1]);
  }

  /** A sentence that says where the input starts, if that is after a step such as a group. */
  get inputNote(): string | undefined {
    const { startsAfter } = this.preparation;
    return (
      startsAfter &&
      `The model's input starts after the step "${startsAfter}", which cannot be taken one row at a time. Give it rows as they are after that step.`
    );
  }

  /** Its uid and its steps. */
  override toString(): string {
    return [`${this.name}: uid=${this.uid}`, ...this.steps, this.inputNote ?? []].flat().join("; ");
  }

  /** @internal Whether the rows come from the training table after its steps. */
  isTakenBy(plan: Plan): boolean {
    if (recipes.has(plan)) return recipes.get(plan) === JSON.stringify(this.preparation.recipe);
    return "input" in plan && this.isTakenBy(plan.input);
  }

  /** @internal */
  override rowOperations(): RowOperation[] {
    return [{ inputs: [], outputs: [], preparation: this.preparation }];
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[]): Plan {
    if (this.isTakenBy(input)) return input;
    const { inputs, operations } = this.preparation;
    const names = fields.map(({ name }) => name);
    const missing = inputs.find(({ name }) => !findField(fields, name));
    if (missing) {
      const way = this.inputNote ?? "Give it the rows as they are before any step.";
      throw new KindlingError(
        `The model reads "${missing.name}", which is missing.${didYouMean(missing.name, names)} ${way}`,
      );
    }
    const typeOf = (name: string) => findField(fields, name)!.type;
    const parsed = new Set(
      inputs.filter((own) => isParsed(own, typeOf(own.name))).map(({ name }) => name.toLowerCase()),
    );
    // A formula's meaning depends on its columns' types.
    const columns = inputs
      .filter((own) => !isParsed(own, typeOf(own.name)) && needsCast(typeOf(own.name), own.type))
      .map(({ name, type }) => ({ name, value: cast(columnNamed(name), parseTypeText(type)) }));
    const typed: Plan =
      columns.length > 0 && operations.length > 0 ? { kind: "withColumns", input, columns } : input;
    const prepared = operations.reduce((plan, operation): Plan => {
      if (operation.kind === "lookup")
        return withLookup(
          without(
            plan,
            operation.columns.map(({ name }) => name),
          ),
          operation,
        );
      if (operation.kind === "rename") {
        const { from, to } = operation;
        if (parsed.delete(from.toLowerCase())) parsed.add(to.toLowerCase());
        return { kind: "rename", input: sameName(from, to) ? plan : without(plan, [to]), from, to };
      }
      const { name, sql, type, step } = operation;
      const isDone = step.kind === "retype" && parsed.has(name.toLowerCase());
      if (isDone && type === "string") return plan;
      parsed.delete(name.toLowerCase());
      const value = isDone ? cast(columnNamed(name), parseTypeText(type)) : parseExpressionText(sql);
      return { kind: "withColumns", input: plan, columns: [{ name, value }] };
    }, typed);
    return withoutHelpers(prepared);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    return writer.data({ preparation: SAVED_STRING }, { preparation: JSON.stringify(this.preparation) });
  }
}

/** @internal Text that a step would parse may arrive as a number or date, whose own text the step could misread. */
export function isParsed({ parsedAs }: Preparation["inputs"][number], given: SqlType): boolean {
  if (!parsedAs) return false;
  const wanted = parseTypeText(parsedAs);
  return isNumeric(wanted) ? isNumeric(given) : isTime(wanted) ? isTime(given) : wanted.kind === given.kind;
}

/** A fraction is never cut to the whole number that training had. */
function needsCast(given: SqlType, wanted: string): boolean {
  if (typeName(given) === wanted) return false;
  if (given.kind === "void") return wanted !== "vector";
  return ["string", "date", "timestamp", "double"].includes(wanted) && given.kind !== "vector";
}

function without(input: Plan, names: string[]): Plan {
  return { kind: "drop", input, names };
}

const withoutHelpers = definePlan("dropHelpers", (input, fields) =>
  without(
    input,
    fields.map(({ name }) => name).filter((name) => name.startsWith(HELPER_PREFIX)),
  ),
);

function tableOf(lookup: Lookup): Plan {
  if (!tables.has(lookup)) {
    const all = [...lookup.keys, ...lookup.columns];
    const schema = new StructType(all.map((_, at) => new StructField(`text${at}`, STRING.kind)));
    const typed = all.map(({ type }, at) => alias(cast(columnAt(at), parseTypeText(type)), `__lookup${at}`));
    tables.set(lookup, select(scan(localSource(lookup.rows, schema)), typed));
  }
  return tables.get(lookup)!;
}

const withLookup = definePlan("lookup", (left, { length }, lookup: Lookup) => {
  const { keys, columns, matchesNull } = lookup;
  const on = allOf(
    keys.map(({ name }, at) =>
      call(matchesNull ? "<=>" : "=", columnNamed(name), columnNamed(`__lookup${at}`)),
    ),
  );
  return select({ kind: "join", left, right: tableOf(lookup), type: "left", on }, [
    ...Array.from({ length }, (_, at) => columnAt(at)),
    ...columns.map(({ name }, at) => alias(columnAt(length + keys.length + at), name)),
  ]);
});

registerLoader(KIND, async (reader) => {
  const shape = v.object({ preparation: v.pipe(v.string(), v.parseJson(), Preparation) });
  return new RowSteps((await reader.data(shape)).preparation, reader.uid);
});
