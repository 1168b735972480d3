import type { CellCode, NotebookLanguage } from "../notebook/document.ts";
import type { Lesson } from "./lesson.ts";
import { cellsOfScript } from "./script.ts";

const SCRIPTS = import.meta.glob<string>("./lessons/*.md", { query: "?raw", import: "default", eager: true });

export function cellsOf(lesson: Lesson, language: NotebookLanguage): CellCode[] {
  return cellsOfScript(lesson, SCRIPTS[`./lessons/${lesson.id}.md`], language);
}
