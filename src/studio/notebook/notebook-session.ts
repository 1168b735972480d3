import { type CellEdit, CellHistory, type EditResult } from "../../notebook/cell-history.ts";
import {
  type Cell,
  type CellLanguage,
  type CellCode,
  type Notebook,
  type NotebookLanguage,
  isRunnable,
  newCell,
  withLanguage,
} from "../../notebook/document.ts";
import { withoutOutputs } from "../../notebook/reshape-cells.ts";
import type { Caret } from "../editor/typing-in.ts";
import { ask } from "../ui/dialogs.tsx";
import { Store } from "../ui/store.ts";
import { CellEdits } from "./cell-edits.ts";
import { Execution } from "./execution.ts";
import { Finder } from "./finder.ts";
import { placeIn } from "./place.ts";
import { markRunning } from "./running-marks.ts";
import type { SavedNotebook } from "./saved-notebook.ts";
import { stampFilesAfterRuns } from "./stamp-files.ts";

export const TRUST_WARNING =
  "Its code can read, overwrite and delete the files in your workspace. It can reach only the sites that you allow.";

/** A new object each time, so that asking for the same focus again moves it again. */
export interface FocusRequest {
  id: string;
  /** In the cell's editor, or on the cell itself, where single keys are commands. */
  editing: boolean;
  caret?: Caret;
  /** Brings this one of the cell's headings or other anchors to the top of the window. */
  anchor?: number;
  /** Nothing scrolls. */
  inPlace?: boolean;
}

export interface ViewState {
  selectedId: string | undefined;
  /** The other end of the selection, when it has several cells. */
  anchorId?: string;
  focus: FocusRequest | undefined;
  /** The cells whose outputs are hidden. */
  folded: readonly string[];
  /** The Markdown cells that show their source. */
  unrendered: readonly string[];
  trust: "trusted" | "untrusted" | "asking";
}

/** One open notebook and its commands. It lives on while the user visits other screens. */
export class NotebookSession {
  /** Stays the same when the notebook is renamed. */
  readonly key = crypto.randomUUID();
  readonly notebook: Store<Notebook>;
  readonly edits: CellEdits;
  readonly execution: Execution;
  readonly view: Store<ViewState>;
  readonly history = new CellHistory();
  readonly finder = new Finder(this);

  constructor(readonly file: SavedNotebook) {
    this.notebook = file.notebook;
    this.edits = new CellEdits(this.notebook);
    this.execution = new Execution(this.notebook, { onFailure: (id) => this.showFailure(id) });
    stampFilesAfterRuns(this.notebook, this.execution);
    this.execution.active.subscribe(() => {
      const id = this.execution.active.get();
      markRunning(this, id ? { path: file.path.get(), id, position: this.indexOf(id) + 1 } : undefined);
    });
    const [first] = this.cells;
    const selected = this.cells.find(({ id }) => id === placeIn(file.path.get())?.selectedId) ?? first;
    this.view = new Store<ViewState>({
      selectedId: selected?.id,
      focus: selected && {
        id: selected.id,
        editing: this.cells.length === 1 && first.source === "",
        inPlace: true,
      },
      folded: [],
      unrendered: [],
      trust: file.trusted.get() ? "trusted" : "untrusted",
    });
    // Another tab may trust this notebook, or import a different one under its name.
    file.trusted.subscribe(() => this.showTrust());
  }

  get cells(): Cell[] {
    return this.notebook.get().cells;
  }

  get language(): NotebookLanguage {
    return this.notebook.get().language;
  }

  get selection(): Cell[] {
    const { selectedId = "", anchorId = "" } = this.view.get();
    const ends = [this.indexOf(selectedId), this.indexOf(anchorId)].filter((at) => at >= 0);
    return this.cells.slice(Math.min(...ends), Math.max(...ends) + 1);
  }

  indexOf(id: string): number {
    return this.cells.findIndex((cell) => cell.id === id);
  }

  /** With `anchorId`, the cells from there to this one are selected. */
  focus(request: FocusRequest, anchorId?: string): void {
    this.setRendered(request.id, !request.editing);
    this.view.patch({ selectedId: request.id, anchorId, focus: request });
  }

  /** Takes the caret to the next cell. It does nothing past either end of the notebook. */
  editNeighbour(id: string, step: 1 | -1): void {
    const next = this.cells[this.indexOf(id) + step];
    if (next)
      this.focus({ id: next.id, editing: next.language !== "markdown", caret: step > 0 ? "start" : "end" });
  }

  setDefaultLanguage(language: NotebookLanguage): void {
    this.notebook.set(withLanguage(this.notebook.get(), language));
  }

  insert(index: number, language: CellLanguage = this.language, editing = true): void {
    this.edit([{ kind: "insert", index, cell: newCell(language) }], editing);
  }

  /** Makes edits that are undone together, and selects the last one's cell. */
  edit(edits: CellEdit[], editing = false): void {
    this.focusOn(this.apply(edits), editing);
  }

  /** As `edit`, but the focus stays where it is. */
  apply(edits: CellEdit[]): EditResult | undefined {
    for (const edit of edits)
      if (edit.kind === "remove" || (edit.kind === "change" && edit.fields.outputs))
        this.execution.releaseTables(edit.id);
    return this.take(this.history.apply(this.cells, edits));
  }

  undo(): void {
    this.focusOn(this.take(this.history.undo(this.cells)));
  }

  redo(): void {
    this.focusOn(this.take(this.history.redo(this.cells)));
  }

  clearOutputs(cells = this.cells): void {
    this.apply(cells.flatMap(withoutOutputs));
  }

  /** Renders the Markdown among `cells`, and runs the code once the notebook is trusted. */
  async run(cells: Cell[] = this.cells): Promise<void> {
    for (const { id } of cells) this.setRendered(id, true);
    const ids = cells.filter(isRunnable).map((cell) => cell.id);
    if (ids.length === 0) return;
    this.view.patch({ folded: this.view.get().folded.filter((id) => !ids.includes(id)) });
    if (this.view.get().trust === "untrusted") await this.askForTrust();
    if (this.view.get().trust === "trusted") this.execution.run(ids);
  }

  /** Runs the cells down to this one that have not run in this runtime, and then this one. */
  catchUp(id: string): Promise<void> {
    const runs = this.execution.runs.get();
    const upTo = this.cells.slice(0, this.indexOf(id) + 1);
    return this.run(upTo.filter((cell) => cell.id === id || runs.get(cell.id)?.status !== "ok"));
  }

  /** Adds a cell below the selected one, and runs it. */
  runNew({ language, source }: CellCode): Promise<void> {
    const cell = newCell(language, source);
    const index = this.indexOf(this.view.get().selectedId ?? "") + 1 || this.cells.length;
    this.edit([{ kind: "insert", index, cell }]);
    return this.run([cell]);
  }

  /** On leaving the screen. Coming back then keeps the place, and does not jump to the last cell in focus. */
  settle(): void {
    this.finder.state.patch({ opened: undefined, shown: undefined });
    const { selectedId: id } = this.view.get();
    this.view.patch({ focus: id === undefined ? undefined : { id, editing: false, inPlace: true } });
  }

  /** Says whether that changed anything. */
  setRendered(id: string, rendered: boolean): boolean {
    const { unrendered } = this.view.get();
    if (unrendered.includes(id) !== rendered) return false;
    this.view.patch({
      unrendered: rendered ? unrendered.filter((other) => other !== id) : [...unrendered, id],
    });
    return true;
  }

  trust(): void {
    this.file.trust();
  }

  private showTrust(): void {
    this.view.patch({ trust: this.file.trusted.get() ? "trusted" : "untrusted" });
  }

  private async askForTrust(): Promise<void> {
    this.view.patch({ trust: "asking" });
    const choices = ["Cancel", "Trust and run"] as const;
    const choice = await ask({ title: "Run this imported notebook?", body: TRUST_WARNING, choices });
    if (choice === "Trust and run") this.trust();
    else this.showTrust();
  }

  /** Focuses the cell whose failure ended a run of several cells, unless the user is typing. */
  private showFailure(id: string): void {
    if (!document.activeElement?.closest(".monaco-editor, input")) this.focus({ id, editing: false });
  }

  /** A cell that runs is stopped if it has gone, or can no longer have outputs. */
  private take(result: EditResult | undefined): EditResult | undefined {
    if (!result) return undefined;
    const activeId = this.execution.active.get();
    if (activeId && !result.cells.some((cell) => cell.id === activeId && isRunnable(cell)))
      this.execution.stop();
    this.notebook.patch({ cells: result.cells });
    return result;
  }

  private focusOn(result: EditResult | undefined, editing = false): void {
    const cell = result?.cells[result.index];
    if (cell) this.focus({ id: cell.id, editing });
  }
}
