/** What the library shows. The notebook draws these; the command line prints them. */
export type Output =
  | TextOutput
  | NoticeOutput
  | TableOutput
  | ChartOutput
  | ImageOutput
  | MarkdownOutput
  | ProgressOutput
  | VerdictOutput;

/** Fixed-width text, such as `show()` prints. It has no final line break. */
export interface TextOutput {
  kind: "text";
  text: string;
  /** No line break follows, so the next text goes on in the same line. */
  open?: true;
  stream?: "stderr";
}

/** A picture, such as a figure of matplotlib's. */
export interface ImageOutput {
  kind: "image";
  type: "image/png" | "image/jpeg";
  base64: string;
  description: string;
}

/** Formatted text that code has made. Its links lead nowhere, since code could put data into one. */
export interface MarkdownOutput {
  kind: "markdown";
  text: string;
}

/** Something the user should know that is no result, such as "these trips are simulated". */
export interface NoticeOutput {
  kind: "notice";
  text: string;
}

export interface TableColumn {
  name: string;
  /** Spark's name for the type, such as `bigint`. */
  type: string;
  numeric: boolean;
}

/** A result that stays in the engine and is read a page at a time. */
export interface TableSource {
  columns: TableColumn[];
  rowCount: number;
  /** Rows as the text that Spark prints; a null stays null. */
  page(offset: number, limit: number): Promise<(string | null)[][]>;
  /** Frees the result. Call it when the output is cleared or replaced. */
  release(): Promise<void>;
}

export interface TableOutput {
  kind: "table";
  source: TableSource;
}

export interface ChartOutput {
  kind: "chart";
  /** Vega-Lite with its data inline, and no colours, fonts or width: the viewer's theme sets those. */
  spec: Record<string, unknown>;
  /** The chart in a sentence, for screen readers and terminals. */
  description: string;
  /** What the chart leaves out, such as rows that were not sampled. */
  note?: string;
}

/** A later output with the same `id` replaces this one. Drop a finished one unless `isWorthKeeping`. */
export interface ProgressOutput {
  kind: "progress";
  id: string;
  label: string;
  state: "running" | "done" | "stopped" | "failed";
  /** From 0 to 1, when it is known. */
  fraction?: number;
  /** The objective after each iteration of a fit so far. */
  loss?: number[];
  /** Rows, iterations and time, in a short line. */
  detail?: string;
  /** How many blocks of rows each worker has computed gradients for. */
  blocksByWorker?: number[];
  search?: SearchProgress;
}

/** The settings that a search for parameters has finished trying. */
export interface SearchProgress {
  parameters: string[];
  metric: string;
  isLargerBetter: boolean;
  /** How many settings there are in all. */
  total: number;
  /** In the order in which they finished. A score that is no finite number is left out. */
  finished: { values: string[]; score?: number }[];
}

/** Whether progress says something after the work has ended. */
export function isWorthKeeping({ loss, search }: ProgressOutput): boolean {
  return Boolean(loss?.length || search?.finished.length);
}

/** The best first. */
export function ranked({ finished, isLargerBetter }: SearchProgress): SearchProgress["finished"] {
  const rank = ({ score }: { score?: number }) =>
    score === undefined ? Number.MAX_VALUE : isLargerBetter ? -score : score;
  return finished.toSorted((a, b) => rank(a) - rank(b));
}

/** The result of checking an exercise. */
export interface VerdictOutput {
  kind: "verdict";
  exercise: string;
  passed: boolean;
  /** Nothing has been answered yet, which is no mistake. */
  waiting?: true;
  /** Here and in the hint, code is between backticks. */
  text: string;
  /** Offered on request when the answer is wrong. */
  hint?: string;
  /** Code that answers the exercise, offered on request. */
  solution?: string;
}
