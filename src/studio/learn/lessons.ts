import { newNotebook, type NotebookLanguage } from "../../notebook/document.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import { lessons } from "../../tutorials/index.ts";
import { fileNameOf, type Lesson } from "../../tutorials/lesson.ts";
import { isFinished } from "../../tutorials/progress.ts";
import { discardSession } from "../notebook/open-notebooks.ts";
import { saveOrCopy } from "../notebook/save-or-copy.ts";
import { navigate } from "../shell/routes.ts";
import { ask, confirmDanger } from "../ui/dialogs.tsx";
import { toast } from "../ui/toasts.tsx";
import { freePath, refreshFiles, workspace } from "../workspace/workspace.ts";
import { type Copies, type Copy, findCopies, readCopy } from "./copies.ts";

export const FORM_NAMES = { python: "PySpark", typescript: "TypeScript" };

/** What was at `path` stays in its history. */
async function store(
  lesson: Lesson,
  path: string,
  language: NotebookLanguage,
  passedExercises: string[] = [],
) {
  const { cellsOf } = await import("../../tutorials/load.ts");
  await saveOrCopy(path, writeIpynb({ ...newNotebook(cellsOf(lesson, language)), passedExercises }), {
    trusted: true,
  });
  await refreshFiles();
}

/** Opens the student's copy. `language` is for a lesson that has none yet. */
export async function openLesson(lesson: Lesson, language: NotebookLanguage = "python"): Promise<void> {
  const copy = (await findCopies(await workspace.list(""))).get(lesson);
  const path = copy?.path ?? (await freePath(fileNameOf(lesson)));
  if (!copy) await store(lesson, path, language);
  navigate("notebooks", path);
}

export async function askToReset({ lesson, path, language }: Copy): Promise<void> {
  const warning = `"${path}" goes back to the original. Your edits, outputs and answers stay in its history.`;
  if (!(await confirmDanger(`Reset "${lesson.title}"?`, warning, "Reset"))) return;
  await discardSession(path);
  await store(lesson, path, language);
  toast({ text: `"${lesson.title}" is back to the original.` });
}

export async function askToSwitch({ lesson, path }: Copy, language: NotebookLanguage): Promise<void> {
  const title = `Switch "${lesson.title}" to ${FORM_NAMES[language]}?`;
  const body = `"${path}" gets new cells. The exercises that you have passed still count, and your edits stay in its history.`;
  if ((await ask({ title, body, choices: ["Cancel", "Switch"] })) !== "Switch") return;
  await discardSession(path);
  await store(lesson, path, language, (await readCopy(path))?.passed);
  navigate("notebooks", path);
}

/** The first lesson that is under way, or else the first that is not finished. */
export function nextLesson(copies: Copies): Lesson | undefined {
  const open = lessons.filter((lesson) => !isFinished(lesson, copies.get(lesson)?.passed));
  return open.find((lesson) => copies.has(lesson)) ?? open[0];
}
