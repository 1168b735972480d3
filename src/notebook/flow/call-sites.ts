// While cells run, ties each entry of the journal to the expression that made it.
import { Action } from "../../core/actions.ts";
import { entryOf } from "../../frame/boundary.ts";
import { Column } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { nextEntryNumber, type CellRun, type Entry } from "../../frame/journal.ts";

export interface TracedRun extends CellRun {
  /** The source that its sites are offsets in, once that is JavaScript. Empty when it did not compile. */
  script: string;
  failed: boolean;
  prints?: boolean;
  /** The sites that gave a DataFrame or a Column, which a job makes again itself. */
  lazySites: Set<number>;
}

/** One evaluation of an expression during which the library was called. */
export interface Span {
  run: TracedRun;
  site: number;
  /** The range of the numbers of its entries. */
  from: number;
  to: number;
  /** The action that the expression gave. */
  action?: Entry;
}

export class CallSites {
  /** The innermost span around each entry and span. */
  readonly parents = new WeakMap<Entry | Span, Span>();
  private outermost: (Entry | Span)[] = [];

  readonly onEntry = (entry: Entry): void => void this.outermost.push(entry);

  /** Call it when the expression at `site`, which began when the next entry's number was `from`, has given `value`. */
  close(run: TracedRun, site: number, from: number, value: unknown): void {
    const action = value instanceof Action ? entryOf(value) : undefined;
    const span: Span = { run, site, from, to: nextEntryNumber(), action };
    const first = this.outermost.findLastIndex((own) => ("site" in own ? own.from : own.at) < from) + 1;
    for (const inner of this.outermost.splice(first, Infinity, span)) this.parents.set(inner, span);
    const one: unknown = Array.isArray(value) ? value[0] : value;
    if (value instanceof Column || one instanceof DataFrame) run.lazySites.add(site);
  }

  endCell(): void {
    this.outermost = [];
  }

  /** The spans around an entry, the innermost first. */
  around(entry: Entry): Span[] {
    const spans: Span[] = [];
    for (let span = this.parents.get(entry); span; span = this.parents.get(span)) spans.push(span);
    return spans;
  }
}
