/** The names that compiled code uses for itself. */
export const VARIABLES = "__variables";
export const CELL = "__cell";
export const CHECKS = "__checks";
export const VALUE = "__value";

/** Takes the compiler's own names out of an engine's message, such as "x is not a function". */
export function withoutCompilerNames(message: string): string {
  return message
    .replace(/\(0 ?, __variables\.([^)]+)\)/g, "$1")
    .replaceAll(`${VARIABLES}.`, "")
    .replace(/__cell\.trace(\(\.\.\.\))?/g, "(…)");
}
