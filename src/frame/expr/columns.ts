// Finds the column that a name means.
import { analysis, KindlingError } from "../../core/errors.ts";
import { FRAME_RULES } from "../rules.ts";
import type { ColumnName } from "./expression.ts";
import { fieldsNamed, fieldsWithId } from "./find-fields.ts";
import { memberOf } from "./nested.ts";
import {
  sameName,
  Scope,
  unknownColumn,
  UnknownColumnError,
  type Field,
  type Origin,
  type Typed,
} from "./scope.ts";

export function resolveColumn(column: ColumnName, scope: Scope): Typed {
  const { fields, visible } = scope;
  const [{ path }, origin] = [column, originOf(column)];
  const bound =
    origin &&
    (fromOrigin(fields, origin, true) ??
      fromOrigin(visible.hidden, origin, true) ??
      fromOrigin(fields, origin, false));
  if (bound) return scope.field(bound);
  // A join by name hides one side's key, but `b.id` still means it.
  const found =
    lookUp(fields, path) ?? (scope.seesHidden || path.length > 1 ? lookUp(visible.hidden, path) : undefined);
  if (found) return found.members.reduce(memberOf, { ...scope.field(found.field), name: found.spelling });
  scope.rowReads++;
  return outerColumnOr(path, unknownColumn(path.join("."), fields));
}

function originOf({ path, frame, place }: ColumnName): Origin | undefined {
  if (!frame) return undefined;
  const own = FRAME_RULES.apply(frame);
  const field =
    place === undefined ? resolveColumn({ kind: "column", path }, new Scope(own)).field : own.fields[place];
  return field && { plan: own.plan, id: field.id };
}

/** While a subquery is resolved: how it reaches a column of the query around it. */
const enclosing: ((path: readonly string[]) => Typed)[] = [];

export function insideSubquery<T>(outerColumn: (path: readonly string[]) => Typed, work: () => T): T {
  enclosing.push(outerColumn);
  try {
    return work();
  } finally {
    enclosing.pop();
  }
}

let outerReads = 0;

/** Rises whenever a subquery takes a column from the query around it. Outside any subquery it is 0. */
export const outerColumnCount = (): number => (enclosing.length > 0 ? outerReads : 0);

function outerColumnOr(path: readonly string[], error: UnknownColumnError): Typed {
  const reach = enclosing.pop();
  if (!reach) throw error;
  outerReads++;
  try {
    return reach(path);
  } catch (outer) {
    throw outer instanceof UnknownColumnError ? error : outer;
  } finally {
    enclosing.push(reach);
  }
}

/** With `exactly` off, it also finds the column in a frame that was derived from its origin. */
function fromOrigin(fields: readonly Field[], { plan, id }: Origin, exactly: boolean): Field | undefined {
  const matches = fieldsWithId(fields, id).filter(
    ({ origins }) => !exactly || origins?.some((origin) => origin.plan === plan && origin.id === id),
  );
  if (new Set(matches.map((field) => field.id)).size > 1) throw ambiguous(matches[0].name);
  return matches[0];
}

function ambiguous(name: string): KindlingError {
  return new KindlingError(
    `Reference "${name}" is ambiguous. More than one column is named "${name}". In a join, name the sides with alias("a") and write "a.${name}", ` +
      `or join by the column's name. Otherwise rename the columns with toDF.`,
    analysis("AMBIGUOUS_REFERENCE"),
  );
}

function hasMember(type: Field["type"], member: string): boolean {
  if (type.kind === "array") return hasMember(type.element, member);
  return (
    type.kind === "map" || (type.kind === "struct" && type.fields.some(({ name }) => sameName(name, member)))
  );
}

function lookUp(fields: readonly Field[], path: readonly string[]) {
  const isMember =
    path.length > 1 && fieldsNamed(fields, path[0]).some(({ type }) => hasMember(type, path[1]));
  const readings = [
    { qualifier: path[0], spelling: path[1], members: path.slice(2) },
    // Spark needs backticks around a name with a dot. It is taken without them where Spark finds nothing.
    { spelling: isMember ? undefined : path.join("."), members: [] },
    { spelling: path[0], members: path.slice(1) },
  ];
  for (const { qualifier, spelling, members } of readings) {
    if (spelling === undefined) continue;
    const matches = fieldsNamed(fields, spelling).filter(
      (field) => qualifier === undefined || sameName(field.qualifier, qualifier),
    );
    if (new Set(matches.map((field) => field.id)).size > 1) throw ambiguous(spelling);
    if (matches.length > 0) return { field: matches[0], spelling, members };
  }
  return undefined;
}
