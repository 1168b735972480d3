// The table of each public call's PySpark, and what a translation is given.
import type { Entry } from "../../frame/journal.ts";
import type { Py, Step } from "./code.ts";
import { unknown } from "./steps.ts";

/** The user's own values, which each translation knows the types of. */
type Given = any; // oxlint-disable-line typescript/no-explicit-any

/** An entry of the journal, with a `Call` in place of each entry that it refers to. */
export class Call {
  readonly name: string;
  readonly facts: Record<string, Given>;
  self!: Call;
  /** To write: with a `Computed` for each value that the job computes again. Any that goes unused is named in a note. */
  args: Given[] = [];
  /** To look at: as they were in the run. */
  plain: Given[] = [];
  /** The steps that defined the views, tables and functions that its texts name. */
  readonly views = new Map<string, Step>();
  step?: Step;

  constructor(readonly entry: Entry) {
    [this.name, this.facts] = [entry.name, entry.facts];
  }
}

/** A value that came from data, with the Python that computes it from all the data. */
export class Computed {
  isUsed = false;

  constructor(
    readonly value: unknown,
    readonly code: Py,
  ) {}
}

export const valueOf = (arg: unknown): unknown => (arg instanceof Computed ? arg.value : arg);

export function stepOf({ step }: Call): Step {
  return (
    step ??
    unknown("A value that only Kindling can make does not carry over. Save it to a file, and read that.")
  );
}

/** Gives the call's step, a note on why it is left out, or nothing for a call that only leads to another. */
export type Translation = (call: Call, job: { lambdaDepth: number }) => Step | string | undefined;

const TRANSLATIONS = new Map<object | undefined, Map<string, Translation>>();

/** Says how the named methods of a class are written in PySpark, or with no class, the named functions. */
export function translate(
  owner: object | undefined,
  names: string | readonly string[],
  how: Translation,
): void {
  if (!TRANSLATIONS.has(owner)) TRANSLATIONS.set(owner, new Map());
  for (const name of typeof names === "string" ? names.split(/\s+/) : names)
    TRANSLATIONS.get(owner)!.set(name, how);
}

/** The translation of a class's method, or of its base class's. */
export function translationOf(owner: object | undefined, name: string): Translation | undefined {
  const base = owner && Object.getPrototypeOf(owner);
  return TRANSLATIONS.get(owner)?.get(name) ?? (base ? translationOf(base, name) : undefined);
}
