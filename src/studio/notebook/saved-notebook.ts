import { KindlingError, messageOf } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { differsOnlyInProgress, type Notebook } from "../../notebook/document.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import type { NotebookState } from "../../workspace/browser/notebook-store.ts";
import { isNotebookPath } from "../../workspace/paths.ts";
import { Store } from "../ui/store.ts";
import { toast } from "../ui/toasts.tsx";
import { setSaveState } from "../workspace/save-states.ts";
import { untilFile, workspace } from "../workspace/workspace.ts";
import { dropRescueCopy, keepRescueCopy, recoverRescueCopies } from "./rescue-copy.ts";
import { saveOrCopy } from "./save-or-copy.ts";

const DELAY_MILLISECONDS = 300;
/** Writing the whole notebook at each step of a fit would slow the fit. */
const PROGRESS_DELAY_MILLISECONDS = 5000;
const RETRY_MILLISECONDS = 5000;

interface Stored extends NotebookState {
  notebook: Notebook;
}

async function load(path: string): Promise<Stored> {
  const file = await workspace.notebookState(path);
  if (!file)
    throw new KindlingError(`There is no notebook named "${path}". It may have been renamed or deleted.`);
  const text = new TextDecoder().decode(await workspace.read(path));
  // The text must be the one that this version and trust belong to.
  if ((await workspace.notebookState(path))?.version !== file.version) return load(path);
  return { ...file, notebook: readIpynb(text, path) };
}

/** Finds the notebook by its identity, even if it has moved. Failing that, gives the notebook at `path`. */
async function locate(path: string, identity: string): Promise<NotebookState | null> {
  const here = await workspace.notebookState(path);
  if (here?.identity === identity) return here;
  const notebooks = (await workspace.list("")).filter((file) => isNotebookPath(file.path));
  const states = await Promise.all(notebooks.map((file) => workspace.notebookState(file.path)));
  return states.find((state) => state?.identity === identity) ?? here;
}

/** A notebook in the workspace. Changes to `notebook` are stored within a moment. */
export class SavedNotebook {
  readonly path: Store<string>;
  readonly notebook: Store<Notebook>;
  /** Whether the user lets it run. */
  readonly trusted: Store<boolean>;
  /** It was deleted elsewhere while open here. Edits then go to its place in the bin. */
  readonly deleted = new Store(false);
  private readonly writer = crypto.randomUUID();
  private stored: Notebook;
  private version: string;
  private identity: string;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private progressTimer: ReturnType<typeof setTimeout> | undefined;
  private readonly enqueue = taskQueue();
  private closed = false;

  private constructor(path: string, { notebook, version, trusted, identity }: Stored) {
    this.trusted = new Store(trusted);
    this.path = new Store(path);
    this.notebook = new Store(notebook);
    this.stored = notebook;
    this.version = version;
    this.identity = identity;
    this.notebook.subscribe(() => {
      if (!this.dirty || this.timer !== undefined) return;
      if (!this.hasEdits) {
        this.progressTimer ??= setTimeout(() => this.save(), PROGRESS_DELAY_MILLISECONDS);
        return;
      }
      setSaveState(this, {});
      this.timer = setTimeout(() => this.save(), DELAY_MILLISECONDS);
    });
  }

  static async open(path: string): Promise<SavedNotebook> {
    await recoverRescueCopies();
    return new SavedNotebook(path, await load(path));
  }

  get dirty(): boolean {
    return !this.closed && this.notebook.get() !== this.stored;
  }

  private get hasEdits(): boolean {
    return this.dirty && !differsOnlyInProgress(this.stored, this.notebook.get());
  }

  /** Never rejects: a failure shows in the status bar, and the save is tried again. */
  save(): Promise<void> {
    clearTimeout(this.timer);
    clearTimeout(this.progressTimer);
    this.timer = this.progressTimer = undefined;
    return this.enqueue(async () => {
      try {
        if (this.dirty) await this.write();
        if (!this.hasEdits) setSaveState(this, "saved");
      } catch (error) {
        setSaveState(this, { failure: messageOf(error) });
        this.timer ??= setTimeout(() => this.save(), RETRY_MILLISECONDS);
      }
    });
  }

  trust(): void {
    this.trusted.set(true);
    // Trust is stored with a save.
    this.notebook.patch({});
    void this.save();
  }

  /** For a page that is closing, where only a synchronous write is sure to finish. */
  rescue(): void {
    if (this.dirty) keepRescueCopy(this.path.get(), this.notebook.get(), this.saving());
  }

  dropRescue(): void {
    dropRescueCopy(this.writer);
  }

  /** Follows a rename or a delete, and takes up what another tab stored, unless there are changes here to lose. */
  refresh(): Promise<void> {
    return this.enqueue(async () => {
      if (this.closed) return;
      const file = await locate(this.path.get(), this.identity);
      this.deleted.set(!file);
      if (file) this.path.set(file.path);
      if (!file || file.version === this.version || this.dirty) return;
      const { notebook, version, trusted, identity } = await load(file.path);
      if (this.dirty) return;
      this.stored = notebook;
      this.version = version;
      this.identity = identity;
      this.trusted.set(trusted);
      this.notebook.set(notebook);
    });
  }

  /** Brings a deleted notebook back, as it is here. */
  restore(): Promise<void> {
    return this.enqueue(() => this.write(true));
  }

  rename(path: string): Promise<void> {
    return this.enqueue(async () => {
      if (this.deleted.get())
        throw new KindlingError("This notebook was deleted. Restore it, and then rename it.");
      await workspace.move(this.path.get(), path);
      this.path.set(path);
    });
  }

  /** Saves once more and then stops, as before the file is deleted. */
  async close(): Promise<void> {
    await this.save();
    this.closed = true;
    await this.save();
  }

  private saving() {
    return { base: this.version, writer: this.writer, trusted: this.trusted.get(), identity: this.identity };
  }

  private async write(restores = false): Promise<void> {
    const [notebook, path] = [this.notebook.get(), this.path.get()];
    const saved = await saveOrCopy(path, writeIpynb(notebook), { ...this.saving(), restores });
    this.version = saved.version;
    this.identity = saved.identity;
    this.stored = notebook;
    this.deleted.set(saved.isInBin === true);
    if (!saved.isInBin) this.path.set(saved.path);
    if (!saved.isCopy) return;
    toast({
      text: `"${path}" was changed elsewhere, so your edits are kept as "${saved.path}".`,
      problem: true,
      about: untilFile(saved.path, "goes"),
    });
  }
}
