import { messageOf } from "../../../core/errors.ts";
import { taskQueue } from "../../../core/task-queue.ts";
import type { Step } from "../../../recipe/steps.ts";
import { recipePath } from "../../../recipe/recipe-path.ts";
import { readRecipe, writeRecipe } from "../../../recipe/stored-recipe.ts";
import { Store } from "../../ui/store.ts";
import { reportFailure, thisView, toast } from "../../ui/toasts.tsx";
import { setSaveState } from "../../workspace/save-states.ts";
import { workspace, workspaceFiles } from "../../workspace/workspace.ts";

export interface Recipe {
  /** Missing until they are loaded, and while the stored ones cannot be used. */
  steps?: Step[];
  problem?: string;
  /** Whether this tab made the last change. */
  isOurs?: boolean;
  undoable: Step[][];
  redoable: Step[][];
}

/** The same text for the same steps, in whatever order their fields were set. */
const canonical = (steps: Step[]) => JSON.stringify(readRecipe(writeRecipe(steps)));

const opened = new Map<string, RecipeFile>();

/** A file's steps, with undo. Every change is stored at once, and another tab's changes are followed. */
export class RecipeFile {
  readonly state = new Store<Recipe>({ undoable: [], redoable: [] });
  /** The stored version that `state` comes from. Null when there is no file. */
  private version: string | null | undefined;
  private readonly enqueue = taskQueue();
  private unsaved = 0;
  /** Whether any unsaved change is the user's edit, rather than an inferred type. */
  private hasEdits = false;

  private constructor(private readonly path: string) {
    workspaceFiles.subscribe(() => this.follow());
    this.follow();
  }

  static of(dataPath: string): RecipeFile {
    if (!opened.has(dataPath)) opened.set(dataPath, new RecipeFile(recipePath(dataPath)));
    return opened.get(dataPath)!;
  }

  change(next: Step[]): void {
    const { steps, undoable } = this.state.get();
    this.store({ steps: next, undoable: steps ? [...undoable, steps] : [], redoable: [] });
  }

  /** Stores the types and formats inferred for the first steps of `seen`, without adding an undo entry. */
  settle(seen: Step[], settled: Step[]): void {
    const recipe = this.state.get();
    const steps = [...settled, ...seen.slice(settled.length)];
    if (recipe.steps === seen && canonical(steps) !== canonical(seen)) this.store({ ...recipe, steps }, true);
  }

  undo(): void {
    const { steps = [], undoable, redoable } = this.state.get();
    if (undoable.length > 0)
      this.store({ steps: undoable.at(-1), undoable: undoable.slice(0, -1), redoable: [steps, ...redoable] });
  }

  redo(): void {
    const { steps = [], undoable, redoable } = this.state.get();
    if (redoable.length > 0)
      this.store({ steps: redoable[0], undoable: [...undoable, steps], redoable: redoable.slice(1) });
  }

  private store(recipe: Recipe, isSettling = false): void {
    const { steps = [] } = recipe;
    this.state.set({ ...recipe, isOurs: true });
    this.unsaved++;
    this.hasEdits ||= !isSettling;
    setSaveState(this, {});
    void this.enqueue(async () => {
      try {
        const isStored = await navigator.locks.request(`recipe ${this.path}`, () => this.write(steps));
        if (this.unsaved > 1) return;
        if (!isStored && this.hasEdits) await this.acceptTheirs(steps);
        else if (!isStored) this.follow();
        this.hasEdits = false;
        setSaveState(this, "saved");
      } catch (error) {
        setSaveState(this, { failure: messageOf(error) });
        reportFailure(error);
      } finally {
        this.unsaved--;
      }
    });
  }

  /** False, with nothing written, if another tab has stored other steps since ours were read. */
  private async write(steps: Step[]): Promise<boolean> {
    if ((await this.storedVersion()) !== this.version) return false;
    if (steps.length === 0) await workspace.remove(this.path);
    this.version = steps.length === 0 ? null : (await workspace.write(this.path, writeRecipe(steps))).version;
    return true;
  }

  private async acceptTheirs(ours: Step[]): Promise<void> {
    this.state.set({ ...(await this.read()), redoable: [ours] });
    toast({
      text: "Another tab changed these steps first, and its steps are shown. Redo puts yours in their place.",
      problem: true,
      about: thisView,
    });
  }

  private async storedVersion(): Promise<string | null> {
    return (await workspace.stat(this.path))?.version ?? null;
  }

  private async read(): Promise<Recipe> {
    this.version = await this.storedVersion();
    const steps = this.version === null ? [] : readRecipe(await workspace.read(this.path));
    // Undo takes stored steps back one by one.
    return { steps, undoable: steps.map((_, count) => steps.slice(0, count)), redoable: [] };
  }

  private follow(): void {
    void this.enqueue(async () => {
      const known = this.version;
      let recipe: Recipe;
      try {
        if ((await this.storedVersion()) === known) return;
        recipe = await this.read();
      } catch (error) {
        recipe = { problem: messageOf(error), undoable: [], redoable: [] };
      }
      if (this.unsaved === 0) this.state.set(recipe);
      // An unsaved change does not know these steps. Keep the old version, so that its write detects the conflict.
      else this.version = known;
    });
  }
}
