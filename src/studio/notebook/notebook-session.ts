import { type CellEdit, CellHistory, type EditResult } from "../../notebook/cell-history.ts";
import {
  type Cell,
  type CellLanguage,
  type CellCode,
  type Notebook,
  type NotebookLanguage,
  copyOfCell,
  isRunnable,
  newCell,
  withLanguage,
} from "../../notebook/document.ts";
import { ask } from "../ui/dialogs.tsx";
import { Store } from "../ui/store.ts";
import { CellEdits } from "./cell-edits.ts";
import { Execution } from "./execution.ts";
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
  caret?: "start" | "end";
  /** Brings this one of the cell's headings or other anchors to the top of the window. */
  anchor?: number;
  /** Nothing scrolls. */
  inPlace?: boolean;
}

export interface ViewState {
  selectedId: string | undefined;
  focus: FocusRequest | undefined;
  /** The Markdown cells that show their source. */
  unrendered: readonly string[];
  trust: "trusted" | "untrusted" | "asking";
}

/** The cell that was cut or copied last, in any notebook of any tab. */
let clipboard: Cell | undefined;
const clipboards = new BroadcastChannel("kindling-copied-cell");
clipboards.addEventListener("message", ({ data }: MessageEvent<Cell>) => (clipboard = data));

/** One open notebook and its commands. It lives on while the user visits other screens. */
export class NotebookSession {
  /** Stays the same when the notebook is renamed. */
  readonly key = crypto.randomUUID();
  readonly notebook: Store<Notebook>;
  readonly edits: CellEdits;
  readonly execution: Execution;
  readonly view: Store<ViewState>;
  readonly history = new CellHistory();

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

  indexOf(id: string): number {
    return this.cells.findIndex((cell) => cell.id === id);
  }

  focus(request: FocusRequest): void {
    this.setRendered(request.id, !request.editing);
    this.view.patch({ selectedId: request.id, focus: request });
  }

  /** Does nothing past either end of the notebook. */
  focusNeighbour(id: string, step: 1 | -1, editing = false): void {
    const next = this.cells[this.indexOf(id) + step];
    if (!next) return;
    this.focus({
      id: next.id,
      editing: editing && next.language !== "markdown",
      caret: step > 0 ? "start" : "end",
    });
  }

  setLanguage(id: string, language: CellLanguage): void {
    if (this.cells[this.indexOf(id)].language === language || this.execution.active.get() === id) return;
    this.execution.releaseTables(id);
    this.edits.change(id, () => ({
      language,
      foreignLanguage: undefined,
      outputs: [],
      executionCount: null,
      lastRun: undefined,
    }));
  }

  setDefaultLanguage(language: NotebookLanguage): void {
    this.notebook.set(withLanguage(this.notebook.get(), language));
  }

  insert(index: number, language: CellLanguage = this.language, editing = true): void {
    this.edit({ kind: "insert", index, cell: newCell(language) }, editing);
  }

  remove(id: string): void {
    if (this.execution.active.get() === id) this.execution.stop();
    this.execution.releaseTables(id);
    this.edit({ kind: "remove", id });
  }

  move(id: string, step: 1 | -1): void {
    const index = this.indexOf(id) + step;
    if (index >= 0 && index < this.cells.length) this.edit({ kind: "move", id, index });
  }

  copy(id: string): void {
    clipboard = copyOfCell(this.cells[this.indexOf(id)]);
    clipboards.postMessage(clipboard);
  }

  pasteBelow(id: string): void {
    if (clipboard) this.edit({ kind: "insert", index: this.indexOf(id) + 1, cell: copyOfCell(clipboard) });
  }

  undo(): void {
    this.show(this.history.undo(this.cells));
  }

  redo(): void {
    this.show(this.history.redo(this.cells));
  }

  clearOutputs(): void {
    for (const { id } of this.cells) this.execution.releaseTables(id);
    this.notebook.patch({
      cells: this.cells.map((cell) => ({
        ...cell,
        outputs: [],
        executionCount: null,
        lastRun: cell.lastRun && { ...cell.lastRun, stopped: undefined },
      })),
    });
  }

  /** Renders the Markdown among `cells`, and runs the code once the notebook is trusted. */
  async run(cells: Cell[] = this.cells): Promise<void> {
    for (const { id } of cells) this.setRendered(id, true);
    const ids = cells.filter(isRunnable).map((cell) => cell.id);
    if (ids.length === 0) return;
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
    this.edit({ kind: "insert", index, cell });
    return this.run([cell]);
  }

  /** On leaving the screen. Coming back then keeps the place, and does not jump to the last cell in focus. */
  settle(): void {
    const { selectedId: id } = this.view.get();
    this.view.patch({ focus: id === undefined ? undefined : { id, editing: false, inPlace: true } });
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

  private setRendered(id: string, rendered: boolean): void {
    const others = this.view.get().unrendered.filter((other) => other !== id);
    this.view.patch({ unrendered: rendered ? others : [...others, id] });
  }

  private edit(edit: CellEdit, editing = false): void {
    this.show(this.history.apply(this.cells, edit), editing);
  }

  private show(result: EditResult | undefined, editing = false): void {
    if (!result) return;
    this.notebook.patch({ cells: result.cells });
    const cell = result.cells[result.index];
    if (cell) this.focus({ id: cell.id, editing });
  }
}
