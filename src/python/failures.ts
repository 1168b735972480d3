import { KindlingError, messageOf } from "../core/errors.ts";

const PYTHON_WORDS: Record<string, string> = {
  "an array": "a list",
  "an object": "a dict",
  "a Object": "a dict",
  "true or false": "True or False",
  true: "True",
  false: "False",
  null: "None",
  undefined: "missing",
};
const LEADING_WORDS = new RegExp(`^(${Object.keys(PYTHON_WORDS).join("|")})\\b`);
const inPython = (phrase: string) => phrase.replace(LEADING_WORDS, (words) => PYTHON_WORDS[words]);

/** What `python/_kindling/failures.py` needs in order to raise PySpark's exception for an error. */
export function describeFailure(error: unknown): object {
  const [name, message] = [error instanceof Error ? error.name : "Error", messageOf(error)];
  // One that crossed from another thread has kept only its name.
  if (name !== "KindlingError" && !(error instanceof KindlingError))
    return { name, kind: "fault", message: (error instanceof Error && error.stack) || message };
  const facts = error instanceof KindlingError ? error.facts : {};
  const { what, expected, given } = facts.parameters ?? {};
  if (!expected) return { name, message, ...facts };
  return {
    name,
    kind: facts.kind,
    message: `${what} must be ${inPython(expected)}, but it is ${inPython(given)}.`,
  };
}
