import { unpackFiles } from "../../assignments/files.ts";
import {
  type Exercise,
  exerciseOf,
  handoutOf,
  isPrivate,
  type Question,
  questionOf,
  requireReadable,
  withKey,
} from "../../assignments/format.ts";
import { whyUnfit } from "../../assignments/handout.ts";
import {
  describeAnswer,
  describeRange,
  parseReading,
  type Reading,
  sealedMistakeIn,
} from "../../assignments/judge.ts";
import { requestFor } from "../../assignments/run-through.ts";
import { isName } from "../../assignments/starter.ts";
import { isStopped, KindlingError, listNames, messageOf } from "../../core/errors.ts";
import { type Outcome, verdictOf } from "../../exercises/verdict.ts";
import type { Cell, Notebook } from "../../notebook/document.ts";
import type { RunResult } from "../../notebook/staleness.ts";
import type { FileContent } from "../../workspace/file-store.ts";
import { choicesPath, isHiddenPath, isSidecarPath, ownerOf } from "../../workspace/paths.ts";
import { sameBytes } from "../../workspace/same-bytes.ts";
import { ask } from "../ui/dialogs.tsx";
import type { Store } from "../ui/store.ts";
import { refreshFiles, workspace } from "../workspace/workspace.ts";
import type { CellRunning } from "./with-checks.ts";

export async function runAssigned(running: CellRunning, run: () => Promise<RunResult>): Promise<RunResult> {
  const { notebook, cell, runtime, emit } = running;
  requireReadable(notebook.get());
  if (!running.isApart) await addData(notebook);
  const result = await run();
  const [question, exercise] = [questionOf(cell), isPrivate(cell) ? undefined : exerciseOf(cell)];
  const asked = question ?? (exercise && { ...exercise, language: cell.language });
  if (!asked || result.status !== "ok") return result;
  try {
    const request = { ...requestFor(asked, cell), isShown: !showsSomething(cell) };
    const reading = parseReading(await runtime.call((service) => service.answer(request)));
    const outcome = question ? await forStudent(reading, question, cell) : forTeacher(reading, exercise!);
    emit(verdictOf(asked.id, { ...outcome, hint: asked.hint }));
    return result;
  } catch (error) {
    if (isStopped(error)) return { ...result, status: "stopped" };
    const message = `The answer could not be checked. ${messageOf(error)}`;
    return { ...result, status: "failed", error: { kind: "error", name: "KindlingError", message } };
  }
}

const showsSomething = ({ language, source }: Cell) =>
  language === "sql" ||
  /\b(display|show)\(|%sql/.test(source) ||
  (language === "typescript" && /(^|\n)[\w$]+;?\s*$/.test(source));

async function forStudent(reading: Reading, { answer, check, seal }: Question, cell: Cell): Promise<Outcome> {
  if ("problem" in reading) return { mistake: reading.problem };
  if ("blank" in reading) {
    if (
      isName(answer) &&
      new RegExp(`^${answer.replaceAll("$", "\\$")}\\s*=[^]*\\.show\\([^()]*\\)\\s*\\)?\\s*$`, "m").test(
        cell.source,
      )
    )
      return {
        mistake: `\`${answer}\` is \`None\`, because \`show()\` only prints and gives nothing back. Leave it off.`,
      };
    const task =
      cell.language === "sql"
        ? "write your query"
        : isName(answer)
          ? `put your answer in \`${answer}\``
          : `write the code that \`${answer}\` needs`;
    return { waiting: `Your turn: ${task}, and run the cell again.` };
  }
  if (!check)
    return {
      waiting: `Your answer is ${describeAnswer(reading.answer)}. It is checked after you hand it in.`,
    };
  return { mistake: await sealedMistakeIn(reading.answer, check, seal) };
}

function forTeacher(reading: Reading, exercise: Exercise): Outcome {
  const { answer, check } = exercise;
  if ("problem" in reading) return { mistake: reading.problem };
  if ("blank" in reading) return { waiting: `Write the solution here, so that \`${answer}\` has a value.` };
  const wanted = check.kind === "range" ? `be ${describeRange(check)}. Yours is` : "match yours, which is";
  return {
    mistake: whyUnfit(reading.answer, exercise),
    praise: `A student's answer must ${wanted} ${describeAnswer(reading.answer)}.`,
  };
}

/** Moves a hand-out's files from the notebook to the workspace. It waits for the first run, since opening a notebook changes nothing. */
async function addData(notebook: Store<Notebook>): Promise<void> {
  const { data, files: named = [] } = handoutOf(notebook.get()) ?? {};
  if (data === undefined) return;
  const [files, present] = [await unpackFiles(data), await workspace.list("")];
  const paths = new Set(present.map(({ path }) => path));
  const differing: FileContent[] = [];
  for (const file of files) {
    const isSame =
      present.some(({ path, size }) => path === file.path && size === file.bytes.length) &&
      sameBytes(await workspace.read(file.path), file.bytes);
    if (!isSame) differing.push(file);
  }
  // A stray part in a folder, or another choice of how to read a file, would change the answers too.
  const own = new Set(files.map(({ path }) => path));
  const isStray = (path: string) =>
    !own.has(path) &&
    (isSidecarPath(path)
      ? path === choicesPath(ownerOf(path)) && own.has(ownerOf(path))
      : !/\.ipynb$/i.test(path) &&
        !isHiddenPath(path) &&
        named.some((folder) => path.startsWith(`${folder}/`)));
  const strays = [...paths].filter(isStray);
  const clashes = [...differing.flatMap(({ path }) => (paths.has(path) ? path : [])), ...strays];
  const choice =
    clashes.length === 0
      ? "Use the assignment's"
      : await ask({
          title: "Use the assignment's data?",
          body: `Your workspace has other data in ${listNames([...new Set(clashes.map(ownerOf))], 5)}. The checks expect the assignment's. If you use that, yours goes to the bin.`,
          choices: ["Cancel", "Use the assignment's"],
        });
  if (choice !== "Use the assignment's")
    throw new KindlingError(
      "The assignment needs its own data. Rename your files on the Data screen if you want to keep them, and run again.",
    );
  for (const path of strays) await workspace.remove(path);
  for (const { path, bytes } of differing) await workspace.write(path, bytes);
  await refreshFiles();
  const { metadata } = notebook.get();
  notebook.patch({
    metadata: withKey(metadata, "handout", { ...handoutOf(notebook.get()), data: undefined }),
  });
}
