// The record of a session's public calls, from which a job for Spark is written.
import { isRecord } from "./io/infer-type.ts";

let entryCount = 0;

/** The `at` that the next entry will have. */
export const nextEntryNumber = (): number => entryCount;

/** One public call. It holds plain values and other entries, so it keeps no DataFrame or model alive. */
export class Entry {
  /** Later entries have higher numbers. An action is numbered again when it ends. */
  at = entryCount++;
  /** The class of the receiver. A function has none, and its name is in full, such as `F.sqrt`. */
  owner?: object;
  receiver?: Entry;
  /** What the call found that its arguments do not say, such as how a file was read. */
  facts: Facts = {};
  /** A copy of a small result. For a model it is the entry of its settings. */
  result?: unknown;
  /** It gave the program values or a model that depend on the rows. */
  readsData = false;
  /** It shows, saves or registers something, or reads data. */
  isEffect = false;
  /** The views, tables and SQL functions that its texts name, by lower-case name. */
  mentions?: Map<string, Entry>;
  cell?: CellRun;
  /** Whether a plain program, whose values cannot be traced, had been given any result by then. */
  followsResults = false;

  constructor(
    readonly name: string,
    readonly args: readonly unknown[],
  ) {}
}

export interface Facts {
  /** The name that the call gives to a view, table, database, variable or SQL function. Spaces part several. */
  defines?: string;
  /** It builds on what had that name before, as INSERT does. */
  keeps?: boolean;
  /** The setting that it changes, `USE` for the database, or `*` for all settings. Every later call depends on it. */
  sets?: string;
  /** A call that only mentions its name depends on it. */
  isSetup?: boolean;
  /** SQL that it depends on, besides that in its arguments. */
  texts?: readonly string[];
  [name: string]: unknown;
}

/** One run of a notebook's cell. */
export interface CellRun {
  source: string;
  /** The number of its first entry. */
  from: number;
  effects: Entry[];
  /** The entries of the variables that it set. */
  names: Map<Entry, string>;
  /** Hears of each entry as it is made. */
  onEntry?(entry: Entry): void;
}

/** How a program computed a value from results and constants. */
export interface Term {
  /** `result`, `constant`, `list`, `record`, `get`, an operator such as `+`, or a function such as `Math.floor`. */
  operator: string;
  operands: Term[];
  /** What it was in the run. Undefined for a model and its parts. */
  value: unknown;
  isData: boolean;
  /** The call that gave a result. */
  entry?: Entry;
  /** The variable that held it. */
  name?: string;
  /** The user's code for it. */
  source?: string;
}

/** An argument that may have come from data. It has a term if its way from there is known. */
export class FromData {
  /** It stands for several arguments or items. */
  isSpread = false;

  constructor(
    readonly value: unknown,
    readonly source: string,
    readonly term?: Term,
  ) {}
}

/** What the language of the cells knows of where values came from. */
export interface Tracer {
  /** The call's arguments, with a `FromData` in place of each part that may have come from data. */
  argumentsOf(entry: Entry): readonly unknown[];
  /** The code of the tests on data that decided whether a call was made. */
  choicesOf(entry: Entry): string[];
  /** The same for all of a cell's calls, including those that were not made. */
  choicesIn(cell: CellRun): string[];
}

/** The entries that a value refers to. */
export function entriesIn(value: unknown): Entry[] {
  if (value instanceof Entry) return [value];
  const inTerm = ({ entry, operands }: Term): Entry[] => (entry ? [entry] : operands.flatMap(inTerm));
  if (value instanceof FromData)
    return [...entriesIn(value.value), ...(value.term ? inTerm(value.term) : [])];
  const items =
    Array.isArray(value) || value instanceof Map
      ? [...value.values()]
      : isRecord(value)
        ? Object.values(value)
        : [];
  return items.flatMap(entriesIn);
}

export class Journal {
  /** The cell that is running. Outside a cell, an entry lasts only as long as what it made. */
  cell?: CellRun;
  /** Set by what runs the cells. */
  tracer?: () => Tracer;
  private hasGivenResults = false;
  private readonly definitions = new Map<string, Entry>();

  /** The latest change of each setting. */
  private readonly settings = new Map<string, Entry>();

  constructor(private readonly savedTables: ReadonlyMap<string, object>) {}

  /** Takes the entry of a call that has ended. Any text among `values` may be SQL. */
  add(entry: Entry, values: readonly unknown[]): void {
    const { defines, keeps, sets, texts = [] } = entry.facts;
    const defined =
      defines
        ?.toLowerCase()
        .split(" ")
        .map((name) => name.split(".").at(-1)!) ?? [];
    if (this.definitions.size + this.savedTables.size > 0)
      this.findMentions(entry, [...values.flat(), ...texts, defines], keeps ? [] : defined);
    for (const [key, setting] of this.settings)
      if (key !== sets) (entry.mentions ??= new Map()).set(` ${key}`, setting);
    if (entry.isEffect || entry.mentions) entry.at = entryCount++;
    entry.cell = this.cell;
    entry.followsResults = this.hasGivenResults;
    this.hasGivenResults ||= entry.readsData && !this.cell;
    if (entry.isEffect) this.cell?.effects.push(entry);
    for (const name of defined) this.definitions.set(name, entry);
    if (sets) this.settings.set(sets, entry);
  }

  private findMentions(entry: Entry, values: readonly unknown[], leftOut: readonly string[]): void {
    const words = (text: unknown) =>
      (typeof text === "string" && text.toLowerCase().match(/[\p{L}\p{N}_]+/gu)) || [];
    const names = new Set(values.flatMap(words).filter((name) => !leftOut.includes(name)));
    for (const name of names) {
      const definition = this.definitions.get(name) ?? this.savedBefore(name);
      if (!definition) continue;
      (entry.mentions ??= new Map()).set(name, definition);
      // A view reads its tables as they are when it is used.
      for (const inner of definition.mentions?.keys() ?? []) if (!leftOut.includes(inner)) names.add(inner);
    }
  }

  /** An entry for a table or view that an earlier session saved. */
  private savedBefore(name: string): Entry | undefined {
    const key = this.savedTables.has(name)
      ? name
      : [...this.savedTables.keys()].find((own) => own.endsWith(`.${name}`));
    if (key === undefined) return undefined;
    const entry = new Entry("savedTable", [key]);
    const { described } = this.savedTables.get(key) as { described?: { view?: { text: string } } };
    entry.facts = { described };
    this.definitions.set(name, entry);
    this.findMentions(entry, [described?.view?.text], [name]);
    entry.at = entryCount++;
    return entry;
  }
}
