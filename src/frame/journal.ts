// The record of a session's public calls, from which a job for Spark is written.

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
  /** Whether the program had been given any result by then. */
  followsResults = false;

  constructor(
    readonly name: string,
    readonly args: readonly unknown[],
  ) {}
}

export interface Facts {
  /** The name that the call gives to a view, table or SQL function. */
  defines?: string;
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

export class Journal {
  /** The cell that is running. Outside a cell, an entry lasts only as long as what it made. */
  cell?: CellRun;
  private hasGivenResults = false;
  private readonly definitions = new Map<string, Entry>();

  constructor(private readonly isSavedTable: (name: string) => boolean) {}

  /** Takes the entry of a call that has ended. */
  add(entry: Entry, texts: readonly string[]): void {
    for (const text of texts) {
      for (const name of text.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? []) {
        if (!this.definitions.has(name) && this.isSavedTable(name))
          this.definitions.set(name, new Entry("savedTable", [name]));
        const definition = this.definitions.get(name);
        if (definition) (entry.mentions ??= new Map()).set(name, definition);
      }
    }
    if (entry.isEffect || entry.mentions) entry.at = entryCount++;
    entry.cell = this.cell;
    entry.followsResults = this.hasGivenResults;
    this.hasGivenResults ||= entry.readsData;
    if (entry.isEffect) this.cell?.effects.push(entry);
    if (entry.facts.defines) this.definitions.set(entry.facts.defines.toLowerCase(), entry);
  }
}
