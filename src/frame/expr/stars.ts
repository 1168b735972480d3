import { didYouMean, KindlingError } from "../../core/errors.ts";
import { FRAME_RULES } from "../rules.ts";
import { resolveColumn } from "./columns.ts";
import { columnAt, type Expr } from "./expression.ts";
import { sameName, Scope, type Field } from "./scope.ts";

/** Replaces each `*` with the columns that it stands for. */
export function expandStars(
  items: readonly Expr[],
  fields: readonly Field[],
  hidden: readonly Field[] = [],
): Expr[] {
  return items.flatMap((item) => {
    if (item.kind !== "star") return [item];
    const { frame } = item;
    if (frame)
      return FRAME_RULES.apply(frame).fields.map(({ name }, place): Expr => ({
        kind: "column",
        path: [name],
        frame,
        place,
      }));
    const keys = hidden.filter(
      (field) => field.isJoinKey && item.qualifier !== undefined && sameName(field.qualifier, item.qualifier),
    );
    const { qualifier, except = [], matching } = item;
    const places = [...fields.keys()].filter(
      (at) => qualifier === undefined || sameName(fields[at].qualifier, qualifier),
    );
    if (places.length + keys.length === 0 && qualifier) return membersOf(qualifier, fields, except);
    const unwanted = except.map((column) => wholeColumn(column, fields));
    const shown = places
      .filter((at) => !unwanted.includes(fields[at]) && (matching?.test(fields[at].name) ?? true))
      .map(columnAt);
    return [...keys.map(({ name }): Expr => ({ kind: "column", path: [qualifier!, name] })), ...shown];
  });
}

const lookUp = (path: readonly string[], fields: readonly Field[]) =>
  resolveColumn({ kind: "column", path }, new Scope({ fields, hidden: [], epoch: 0 }));

function wholeColumn(column: Expr, fields: readonly Field[]): Field {
  const field = column.kind === "column" && lookUp(column.path, fields).field;
  if (field) return field;
  throw new KindlingError("* EXCEPT takes whole columns. To leave out a struct's field, use dropFields.");
}

function membersOf(qualifier: string, fields: readonly Field[], except: readonly Expr[]): Expr[] {
  const path = qualifier.split(".");
  const owners = fields.flatMap((field) => [field.name, field.qualifier ?? field.name]);
  const type = owners.some((name) => sameName(name, path[0])) ? lookUp(path, fields).type : undefined;
  if (type?.kind !== "struct") {
    const hint = type ? "" : didYouMean(qualifier, owners);
    throw new KindlingError(
      `"${qualifier}.*" names no table or struct in this query.${hint || ' Write "*" alone.'}`,
    );
  }
  return type.fields
    .filter(
      ({ name }) => !except.some((column) => column.kind === "column" && sameName(column.path.at(-1), name)),
    )
    .map(({ name }) => ({ kind: "column", path: [...path, name] }));
}
