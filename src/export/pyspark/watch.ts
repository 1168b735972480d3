// Notes the PySpark for each call of the public API, as it is made.
import { callWatcher } from "../../core/call-watcher.ts";
import { SessionState } from "../../frame/session-state.ts";
import { newStep, origins, recording, type Step, type StepTraits } from "./steps.ts";
import { ref, type Py } from "./python.ts";
import { rememberResult, unknown } from "./values.ts";

export interface Call<Self = unknown, Result = unknown> {
  name: string;
  self: Self;
  /** The user's own arguments, which each translation knows the types of. */
  args: any[]; // oxlint-disable-line typescript/no-explicit-any
  result: Result;
}

/** Gives the result's step. For a call that reads data it runs once the result is there. */
export type Translation<Self = never, Result = never> = (call: Call<Self, Result>) => Step | undefined;

/** Actions that are inside the library's own calls, or that tell of themselves. */
const SPOKEN_FOR = /^(display|datasets\.)/;

const listeners = new WeakMap<object, { onResult?(result: unknown): void }>();
let depth = 0;
let runningActions = 0;
let isUsersCall = true;

/** Runs the user's code, such as a lambda, inside a call that is being watched. */
export function watching<T>(work: () => T): T {
  const before = depth;
  depth = 0;
  try {
    return work();
  } finally {
    depth = before;
  }
}

/** While an action runs, a call is the library's own unless it comes straight from a cell. */
function comesFromUser(): boolean {
  if (runningActions === 0 || !recording.cell) return runningActions === 0;
  const frames = new Error().stack?.split("\n").filter((line) => /:\d+/.test(line)) ?? [];
  return frames.slice(0, 4).some((frame) => frame.includes("kindling-cell-"));
}

/** A step that the job must take, whether or not anything uses its result. */
export function effect(code: Py, traits: StepTraits = {}): Step {
  const step = newStep(code, { stays: true, ...traits });
  if (isUsersCall) recording.cell?.effects.push(step);
  return step;
}

/** A result that the job prints. */
export function printed(code: Py, label: string, result: unknown, traits: StepTraits = {}): undefined {
  const isFigure = typeof result === "number" || typeof result === "boolean";
  const step = effect(code, { label, shows: true, result: isFigure ? result : undefined, ...traits });
  if (isUsersCall && !step.isUnknown) rememberResult(result, ref(step));
}

export function leaveOut(note: string): undefined {
  if (isUsersCall) recording.cell?.notes.add(note);
}

function record(translate: Translation, call: Call, isUsers: boolean): void {
  let step: Step | undefined;
  [isUsersCall, depth] = [isUsers, depth + 1];
  try {
    step = translate(call as Call<never, never>);
  } catch {
    // The user's call has worked, and must not fail for the sake of an export that may never be asked for.
    step = unknown(`This call of ${call.name} could not be written in Python. Write it by hand.`);
    leaveOut(step.notes![0]);
  } finally {
    [isUsersCall, depth] = [true, depth - 1];
  }
  if (step && Object(call.result) === call.result) origins.set(call.result as object, step);
}

function watched(translate: Translation, name: string, self: unknown, given: unknown[], run: () => unknown) {
  if (depth > 0) return run();
  const isUsers = comesFromUser();
  const args = given.slice(0, given.findLastIndex((value) => value !== undefined) + 1);
  let result: unknown;
  depth++;
  try {
    result = run();
  } finally {
    depth--;
  }
  const onResult = (value: unknown) => record(translate, { name, self, args, result: value }, isUsers);
  if (!(result instanceof Promise)) onResult(result);
  else if (listeners.has(result)) listeners.get(result)!.onResult = onResult;
  else void Promise.prototype.then.call(result, onResult, () => {});
  return result;
}

/** Watches the named methods and getters of a class's prototype, or the functions of an object. */
export function watch<Self, Result>(
  owner: object,
  names: string | readonly string[],
  translate: Translation<Self, Result>,
): void {
  for (const name of typeof names === "string" ? names.split(/\s+/) : names) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, name)!;
    const original = descriptor.get ?? descriptor.value;
    const wrapper = function (this: unknown, ...args: unknown[]) {
      return watched(translate, name, this, args, () => original.apply(this, [...args]));
    };
    Object.defineProperty(wrapper, "name", { value: name });
    Object.defineProperty(owner, name, { ...descriptor, [descriptor.get ? "get" : "value"]: wrapper });
  }
}

const functions = new Map<string, Translation>();

/** Watches a function that tells `callWatcher` of its calls. */
export function watchFunction<Result>(name: string, translate: Translation<undefined, Result>): void {
  functions.set(name, translate);
}

callWatcher.call = <T>(name: string, args: unknown[], run: () => T) =>
  watched(functions.get(name)!, name, undefined, args, run) as T;

const { action } = SessionState.prototype;

// Any other action of the user's is one that Spark lacks, and is named as such.
SessionState.prototype.action = function (this: SessionState, name, label, body) {
  const listener: { onResult?(result: unknown): void } = {};
  if (depth === 0 && !SPOKEN_FOR.test(name) && comesFromUser()) {
    const note = name.startsWith("charts.")
      ? "Charts are left out. On Spark, plot a small result after toPandas()."
      : `${name} is Kindling's own, and is left out.${/automl|submit/i.test(name) ? " Use CrossValidator, or score the winner with ONNX." : ""}`;
    listener.onResult = () => leaveOut(note);
  }
  const promise = action.call(this, name, label, async (run) => {
    runningActions++;
    try {
      const result = await body(run);
      listener.onResult?.(result);
      return result;
    } finally {
      runningActions--;
    }
  });
  listeners.set(promise, listener);
  return promise as never;
};
