import type { CellEdit } from "../../notebook/cell-history.ts";
import type { Cell } from "../../notebook/document.ts";
import { type Match, type Query, matchFrom, matchesIn, replacements } from "../../notebook/find.ts";
import { typingIn } from "../editor/typing-in.ts";
import { Store } from "../ui/store.ts";

interface Finding {
  query: Query;
  /** Missing while the bar is closed. A new object moves the focus into it. */
  opened?: object;
  /** The match that was last gone to. A new object scrolls to it. */
  shown?: Match;
}

interface Searched {
  cells: Cell[];
  selection: Cell[];
  apply(edits: CellEdit[]): unknown;
  focus(request: { id: string; editing: boolean; caret?: Match; inPlace?: boolean }): void;
  /** Says whether that changed anything. */
  setRendered(id: string, rendered: boolean): boolean;
}

/** Find and replace, across the cells of one notebook. */
export class Finder {
  readonly state = new Store<Finding>({ query: { text: "" } });
  /** The Markdown cell that shows its source only because the match is in it. */
  private unrenderedId: string | undefined;

  constructor(private readonly notebook: Searched) {}

  open(): void {
    const selected = typingIn.get()?.selectedText() ?? "";
    this.state.patch({ opened: {} });
    if (/^.+$/.test(selected)) this.search({ text: selected, isRegex: false });
  }

  /** Leaves the caret on the match. */
  close(): void {
    const [match, [cell]] = [this.current(), this.notebook.selection];
    this.unrenderedId = undefined;
    this.state.patch({ opened: undefined, shown: undefined });
    if (match) this.notebook.focus({ id: match.cellId, editing: true, caret: match });
    else if (cell) this.notebook.focus({ id: cell.id, editing: false, inPlace: true });
  }

  search(change: Partial<Query>): void {
    this.state.patch({ query: { ...this.state.get().query, ...change } });
    this.goFrom(this.place(), 1);
  }

  step(step: 1 | -1): void {
    const { cellId, start } = this.place();
    this.goFrom({ cellId, start: start + Number(step > 0 && this.current() !== undefined) }, step);
  }

  /** Replaces the match that shows, if one does, and goes to the next. */
  replace(text: string): void {
    const match = this.current();
    if (!match) return this.step(1);
    const length = () => this.notebook.cells.find(({ id }) => id === match.cellId)!.source.length;
    const before = length();
    this.notebook.apply(replacements(this.notebook.cells, this.state.get().query, text, match));
    this.goFrom({ cellId: match.cellId, start: Math.max(match.end, match.start + 1) + length() - before }, 1);
  }

  /** Gives the number of matches. */
  replaceAll(text: string): number {
    const [{ cells }, { query }] = [this.notebook, this.state.get()];
    this.notebook.apply(replacements(cells, query, text));
    this.show(undefined);
    return matchesIn(cells, query).length;
  }

  /** The match that shows, unless an edit has done away with it. */
  private current(): Match | undefined {
    const { query, shown } = this.state.get();
    return matchesIn(this.notebook.cells, query).find((match) => isSameMatch(match, shown));
  }

  private place(): Omit<Match, "end"> {
    return this.state.get().shown ?? { cellId: this.notebook.selection[0]?.id, start: 0 };
  }

  private goFrom(place: Omit<Match, "end">, step: 1 | -1): void {
    this.show(matchFrom(this.notebook.cells, this.state.get().query, place, step));
  }

  private show(shown: Match | undefined): void {
    if (this.unrenderedId) this.notebook.setRendered(this.unrenderedId, true);
    this.unrenderedId = shown && this.notebook.setRendered(shown.cellId, false) ? shown.cellId : undefined;
    this.state.patch({ shown });
  }
}

export function isSameMatch(match: Match, other: Match | undefined): boolean {
  return match.cellId === other?.cellId && match.start === other.start;
}
