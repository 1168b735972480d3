// The columns that selections have left behind. They are listed only when asked for, which a long loop of steps never does.
import { fieldsNamed } from "../expr/find-fields.ts";
import type { Field, Visible } from "../expr/scope.ts";

interface Change {
  input: Visible;
  /** The input's columns that the step may lack. */
  gone: readonly Field[];
}

const changes = new WeakMap<Visible, Change>();
const listed = new WeakMap<Visible, readonly Field[]>();
/** Of a step's columns, those that its input may lack. The filters and sorts above it have the same list. */
const newFields = new WeakMap<readonly Field[], readonly Field[]>();

export function noteChange(step: Visible, change: Change, added: readonly Field[]): void {
  changes.set(step, change);
  newFields.set(step.fields, added);
}

/** The latest first. A column is left out once a later step beneath this one has had another of its name. */
export function hiddenAfter(step: Visible): readonly Field[] {
  if (listed.has(step)) return listed.get(step)!;
  const later = new Map<string, Set<string | undefined>>();
  const note = (fields: readonly Field[]) => {
    for (const { name, qualifier } of fields)
      later.set(
        name.toLowerCase(),
        (later.get(name.toLowerCase()) ?? new Set<string | undefined>()).add(qualifier),
      );
  };
  // After a join, each side keeps its own.
  const isShadowed = ({ name, origins, qualifier }: Field) => {
    const qualifiers = later.get(name.toLowerCase());
    return qualifiers !== undefined && (!origins || qualifiers.has(qualifier));
  };
  const isKept = ({ name, origins, qualifier }: Field, fields: readonly Field[]) =>
    fieldsNamed(fields, name).some((other) => !origins || other.qualifier === qualifier);

  const hidden: Field[] = [];
  for (let at = step; ; at = changes.get(at)!.input) {
    const change = changes.get(at);
    if (at !== step) note(newFields.get(at.fields) ?? at.fields);
    const isLast = !change || listed.has(at);
    for (const field of isLast ? at.hidden : change.gone)
      if (!isShadowed(field) && (isLast || !isKept(field, at.fields))) hidden.push(field);
    if (isLast) break;
  }
  listed.set(step, hidden);
  return hidden;
}
