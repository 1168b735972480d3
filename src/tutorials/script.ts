// A lesson is written in Markdown. Each block of `python`, `typescript` or `sql` is a cell, and the prose lies between.
// Where the languages need other words, the prose has `{{for PySpark||for TypeScript}}`.
import type { ChartSettings } from "../charts/builder/settings.ts";
import type { CellCode, NotebookLanguage } from "../notebook/document.ts";
import { text } from "../notebook/written-cells.ts";
import { lessonAfter } from "./index.ts";
import type { Lesson } from "./lesson.ts";

/** After `sql` may come the chart that its result starts as: a type, then the columns for x and y. */
const BLOCK = /^```(python|typescript|sql)(.*)\n([^]*?)\n```$/gm;
const WORDING = /\{\{([^]*?)\|\|([^]*?)\}\}/g;

export function cellsOfScript(lesson: Lesson, script: string, language: NotebookLanguage): CellCode[] {
  const next = lessonAfter(lesson);
  const ending = next
    ? `Next in **Learn**: *${next.title}*`
    : "That is the end of the course. Now try it on a file of your own: drop one on **Home**.";
  const whole = `# ${lesson.title}\n\n${script.replaceAll("\r\n", "\n")}\n${ending}`;
  const cells: CellCode[] = [];
  const addProse = (prose: string) => {
    const worded = prose.replace(WORDING, language === "python" ? "$1" : "$2");
    if (worded.trim()) cells.push(text(worded));
  };
  let end = 0;
  for (const { 0: block, 1: own, 2: chart, 3: source, index } of whole.matchAll(BLOCK)) {
    addProse(whole.slice(end, index));
    end = index + block.length;
    if (own !== language && own !== "sql") continue;
    const [type, x, y] = chart.trim().split(" ");
    cells.push({ language: own, source, ...(type && { charts: [{ type, x, y } as ChartSettings] }) });
  }
  addProse(whole.slice(end));
  return cells;
}
