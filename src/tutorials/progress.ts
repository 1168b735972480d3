import type { Notebook } from "../notebook/document.ts";
import { lessons } from "./index.ts";
import { fileNameOf, type Lesson } from "./lesson.ts";

/**
 * The lesson that a notebook is a copy of. A copy is known by its exercises, so it may be renamed, moved or imported.
 * One exercise that was pasted into another notebook does not make that a copy.
 */
export function lessonIn(path: string, { cells }: Pick<Notebook, "cells">): Lesson | undefined {
  const checked = new Set(
    cells.flatMap(({ source }) =>
      Array.from(source.matchAll(/checkAnswer\(\s*["']([\w-]+)/g), ([, id]) => id),
    ),
  );
  return (
    lessons.find(
      ({ exercises }) => exercises.filter((id) => checked.has(id)).length > exercises.length / 2,
    ) ?? lessons.find((lesson) => fileNameOf(lesson) === path)
  );
}

export const isFinished = ({ exercises }: Lesson, passed: readonly string[] = []): boolean =>
  exercises.every((id) => passed.includes(id));
