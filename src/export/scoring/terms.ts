// A row expression with its types resolved and every cast made explicit. The predictor for apps and ONNX both start from it.
import { KindlingError } from "../../core/errors.ts";
import { INT, sameType, typeName, type SqlType } from "../../data/types.ts";
import { castValue, type Value } from "./values.ts";

/** What a "retype" step reads from text. ONNX has no operator that edits text, so it takes such a step whole. */
export type Spelling = { text: Term } & ({ mark: "." | "," } | { patterns: readonly string[] });

export type Term = {
  type: SqlType;
  /** The description of the step whose result this is. */
  step?: string;
  spelling?: Spelling;
} & (
  | { kind: "input"; at: number }
  | { kind: "value"; value: Value }
  | { kind: "cast"; args: readonly Term[]; strict?: boolean }
  | { kind: "call"; name: string; args: readonly Term[] }
  /** The place of the row of `keys` that equals the arguments, or null. */
  | { kind: "find"; args: readonly Term[]; keys: readonly (readonly Value[])[]; matchesNull?: boolean }
  /** The value at the place that its argument gives. */
  | { kind: "pick"; args: readonly Term[]; values: readonly Value[] }
  /** It is an error only if a prediction needs it. */
  | { kind: "unsupported"; what: string }
);

/** Something that only the engine computes. `what` completes "because of". */
export class Unsupported extends KindlingError {
  constructor(
    readonly what: string,
    readonly step?: string,
  ) {
    super(`Only the engine computes ${what}.`);
  }

  /** Such as `the step "x = soundex(y)", because of its function soundex()`. */
  get subject(): string {
    return `${this.step ? `the step "${this.step}"` : "this SQLTransformer"}, because of ${this.what}`;
  }
}

/** Runs `build`, and names the term's step in what it refuses. */
export function inStep<T>({ step }: Term, build: () => T): T {
  try {
    return build();
  } catch (error) {
    throw error instanceof Unsupported && !error.step && step ? new Unsupported(error.what, step) : error;
  }
}

export function requireScalar(type: SqlType): SqlType {
  if (!/^(array|map|struct|vector|binary|interval)$/.test(type.kind)) return type;
  throw new Unsupported(`a value of type ${typeName(type)}`);
}

export const constant = (value: Value, type: SqlType): Term => ({ kind: "value", value, type });
export const whole = (value: number): Term => constant(BigInt(value), INT);
export const called = (name: string, type: SqlType, ...args: Term[]): Term => ({
  kind: "call",
  name,
  args,
  type,
});

export function castTerm(term: Term, type: SqlType, strict?: boolean): Term {
  if (sameType(term.type, type)) return term;
  requireScalar(type);
  const cast = (value: Value) => castValue(value, term.type, type, strict);
  if (term.kind === "value") return constant(cast(term.value), type);
  if (term.kind === "pick") return { ...term, values: term.values.map(cast), type };
  return { kind: "cast", args: [term], type, strict };
}

/** The terms and all that they are made of, each once. */
export function partsOf(terms: readonly Term[]): Set<Term> {
  const seen = new Set(terms);
  for (const term of seen) if ("args" in term) for (const arg of term.args) seen.add(arg);
  return seen;
}
