// Turns entries of the journal into steps, when a job is asked for.
import { describeValue } from "../../core/options.ts";
import { isRecord } from "../../frame/io/infer-type.ts";
import { Entry, entriesIn, FromData, type Tracer } from "../../frame/journal.ts";
import { Call, Computed, translationOf } from "./calls.ts";
import type { Step } from "./code.ts";
import { computedCode } from "./computed.ts";
import { sameMember } from "./ml-calls.ts";
import { operation, word } from "./python.ts";
import "./recommend-calls.ts";
import "./session-calls.ts";
import { newStep } from "./steps.ts";
import "./toolbox-calls.ts";

const MOST_SHOWN_VALUES = 3;

/** What a step should say of its arguments. A call that has no step hands it on to the calls that use it. */
interface Remarks {
  fromData: [FromData, Computed | undefined][];
  untraced: string[];
}

const shortened = (text: string) => text.replace(/\s+/g, " ").replace(/^(.{77}).{4,}/, "$1…");
const shown = (value: unknown) =>
  shortened(value instanceof Date ? value.toISOString() : describeValue(value));

export const choiceNote = (test: string): string =>
  `"${shortened(test)}" depends on the data, and decided which steps ran or how often. The job keeps the decision that was made in Kindling.`;

/** The calls of these entries and of all that they depend on, and the notes of those that are left out. */
export function translateEntries(roots: readonly Entry[], tracer: Tracer | undefined) {
  const traced = new Map<Entry, readonly unknown[]>();
  const entries = new Set(roots);
  for (const entry of entries) {
    traced.set(entry, argumentsOf(entry, tracer));
    for (const input of entriesIn([entry.receiver, traced.get(entry), entry.mentions])) entries.add(input);
  }

  const [calls, leftOut, handedOn] = [
    new Map<Entry, Call>(),
    new Map<Entry, string>(),
    new Map<Entry, Remarks>(),
  ];
  const frozen: [Step, FromData][] = [];
  const job = { lambdaDepth: 0 };
  for (const entry of [...entries].toSorted((a, b) => a.at - b.at)) {
    const remarks: Remarks = { fromData: [], untraced: [] };
    const callOf = (input: Entry) => {
      const earlier = handedOn.get(input);
      remarks.fromData.push(...(earlier?.fromData ?? []));
      remarks.untraced.push(...(earlier?.untraced ?? []));
      return calls.get(input)!;
    };
    const resolve = (value: unknown, isPlain: boolean): unknown => {
      const inner = (item: unknown) => resolve(item, isPlain);
      if (value instanceof Entry) return callOf(value);
      if (Array.isArray(value))
        return value.flatMap((item) => (item?.isSpread ? spread(item, inner(item)) : [inner(item)]));
      if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, inner(item)]));
      if (isRecord(value))
        return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]));
      if (value instanceof FromData) {
        const code = !isPlain && value.term && computedCode(value.term, callOf);
        const computed = code
          ? new Computed(value.value, value.isSpread ? operation("*", code) : code)
          : undefined;
        if (!isPlain) remarks.fromData.push([value, computed]);
        return computed ?? inner(value.value);
      }
      if (!isPlain && !entry.cell && entry.followsResults && value !== undefined)
        remarks.untraced.push(shown(value));
      return value;
    };

    const call = new Call(entry);
    calls.set(entry, call);
    if (entry.receiver) call.self = callOf(entry.receiver);
    [call.args, call.plain] = [false, true].map(
      (isPlain) => resolve(traced.get(entry), isPlain) as unknown[],
    );
    for (const [name, definition] of entry.mentions ?? []) call.views.set(name, calls.get(definition)!.step!);

    const first = newStep(word("")).at;
    const translation =
      entry.facts.isProperty === undefined ? translationOf(entry.owner, entry.name) : sameMember;
    const outcome = translation
      ? translation(call, job)
      : entry.isEffect
        ? noteOnOwnAction(entry.name)
        : undefined;
    if (typeof outcome === "string") leftOut.set(entry, outcome);
    else call.step = outcome;
    const { step } = call;
    if (!step || step.at < first) {
      handedOn.set(entry, remarks);
      continue;
    }
    const setups = [...(entry.mentions?.values() ?? [])].filter(({ facts }) => facts.sets || facts.isSetup);
    if (setups.length > 0)
      step.needs = [...(step.needs ?? []), ...setups.flatMap((setup) => calls.get(setup)!.step ?? [])];
    const made = new Set([step]);
    for (const own of made) {
      own.cell = entry.cell;
      for (const other of [own.inputs, own.needs ?? [], own.parts ?? [], own.gives ?? []].flat())
        if (other.at > first) made.add(other);
    }
    step.notes = [...(step.notes ?? []), ...(tracer?.choicesOf(entry) ?? []).map(choiceNote)];
    step.untraced = remarks.untraced;
    for (const [given, computed] of remarks.fromData) if (!computed?.isUsed) frozen.push([step, given]);
  }
  nameFrozenValues(frozen);
  return { calls, leftOut };
}

const spread = (item: unknown, resolved: unknown): unknown[] =>
  item instanceof FromData && Array.isArray(resolved) ? resolved : [resolved];

/** A stage's settings come from the calls that gave them. Of a model's, only those that were given since its fit count. */
function argumentsOf(entry: Entry, tracer: Tracer | undefined): readonly unknown[] {
  if (entry.name !== "state") return tracer?.argumentsOf(entry) ?? entry.args;
  const settersOf = (state: unknown) =>
    ((state as Entry | undefined)?.facts.setBy ?? {}) as Record<string, Entry>;
  const before = settersOf(entry.receiver?.result);
  const given = Object.entries(settersOf(entry))
    .filter(([name, setter]) => setter !== before[name])
    .map(([name, setter]) => [name, Object(argumentsOf(setter, tracer)[0])[name]]);
  return [
    { ...(entry.receiver ? {} : (entry.args[0] as object)), ...Object.fromEntries(given) },
    entry.args[1],
  ];
}

/** The turns of a loop share one note. */
function nameFrozenValues(frozen: [Step, FromData][]): void {
  const valuesOf = new Map<string, Set<string>>();
  for (const [, { source, value }] of frozen)
    valuesOf.set(source, (valuesOf.get(source) ?? new Set()).add(shown(value)));
  for (const [step, { source, value }] of frozen) {
    const values = [...valuesOf.get(source)!];
    const some =
      values.slice(0, MOST_SHOWN_VALUES).join(", ") + (values.length > MOST_SHOWN_VALUES ? ", …" : "");
    step.notes!.push(
      value instanceof Entry
        ? `The function uses "${shortened(source)}", which comes from the data. Compute that again for its Python.`
        : `"${shortened(source)}" depends on the data, and the job cannot compute it again. It stays as it was in Kindling: ${some}. Put the job's own value in its place.`,
    );
  }
}

function noteOnOwnAction(name: string): string | undefined {
  // These note the calls that they amount to.
  if (/^(display|datasets\.)/.test(name)) return undefined;
  if (name.startsWith("charts."))
    return "Charts are left out. On Spark, plot a small result after toPandas().";
  const advice = /automl|submit/i.test(name) ? " Use CrossValidator, or score the winner with ONNX." : "";
  return `${name} is Kindling's own, and is left out.${advice}`;
}
