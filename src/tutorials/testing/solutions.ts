import { inLanguage } from "../../exercises/exercise.ts";
import { EXERCISES } from "../../exercises/lessons/index.ts";
import type { CellCode } from "../../notebook/document.ts";
import { exerciseIn, type LessonForm, withSolution } from "./lessons.ts";

export function solvedCells({ cells, language }: LessonForm): CellCode[] {
  return cells.map((cell) => {
    const exercise = EXERCISES.get(exerciseIn(cell) ?? "");
    return exercise
      ? { ...cell, source: withSolution(cell.source, inLanguage(exercise.solution, language)) }
      : cell;
  });
}
