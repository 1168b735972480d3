// A view that SQL has made. It keeps its columns, and reads the tables that it names as they are when it is used.
import { analysis, KindlingError } from "../core/errors.ts";
import { sameType, type SqlType } from "../data/types.ts";
import { alias, cast, columnAt } from "./expr/expression.ts";
import { sameName } from "./expr/scope.ts";
import { select, type Plan, type PlanOf } from "./plan/plan.ts";
import { definePlan } from "./rules.ts";
import type { Reference } from "./sql/statement.ts";

export interface ViewColumn {
  name: string;
  /** Its name in the query. */
  source: string;
  type?: SqlType;
  comment?: string;
}

export const viewPlan = definePlan(
  "view",
  (query, fields, _references: readonly Reference[], columns: readonly ViewColumn[]) => {
    const isInOrder =
      fields.length === columns.length && columns.every(({ source }, at) => source === fields[at].name);
    const items = columns.map(({ name, source, type, comment }, at) => {
      const place = isInOrder ? at : fields.findIndex((field) => sameName(field.name, source));
      if (place < 0)
        throw new KindlingError(
          `A view needs the column "${source}", which its query no longer gives. Make the view again with CREATE OR REPLACE.`,
          analysis("INCOMPATIBLE_VIEW_SCHEMA_CHANGE"),
        );
      const field = fields[place];
      const value = type && !sameType(type, field.type) ? cast(columnAt(place), type) : columnAt(place);
      if (value.kind === "position" && name === field.name && comment === undefined) return value;
      return {
        ...alias(value, name),
        metadata: comment === undefined ? undefined : { ...field.metadata, comment },
      };
    });
    return isInOrder && items.every(({ kind }) => kind === "position") ? query : select(query, items);
  },
);

/** What tells one view from another, whatever copies are made of its plan. */
export function viewColumnsOf(plan: Plan): readonly ViewColumn[] | undefined {
  return plan.kind === "derived" && plan.rule === "view" ? (plan.options[1] as ViewColumn[]) : undefined;
}

/** The tables that a view names. Other plans have none. */
export function referencesOf(plan: Plan): readonly Reference[] {
  return viewColumnsOf(plan) ? ((plan as PlanOf<"derived">).options[0] as Reference[]) : [];
}
