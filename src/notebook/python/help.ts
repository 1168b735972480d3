// What the editor asks a notebook's Python. `python/_kindling/cells/help.py` answers.

export interface HelpRequest<Kind extends keyof HelpAnswers> {
  kind: Kind;
  /** The cell's text on each side of the caret. */
  before: string;
  after: string;
  /** The Python cells above, whose imports and assignments count even before they have run. */
  above: string[];
}

export interface Explanation {
  signature: string;
  documentation: string;
}

export interface PythonSuggestion {
  /** What is inserted. */
  name: string;
  kind: "variable" | "function" | "class" | "module" | "property" | "column" | "parameter" | "keyword";
}

export interface HelpAnswers {
  complete: PythonSuggestion[];
  hover: Explanation;
  signature: Explanation & { parameters: string[]; active: number };
}

export type PythonHelp = <Kind extends keyof HelpAnswers>(
  request: HelpRequest<Kind>,
) => Promise<HelpAnswers[Kind] | undefined>;
