// What a job is made of: pieces of Python, and the steps that they refer to.

/** A piece of Python. Every kind has the same fields, so that two pieces can be compared part by part. */
export interface Py {
  kind: "word" | "value" | "step" | "path" | "member" | "call" | "index" | "group" | "pair" | "operation";
  text: string;
  parts: readonly Py[];
  step?: Step;
  /** For a word: the module that it is imported from, or the source of a helper that defines it. */
  from?: string;
  helper?: Helper;
}

/** A definition that stands at the top of the scripts that use it. */
export interface Helper {
  name: string;
  source: string;
  uses?: readonly Py[];
}

export interface StepTraits {
  /** The variable's name when the user gave it none. */
  noun?: string;
  /** The user's name for a value that a later call takes. */
  variable?: string;
  /** The job takes it whether or not anything uses its result. */
  isEffect?: boolean;
  /** It does work, or looks something up, so it keeps its place as a statement. */
  stays?: boolean;
  /** Its result is printed under this label, followed by the name of `subject`. */
  label?: string;
  subject?: Step;
  /** What Kindling got. */
  result?: unknown;
  /** It only shows something. */
  shows?: boolean;
  /** The step that gives the call's result, where this one only shows that. */
  gives?: Step;
  /** Nothing is known of how its value was made. */
  isUnknown?: boolean;
  /** It stands for a lambda's parameter, or uses one, and so can never be a variable. */
  isParameter?: boolean;
  /** It is a SQL statement that gives no rows. */
  isCommand?: boolean;
  caches?: Step;
  /** It is one of the several results of that step. */
  partOf?: Step;
  parts?: Step[];
  notes?: string[];
  /** The values that a plain program gave it after reading results, which may or may not come from those. */
  untraced?: string[];
  /** Steps that must come first, such as the views that its SQL names. */
  needs?: Step[];
}

export interface Step extends StepTraits {
  /** Later steps have higher numbers. */
  at: number;
  code: Py;
  /** The run of the cell that made it. */
  cell?: object;
  /** The steps that it refers to, once for each mention. */
  inputs: Step[];
}
