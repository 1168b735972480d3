import { filesInZip, type ZippedFile } from "../../assignments/files.ts";
import { assignmentOf, KEYS, requireReadable } from "../../assignments/format.ts";
import { askedIn } from "../../assignments/handout.ts";
import {
  nameFromPath,
  type Result,
  resultOf,
  type Submission,
  submissionFrom,
  whyNotGraded,
} from "../../assignments/marks.ts";
import { type Grades, readGrades, writeGrades } from "../../assignments/stored-grades.ts";
import { isStopped, KindlingError, messageOf } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { isRunnable, type Notebook } from "../../notebook/document.ts";
import { sidecarPath } from "../../workspace/table-names.ts";
import type { SavedNotebook } from "../notebook/saved-notebook.ts";
import { Store } from "../ui/store.ts";
import type { Picked } from "../workspace/picked-files.ts";
import { setSaveState } from "../workspace/save-states.ts";
import { workspace } from "../workspace/workspace.ts";
import { readFiles, solve } from "./hand-out.ts";
import { runApart } from "./run-apart.ts";

/** Room for a notebook that still holds its data. */
const MOST_NOTEBOOK_BYTES = 100_000_000;
/** A save writes every notebook again, so quick results share one. */
const SAVE_MILLISECONDS = 5000;
/** What Jupyter, macOS and Windows leave in a folder. */
const LITTER = /(^|\/)(\.|__MACOSX\/|(Thumbs\.db|desktop\.ini)$)/i;

export interface GradingState extends Grades {
  /** What is being done, while it runs. */
  doing?: string;
  error?: string;
}

/** All of the teacher's notebook that a mark depends on. */
export function checksOf({ cells, metadata, language }: Notebook): string {
  const code = cells
    .filter(isRunnable)
    .map((cell) => [
      cell.language,
      cell.source,
      cell.resultName,
      cell.metadata[KEYS.exercise],
      cell.metadata[KEYS.private],
    ]);
  return JSON.stringify([language, code, metadata[KEYS.assignment]]);
}

/** The grading of one assignment. It goes on while its dialog is closed, and is stored beside the teacher's notebook. */
export class Grading {
  readonly state = new Store<GradingState>({ rows: [], skipped: [] });
  private readonly inTurn = taskQueue();
  private life = new AbortController();
  /** The version of the stored file that the state came from, or went to. */
  private version?: string;
  private isUnsaved = false;
  private savedAt = -Infinity;

  constructor(private readonly file: SavedNotebook) {}

  /** Takes up what an earlier visit or another tab stored. */
  open(): void {
    this.work(async () => {});
  }

  /** Takes notebooks, and folders and zips of them. */
  add(picked: readonly Picked[]): void {
    this.work(async (signal) => {
      this.state.patch({ doing: "Reading the files" });
      for (const item of picked) {
        const files = "file" in item ? [{ path: item.name, bytes: item.file }] : item.files;
        const prefix = "files" in item && picked.length > 1 ? `${item.name}/` : "";
        for (const { path, bytes } of files)
          await this.take({ path: prefix + path, size: bytes.size, read: async () => bytes }, signal);
      }
    });
    this.resume();
  }

  /** Grades what has no result yet, and everything if the checks or the data have changed. */
  resume(): void {
    this.work((signal) => this.grade(signal));
  }

  gradeAgain(): void {
    this.work(async () => this.change({ checks: undefined }));
    this.resume();
  }

  stop(): void {
    this.life.abort();
    this.life = new AbortController();
  }

  clear(): void {
    this.stop();
    void this.inTurn(async () => {
      await workspace.remove(this.path);
      this.state.set({ rows: [], skipped: [] });
      [this.version, this.isUnsaved] = [undefined, false];
      setSaveState(this, "saved");
    }).catch((error) => this.state.patch({ error: messageOf(error) }));
  }

  private work(body: (signal: AbortSignal) => Promise<void>): void {
    const { signal } = this.life;
    void this.inTurn(async () => {
      if (signal.aborted) return;
      this.state.patch({ error: undefined });
      await this.load()
        .then(() => body(signal))
        .catch((error) => isStopped(error) || this.state.patch({ error: messageOf(error) }));
      await this.save();
      this.state.patch({ doing: undefined });
    });
  }

  private get path(): string {
    return sidecarPath(this.file.path.get(), "grades");
  }

  private async load(): Promise<void> {
    const version = (await workspace.stat(this.path))?.version;
    if (version === this.version || this.isUnsaved) return;
    const text = version && new TextDecoder().decode(await workspace.read(this.path));
    this.state.set(text === undefined ? { rows: [], skipped: [] } : readGrades(text));
    this.version = version;
  }

  private change(grades: Partial<Grades>): void {
    this.state.patch(grades);
    this.isUnsaved = true;
  }

  /** After a failure the results stay on the screen, and the next save tries again. */
  private async save(): Promise<void> {
    if (!this.isUnsaved || this.file.deleted.get()) return;
    setSaveState(this, {});
    this.savedAt = performance.now();
    try {
      this.version = (await workspace.write(this.path, new Blob([writeGrades(this.state.get())]))).version;
      this.isUnsaved = false;
      setSaveState(this, "saved");
    } catch (error) {
      setSaveState(this, { failure: messageOf(error) });
    }
  }

  /** A zip is opened, but no zip inside one that is itself inside a zip. */
  private async take({ path, size, read }: ZippedFile, signal: AbortSignal, depth = 0): Promise<void> {
    if (LITTER.test(path) || signal.aborted) return;
    const { rows, skipped } = this.state.get();
    const isZip = /\.zip$/i.test(path) && depth < 2;
    if (!isZip && nameFromPath(path) === path)
      return this.change({ skipped: [...new Set([...skipped, path])] });
    let submission: Submission;
    try {
      if (size > MOST_NOTEBOOK_BYTES && (!isZip || depth > 0))
        throw new KindlingError(
          `It is larger than ${MOST_NOTEBOOK_BYTES / 1e6} MB. Ask for it without its outputs.`,
        );
      if (isZip) {
        for (const member of await filesInZip(path, await read()))
          await this.take(
            { ...member, path: `${path}/${member.path.replace(/^\.\//, "")}` },
            signal,
            depth + 1,
          );
        return;
      }
      submission = submissionFrom(path, await (await read()).text());
    } catch (error) {
      submission = { file: path, student: nameFromPath(path), problem: messageOf(error) };
    }
    // The same folder may be dropped again, with a few late notebooks in it.
    const isKnown = (other: Submission) => other.file === path && contentOf(other) === contentOf(submission);
    if (!rows.some(isKnown)) this.change({ rows: [...this.state.get().rows, submission] });
  }

  private async grade(signal: AbortSignal): Promise<void> {
    if (this.state.get().rows.length === 0) return;
    const notebook = this.file.notebook.get();
    requireReadable(notebook);
    const assignment = assignmentOf(notebook);
    if (!assignment)
      throw new KindlingError("This notebook has not been handed out. Press Hand out, and choose its files.");
    this.state.patch({ doing: "Running your solutions" });
    const files = await readFiles(assignment);
    const scheme = await solve(notebook, assignment, files, signal);
    const before = this.state.get();
    const isSame = before.checks === checksOf(notebook) && before.scheme?.digest === scheme.digest;
    const rows = isSame ? before.rows : before.rows.map((row) => ({ ...row, result: undefined }));
    this.change({ scheme, checks: checksOf(notebook), rows });

    for (const [at, row] of rows.entries()) {
      if (row.result) continue;
      this.state.patch({ doing: `Grading ${at + 1} of ${rows.length}: ${row.student}` });
      const refusal = whyNotGraded(row, scheme);
      let result: Result = { notes: [refusal ?? ""] };
      if (refusal === undefined) {
        const { findings, ending } = await runApart(
          row.notebook!,
          askedIn(notebook),
          { files, ...scheme },
          signal,
        );
        result = resultOf(row.notebook!, findings, ending, scheme);
      }
      this.change({ rows: this.state.get().rows.with(at, { ...row, result }) });
      if (performance.now() > this.savedAt + SAVE_MILLISECONDS) await this.save();
    }
  }
}

/** Without the cells' ids, which are drawn anew for a file that has none. */
const contentOf = ({ student, problem, notebook }: Submission) =>
  JSON.stringify([
    student,
    problem,
    notebook?.cells.map(({ source, language, resultName }) => [source, language, resultName]),
  ]);

const gradings = new WeakMap<SavedNotebook, Grading>();

export function gradingOf(file: SavedNotebook): Grading {
  if (!gradings.has(file)) gradings.set(file, new Grading(file));
  return gradings.get(file)!;
}
