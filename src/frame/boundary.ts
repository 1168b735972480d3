// What every public call passes through. It starts the run of an action, and notes each call in the session's journal.
import { Action } from "../core/actions.ts";
import { isRecord } from "./io/infer-type.ts";
import { Entry, type Facts } from "./journal.ts";
import type { Run } from "./run.ts";
import { DataType, StructField } from "./schema.ts";
import { activeSession, openedSession } from "./session-state.ts";
import { DenseMatrix, DenseVector, SparseVector } from "./vector.ts";

export interface PySparkOptions {
  /** `"py"`, the default, is a script for `spark-submit`. `"ipynb"` is a notebook for Synapse, Fabric or Databricks. */
  format?: "py" | "ipynb";
  /**
   * Tokens and passwords are left out, and the job's first lines list them. `true` keeps them all, and a list such
   * as `[1, 3]` keeps those with these numbers.
   */
  keepSecrets?: boolean | readonly number[];
}

/** An object whose settings can change, such as a stage. A call that uses it notes them as they are then. */
export interface Configurable {
  readonly journalState: State;
}

export interface State {
  /** Each value is replaced when it changes, and never changed in place. */
  settings: object;
  /** The stages or frames inside it. */
  parts?: Record<string, object | readonly object[] | undefined>;
  facts?: Facts;
}

/** A larger result is not copied, so a job cannot compute again what a program took from it. */
const MOST_RESULT_VALUES = 10_000;
const VALUE_CLASSES = [DataType, StructField, DenseVector, SparseVector, DenseMatrix, Uint8Array];

/** The call that gave each frame, column, model or promise. */
const origins = new WeakMap<object, Entry>();
/** For a configurable object: the call that gave each setting, and the latest entry of its state. */
const setters = new WeakMap<object, Record<string, Entry>>();
const states = new WeakMap<object, { key: unknown[]; entry: Entry }>();

const isObject = (value: unknown): value is object => Object(value) === value;
const isConfigurable = (value: object): value is Configurable => "journalState" in value;

/**
 * Starts a public call that reads or writes data, as a run of its own. `name` is the method that the user called.
 * With a `label`, it shows progress when it is slow. The library never calls this from inside a run: it passes the run on.
 * Unless the promise is then `noted`, the journal has only its name.
 */
export function action<T>(
  name: string,
  label: string | undefined,
  body: (run: Run) => Promise<T>,
): Promise<T> {
  const promise: Promise<T> = activeSession().action(name, label, async (run) => {
    const result = await body(run);
    const entry = origins.get(promise)!;
    addEffect(entry, result);
    if (entry !== unnoted && isObject(result)) adopt(result, entry);
    return result;
  });
  const unnoted = newEntry(undefined, name, []);
  origins.set(promise, unnoted);
  return promise;
}

/** An action that is noted with its receiver and arguments. */
export function actionOn<T>(
  receiver: object | undefined,
  name: string,
  args: ArrayLike<unknown>,
  label: string | undefined,
  body: (run: Run) => Promise<T>,
): Promise<T> {
  return noted(receiver, name, args, action(name, label, body));
}

/**
 * Notes that a public call gave `result`, and returns that. Where one public call makes another, the outer note
 * replaces the inner. `facts` must be plain data, and an action may fill them in as it runs. It starts no engine.
 */
export function noted<T extends object>(
  receiver: object | undefined,
  name: string,
  args: ArrayLike<unknown>,
  result: T,
  facts?: Facts,
): T {
  const entry = newEntry(receiver, name, args);
  const isAction = result instanceof Action;
  entry.facts = facts ?? (isAction ? origins.get(result)!.facts : entry.facts);
  if (!isAction) add(entry);
  origins.set(result, entry);
  return result;
}

/** Notes a call that takes effect at once, such as `cache`, or that gives a value that a fit found. */
export function notedEffect<T>(
  receiver: object,
  name: string,
  args: unknown[],
  result: T,
  facts: Facts = {},
): T {
  const entry = Object.assign(newEntry(receiver, name, args), { facts });
  if (typeof result === "function") origins.set(result, entry);
  addEffect(entry, result === receiver || typeof result === "function" ? undefined : result);
  return result;
}

/** Calls a function of columns that the user gave to a higher-order function. */
export function notedLambda<Parameter extends object, Body>(
  fn: (...parameters: Parameter[]) => Body,
  parameters: Parameter[],
): Body {
  for (const [at, parameter] of parameters.entries()) noted(undefined, "parameter", [at], parameter);
  const body = fn(...parameters);
  noted(undefined, "lambda", [parameters, body], fn);
  return body;
}

/** `noted` for a model's summary, and for each member that is then read from it. */
export function notedSummary<T extends object>(model: object, name: string, args: unknown[], summary: T): T {
  const note = (member: string, given: unknown[], result: unknown, isProperty: boolean) =>
    result instanceof Action || isFrame(result)
      ? noted(view, member, given, result, { isProperty })
      : notedEffect(view, member, given, result, { isProperty });
  const view: T = new Proxy(summary, {
    get(target, member) {
      const value: unknown = Reflect.get(target, member);
      const isMember = typeof member === "string" && member in target && !(member in Object.prototype);
      if (!isMember || Object.hasOwn(target, member)) return value;
      if (typeof value !== "function") return note(member, [], value, true);
      return (...given: unknown[]) => note(member, given, value.apply(target, given), false);
    },
  });
  return noted(model, name, args, view);
}

/** Notes that a call gave these settings to a configurable object. */
export function notedSettings<T extends Configurable>(target: T, settings: object): T {
  const names = Object.entries(settings).flatMap(([name, value]) => (value === undefined ? [] : name));
  if (names.length === 0) return target;
  const entry = newEntry(undefined, "settings", [settings]);
  add(entry);
  setters.set(target, { ...setters.get(target), ...Object.fromEntries(names.map((name) => [name, entry])) });
  return target;
}

/** Notes that `copy` comes from where `original` does. */
export function notedCopy<T extends Configurable>(original: T, copy: T): T {
  if (origins.has(original)) origins.set(copy, origins.get(original)!);
  return (setters.set(copy, setters.get(original) ?? {}), copy);
}

/** The entry that stands for an object now, if a public call made it. */
export function entryOf(value: object): Entry | undefined {
  return isConfigurable(value) ? stateOf(value) : origins.get(value);
}

/** The body of `toPySpark()`. */
export function pySparkOf(value: object, options: PySparkOptions): string {
  const { host, journal } = activeSession();
  return host.toPySpark(entryOf(value), journal, options);
}

const isFrame = (value: unknown): value is object => isObject(value) && !isRecord(value) && "plan" in value;

function newEntry(receiver: object | undefined, name: string, args: ArrayLike<unknown>): Entry {
  const own = receiver && copyOf(receiver);
  const given = Array.from(args, copyOf);
  const entry = new Entry(name, given.slice(0, given.findLastIndex((value) => value !== undefined) + 1));
  if (own instanceof Entry) entry.receiver = own;
  entry.owner = receiver?.constructor;
  openedSession()?.journal.cell?.onEntry?.(entry);
  return entry;
}

function add(entry: Entry, values = entry.args): void {
  // A name for SQL must reach the session that will use it.
  (entry.facts.defines || entry.facts.sets ? activeSession() : openedSession())?.journal.add(entry, values);
}

function addEffect(entry: Entry, result: unknown): void {
  entry.isEffect = true;
  entry.readsData = result !== undefined && !isFrame(result);
  if (entry.receiver && openedSession()?.journal.cell && sizeOf(result) <= MOST_RESULT_VALUES)
    entry.result = copyOf(result);
  add(entry);
}

function sizeOf(value: unknown): number {
  if (!Array.isArray(value) && !isRecord(value)) return 1;
  let size = 0;
  for (const item of Array.isArray(value) ? value : Object.values(value))
    if ((size += sizeOf(item)) > MOST_RESULT_VALUES) break;
  return size;
}

/** A value as an entry holds it. The program may change its own afterwards. */
function copyOf(value: unknown): unknown {
  if (!isObject(value)) return value;
  const entry = entryOf(value);
  if (entry) return entry;
  if (Array.isArray(value)) return value.map(copyOf);
  if (value instanceof Date) return new Date(value);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copyOf(item)]));
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)]));
  if (VALUE_CLASSES.some((own) => value instanceof own)) return value;
  return typeof value === "function" ? new Entry("function", [value.name]) : new Entry("unknown", []);
}

/** The entry of an object's settings and parts. It is the same entry for as long as they are. */
function stateOf(value: Configurable): Entry {
  const { settings, parts = {}, facts } = value.journalState;
  const [inside, origin, setBy] = [copyOf(parts) as object, origins.get(value), setters.get(value)];
  const key = [origin, setBy, ...Object.values(settings), ...Object.values(inside).flat()];
  const known = states.get(value);
  if (known?.key.length === key.length && key.every((item, at) => Object.is(item, known.key[at])))
    return known.entry;
  const entry = new Entry("state", [{ ...settings }, inside]);
  Object.assign(entry, { owner: value.constructor, receiver: origin, facts: { ...facts, setBy } });
  add(entry, Object.values(settings));
  states.set(value, { key, entry });
  return entry;
}

/** Makes an action's entry the origin of its result, and of the models inside that. */
function adopt(result: object, entry: Entry): void {
  if (!isConfigurable(result)) return void (isFrame(result) && origins.set(result, entry));
  entry.result = stateOf(result);
  origins.set(result, entry);
  for (const [name, held] of Object.entries(result.journalState.parts ?? {})) {
    for (const [at, part] of [held ?? []].flat().entries()) {
      const inner = new Entry("part", Array.isArray(held) ? [name, at] : [name]);
      adopt(part, Object.assign(inner, { owner: result.constructor, receiver: entry, cell: entry.cell }));
    }
  }
}
