import { digestOf, filesAt } from "../../assignments/files.ts";
import type { Assignment } from "../../assignments/format.ts";
import {
  askedIn,
  handoutFrom,
  requireNoSolution,
  requireSteady,
  solutionOf,
  solvedIn,
  studentCells,
} from "../../assignments/handout.ts";
import type { MarkScheme } from "../../assignments/marks.ts";
import { KindlingError } from "../../core/errors.ts";
import type { Notebook } from "../../notebook/document.ts";
import { notebookParts, notebookWithout } from "../../notebook/notebook-secrets.ts";
import type { FileContent } from "../../workspace/file-store.ts";
import { isSidecarPath } from "../../workspace/paths.ts";
import { withoutSecrets } from "../../workspace/remote/secrets.ts";
import { reviewSecrets } from "../share/review-secrets.tsx";
import { workspace } from "../workspace/workspace.ts";
import { runApart } from "./run-apart.ts";

export async function readFiles({ files }: Assignment): Promise<FileContent[]> {
  const found = filesAt(files, await workspace.list(""));
  return Promise.all(found.map(async ({ path }) => ({ path, bytes: await workspace.read(path) })));
}

/** Runs the teacher's notebook as a student's would be run, for the answers that are expected. */
export async function solve(
  notebook: Notebook,
  { title, seconds }: Assignment,
  files: readonly FileContent[],
  signal: AbortSignal,
): Promise<MarkScheme> {
  const { findings, ending } = await runApart(
    solutionOf(notebook),
    askedIn(notebook),
    { files, seconds },
    signal,
  );
  if (ending) {
    const way = ending.isTimeout ? " Raise the time limit." : "";
    throw new KindlingError(
      `Your own notebook did not get past cell ${findings.running?.number ?? 1}. ${ending.text}${way}`,
    );
  }
  return { title, seconds, digest: await digestOf(files), exercises: solvedIn(notebook, findings) };
}

/** The students' notebook. Undefined if the teacher cancels, on hearing of a secret in it. */
export async function makeHandout(
  notebook: Notebook,
  assignment: Assignment,
  signal: AbortSignal,
  report: (doing: string) => void,
): Promise<Notebook | undefined> {
  const plain: Notebook = { ...notebook, metadata: {}, cells: studentCells(notebook) };
  requireNoSolution(notebook, plain.cells);
  const files = await readFiles(assignment);
  report("Running your solutions");
  const { exercises, digest } = await solve(notebook, assignment, files, signal);
  report("Running them again, to see that the answers stay the same");
  requireSteady(exercises, (await solve(notebook, assignment, files, signal)).exercises);

  const texts = new Map(
    files.flatMap(({ path, bytes }) =>
      path.endsWith(".py") || isSidecarPath(path) ? [[path, new TextDecoder().decode(bytes)]] : [],
    ),
  );
  const parts = Array.from(texts, ([path, content]) => ({ place: `"${path}"`, content }));
  const removed = await reviewSecrets([...notebookParts(plain), ...parts], "Go on");
  if (!removed) return undefined;
  const cleaned = files.map((file) => {
    const text = texts.has(file.path) ? withoutSecrets(texts.get(file.path)!, removed) : undefined;
    return text === texts.get(file.path) ? file : { ...file, bytes: new TextEncoder().encode(text) };
  });
  report("Packing");
  return handoutFrom(notebookWithout(plain, removed), assignment, { exercises, digest }, cleaned);
}
