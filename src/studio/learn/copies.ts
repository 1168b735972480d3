// The student's copies of the lessons, under whatever names they now have.
import type { NotebookLanguage } from "../../notebook/document.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import { fileNameOf, type Lesson } from "../../tutorials/lesson.ts";
import { lessonIn } from "../../tutorials/progress.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { isNotebookPath, isSidecarPath } from "../../workspace/paths.ts";
import { preferences } from "../ui/preferences.ts";
import { useStore } from "../ui/store.ts";
import { type Loaded, useLoaded } from "../ui/use-loaded.ts";
import { workspace, workspaceFiles } from "../workspace/workspace.ts";

export interface Copy {
  lesson: Lesson;
  path: string;
  language: NotebookLanguage;
  passed: string[];
}

export type Copies = Map<Lesson, Copy>;

/** The notebooks that are known to be no lesson, so that Home need not read them all at each visit. */
const OTHERS = "not-lessons";
let known = new Map<string, Copy | undefined>(
  preferences
    .get(OTHERS)
    ?.split("\n")
    .map((key) => [key, undefined]),
);

export async function readCopy(path: string): Promise<Copy | undefined> {
  const notebook = readIpynb(new TextDecoder().decode(await workspace.read(path)), path);
  const lesson = lessonIn(path, notebook);
  const isPython = notebook.cells.some(({ language }) => language === "python");
  return (
    lesson && { lesson, path, language: isPython ? "python" : "typescript", passed: notebook.passedExercises }
  );
}

/** Of several copies, the one with the lesson's own name counts, or else the latest. */
export async function findCopies(files: readonly FileInfo[]): Promise<Copies> {
  const notebooks = files.filter(({ path }) => isNotebookPath(path) && !isSidecarPath(path));
  const found = new Map<string, Copy | undefined>();
  for (const { path, version } of notebooks.toSorted((a, b) => a.modified - b.modified)) {
    const key = `${version} ${path}`;
    try {
      found.set(key, known.has(key) ? known.get(key) : await readCopy(path));
    } catch {
      // A notebook that cannot be read says so when it is opened.
    }
  }
  known = found;
  preferences.set(OTHERS, [...found.keys()].filter((key) => !found.get(key)).join("\n"));
  const copies = [...found.values()].filter((copy) => copy !== undefined);
  const named = copies.filter(({ lesson, path }) => path === fileNameOf(lesson));
  return new Map([...copies, ...named].map((copy) => [copy.lesson, copy]));
}

export function useCopies(): Loaded<Copies | undefined> {
  const { value: files, error } = useStore(workspaceFiles);
  const loaded = useLoaded(async () => files && findCopies(files), [files]);
  return error === undefined ? loaded : { error };
}
