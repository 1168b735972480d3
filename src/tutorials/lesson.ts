import type { ChartSettings } from "../charts/builder/settings.ts";

export interface LessonCell {
  language: "markdown" | "python" | "typescript" | "sql";
  source: string;
  /** The charts that its tables start as, in order. */
  charts?: ChartSettings[];
}

/** A tutorial as shipped. Opening it copies the cells into a notebook of the student's own. */
export interface Lesson {
  id: string;
  title: string;
  summary: string;
  minutes: number;
  topics: string[];
  /** The name of the student's copy. */
  fileName: string;
  /** The ids that its cells pass to `checkAnswer`. */
  exercises: string[];
  cells: LessonCell[];
}

const cell =
  (language: LessonCell["language"]) =>
  (source: string): LessonCell => ({ language, source: source.trim() });

export const text = cell("markdown");
export const code = cell("typescript");
export const python = cell("python");
export const sql = cell("sql");
