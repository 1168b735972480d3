import type { ChartSettings } from "../charts/builder/settings.ts";
import type { NotebookLanguage } from "../core/code-text.ts";
import type { ChartOutput } from "../core/output.ts";
import type { CellOutput, TablePreview } from "./outputs.ts";

export type JsonObject = Record<string, unknown>;

export type { NotebookLanguage };
export type CodeLanguage = NotebookLanguage | "sql";
/** `foreign` is a cell that Kindling keeps and shows but cannot run, such as Scala. */
export type CellLanguage = CodeLanguage | "markdown" | "foreign";

export const LANGUAGE_NAMES = {
  python: "Python",
  typescript: "TypeScript",
  sql: "SQL",
  markdown: "Markdown",
};

export interface Cell {
  id: string;
  language: CellLanguage;
  /** What a foreign cell holds: a language's name, or `raw`. */
  foreignLanguage?: string;
  source: string;
  /** The variable that a SQL cell's result becomes, as typed into its field. */
  resultName?: string;
  /** How each table among the outputs is shown, in order: as a chart, or with null as a grid. It outlives a run. */
  charts?: (ChartSettings | null)[];
  outputs: CellOutput[];
  executionCount: number | null;
  lastRun?: LastRun;
  /** Other tools' metadata, written back as it was read. */
  metadata: JsonObject;
  /** The pictures of a Markdown cell, by name. */
  attachments?: JsonObject;
}

/** What tells whether a cell's outputs still belong to its code. It is stored with them. */
export interface LastRun {
  /** The fingerprint of the code that ran. */
  code: string;
  /** A later run in the notebook has a higher number. */
  order: number;
  /** Each name that it read, with the order of the run above that had set it, or 0. */
  reads: [name: string, order: number][];
  writes: string[];
  /** The run was stopped, or is still going. */
  stopped?: boolean;
  /** The files and folders that its code names, each with a hash of its state after the run. */
  files?: [path: string, hash: string][];
  /** One of those files had changed when this copy was exported. */
  filesChanged?: boolean;
}

export interface DrawnChart {
  /** The JSON of the settings that it was drawn with. */
  settings: string;
  chart: ChartOutput;
}

/** A table output keeps its latest chart, which then shows without a runtime. */
export type ChartedTable = TablePreview & { drawn?: DrawnChart };

/** What the user wrote in a cell. */
export type CellCode = Pick<Cell, "language" | "source" | "resultName" | "charts">;

export interface Notebook {
  /** The language of new cells and of the kernel that its file names. SQL cells look among its variables first. */
  language: NotebookLanguage;
  cells: Cell[];
  /** The ids of the exercises that have been answered correctly. */
  passedExercises: string[];
  /** Other tools' metadata, written back as it was read. */
  metadata: JsonObject;
}

export function newCellId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(6));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function newCell(language: CellLanguage = "typescript", source = ""): Cell {
  return { id: newCellId(), language, source, outputs: [], executionCount: null, metadata: {} };
}

/** A notebook with a Python cell is a Python notebook. */
export function newNotebook(cells: readonly CellCode[]): Notebook {
  return {
    language: cells.some(({ language }) => language === "python") ? "python" : "typescript",
    cells: cells.map(({ language, source, resultName, charts }) => ({
      ...newCell(language, source),
      resultName,
      ...(charts && { charts }),
    })),
    passedExercises: [],
    metadata: {},
  };
}

/** A new cell with all that the user put into this one. Outputs come along only where no run can make them again. */
export function copyOfCell(cell: Cell): Cell {
  return {
    ...cell,
    id: newCellId(),
    lastRun: undefined,
    ...(isRunnable(cell) && { outputs: [], executionCount: null }),
  };
}

export function isRunnable(cell: Cell): cell is Cell & { language: CodeLanguage } {
  return cell.language !== "markdown" && cell.language !== "foreign";
}

/** A copy with another default language, which its empty cells take too. */
export function withLanguage(notebook: Notebook, language: NotebookLanguage): Notebook {
  const { kernelspec: _kernel, language_info: _info, ...metadata } = notebook.metadata;
  const cells = notebook.cells.map((cell) =>
    cell.language === notebook.language && cell.source.trim() === "" ? { ...cell, language } : cell,
  );
  return { ...notebook, language, metadata, cells };
}

/** A copy of `notebook` with one cell changed. The other cells keep their identity. */
export function withCell(notebook: Notebook, id: string, change: (cell: Cell) => Partial<Cell>): Notebook {
  const cells = notebook.cells.map((cell) => (cell.id === id ? { ...cell, ...change(cell) } : cell));
  return { ...notebook, cells };
}

/** Whether work is under way in `later`, and nothing but progress has changed since `earlier`. */
export function differsOnlyInProgress(earlier: Notebook, later: Notebook): boolean {
  const isRunning = (output: CellOutput) => output.kind === "progress" && output.state === "running";
  const partsOf = ({ cells, ...notebook }: Notebook): unknown[] => [
    ...Object.values(notebook),
    ...cells.flatMap(({ outputs, ...cell }) => [
      ...Object.entries(cell).flat(),
      ...outputs.filter(({ kind }) => kind !== "progress"),
    ]),
  ];
  if (!later.cells.some(({ outputs }) => outputs.some(isRunning))) return false;
  const [before, after] = [earlier, later].map(partsOf);
  return before.length === after.length && before.every((part, at) => part === after[at]);
}
