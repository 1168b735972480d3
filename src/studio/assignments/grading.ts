import { filesInZip, type ZippedFile } from "../../assignments/files.ts";
import { assignmentOf, KEYS, requireReadable } from "../../assignments/format.ts";
import { askedIn } from "../../assignments/handout.ts";
import {
  type MarkScheme,
  nameFromPath,
  type Result,
  resultOf,
  type Submission,
  submissionFrom,
  whyNotGraded,
} from "../../assignments/marks.ts";
import { isStopped, KindlingError, messageOf } from "../../core/errors.ts";
import { taskQueue } from "../../core/task-queue.ts";
import { isRunnable, type Notebook } from "../../notebook/document.ts";
import { Store } from "../ui/store.ts";
import type { Picked } from "../workspace/picked-files.ts";
import { readFiles, solve } from "./hand-out.ts";
import { runApart } from "./run-apart.ts";

/** Room for a notebook that still holds its data. */
const MOST_NOTEBOOK_BYTES = 100_000_000;
/** What Jupyter, macOS and Windows leave in a folder. */
const LITTER = /(^|\/)(\.|__MACOSX\/|(Thumbs\.db|desktop\.ini)$)/i;

export interface GradedRow extends Submission {
  result?: Result;
}

export interface GradingState {
  rows: readonly GradedRow[];
  /** The dropped files that are no notebooks. */
  skipped: readonly string[];
  scheme?: MarkScheme;
  /** The `checksOf` the notebook that the scheme came from. */
  checks?: string;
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

/** The grading of one assignment. It goes on while its dialog is closed. */
export class Grading {
  readonly state = new Store<GradingState>({ rows: [], skipped: [] });
  private readonly inTurn = taskQueue();
  private life = new AbortController();

  constructor(private readonly notebook: Store<Notebook>) {}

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
    this.work(async () => this.state.patch({ checks: undefined }));
    this.resume();
  }

  stop(): void {
    this.life.abort();
    this.life = new AbortController();
  }

  clear(): void {
    this.stop();
    this.work(async () => this.state.set({ rows: [], skipped: [] }));
  }

  private work(body: (signal: AbortSignal) => Promise<void>): void {
    const { signal } = this.life;
    void this.inTurn(async () => {
      if (signal.aborted) return;
      this.state.patch({ error: undefined });
      await body(signal).catch((error) => isStopped(error) || this.state.patch({ error: messageOf(error) }));
      this.state.patch({ doing: undefined });
    });
  }

  /** A zip is opened, but no zip inside one that is itself inside a zip. */
  private async take({ path, size, read }: ZippedFile, signal: AbortSignal, depth = 0): Promise<void> {
    if (LITTER.test(path) || signal.aborted) return;
    const { rows, skipped } = this.state.get();
    const isZip = /\.zip$/i.test(path) && depth < 2;
    if (!isZip && nameFromPath(path) === path)
      return this.state.patch({ skipped: [...new Set([...skipped, path])] });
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
    if (!rows.some(isKnown)) this.state.patch({ rows: [...this.state.get().rows, submission] });
  }

  private async grade(signal: AbortSignal): Promise<void> {
    if (this.state.get().rows.length === 0) return;
    const notebook = this.notebook.get();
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
    this.state.patch({ scheme, checks: checksOf(notebook), rows });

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
      this.state.patch({ rows: this.state.get().rows.with(at, { ...row, result }) });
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

const gradings = new WeakMap<Store<Notebook>, Grading>();

export function gradingOf(notebook: Store<Notebook>): Grading {
  if (!gradings.has(notebook)) gradings.set(notebook, new Grading(notebook));
  return gradings.get(notebook)!;
}
