import { readIpynb } from "../../notebook/ipynb/read.ts";
import { lessons } from "../../tutorials/index.ts";
import type { Lesson } from "../../tutorials/lesson.ts";
import { storeOwnNotebook } from "../notebook/notebook-files.ts";
import { discardSession } from "../notebook/open-notebooks.ts";
import { navigate } from "../shell/routes.ts";
import { confirmDanger } from "../ui/dialogs.tsx";
import { useStore } from "../ui/store.ts";
import { toast } from "../ui/toasts.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import { exists, workspace, workspaceFiles } from "../workspace/workspace.ts";

/** The lesson whose personal copy is at `path`. */
export function lessonAt(path: string): Lesson | undefined {
  return lessons.find((lesson) => lesson.fileName === path);
}

export async function openLesson({ fileName, cells }: Lesson): Promise<void> {
  if (!(await exists(fileName))) await storeOwnNotebook(fileName, cells);
  navigate("notebooks", fileName);
}

export async function askToResetLesson({ title, fileName, cells }: Lesson): Promise<void> {
  const warning = "Your copy goes back to the original. Your edits, outputs and answers stay in its history.";
  if (!(await confirmDanger(`Reset "${title}"?`, warning, "Reset"))) return;
  await discardSession(fileName);
  await storeOwnNotebook(fileName, cells);
  toast({ text: `"${title}" is back to the original.` });
}

/** How far the student's copy has come. */
export function useProgress(lesson: Lesson): { isStarted: boolean; isFinished: boolean; passed: string[] } {
  const copy = useStore(workspaceFiles).value?.find((file) => file.path === lesson.fileName);
  const { value: passed = [] } = useLoaded(
    async () => (copy ? passedExercises(lesson) : []),
    [copy?.version],
  );
  const isStarted = copy !== undefined;
  return { isStarted, isFinished: isStarted && lesson.exercises.every((id) => passed.includes(id)), passed };
}

async function passedExercises({ fileName }: Lesson): Promise<string[]> {
  return readIpynb(new TextDecoder().decode(await workspace.read(fileName)), fileName).passedExercises;
}
