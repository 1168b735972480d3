import { optionsCode, valueCode, type NotebookLanguage } from "../core/code-text.ts";
import type { Argument, Call } from "./calls.ts";

const WAREHOUSE = /^spark-warehouse\/([\p{L}\p{N}_]+)$/u;

/** A step's calls, and the file that they join or append, with its own steps. */
export interface StepCalls {
  calls: Call[];
  path?: string;
  other?: readonly StepCalls[];
}

/** A cell that reads the file at `path`, takes the steps and shows the result. */
export function recipeCode(
  language: NotebookLanguage,
  path: string,
  steps: readonly StepCalls[],
  optionsFor: (path: string) => object = () => ({}),
): string {
  const isPython = language === "python";
  const imports = new Set<string>();
  const functions = new Set<string>();
  const statements: string[] = [];
  let others = 0;

  const readCode = (read: string): string => {
    const table = WAREHOUSE.exec(read)?.[1];
    if (table) return `${isPython ? "" : "await "}spark.table(${JSON.stringify(table)})`;
    imports.add("import kindling");
    const args = [JSON.stringify(read), ...optionsCode(optionsFor(read), language)];
    return `${isPython ? "kindling" : "await spark"}.read.load(${args.join(", ")})`;
  };
  const assign = (name: string, start: string, calls: string[]): void => {
    const lines = (indent: string) => calls.map((call) => `\n${indent}${call}`).join("");
    if (isPython)
      statements.push(`${name} = ${calls.length > 0 ? `(\n    ${start}${lines("    ")}\n)` : start}`);
    else {
      const needsBrackets = calls.length > 0 && start.startsWith("await");
      statements.push(`const ${name} = ${needsBrackets ? `(${start})` : start}${lines("  ")};`);
    }
  };
  const callCode = ([method, ...args]: Call, other: string): string => {
    const code = (argument: Argument): string => {
      if (typeof argument === "string") return JSON.stringify(argument);
      if ("json" in argument) {
        const { json } = argument;
        return Array.isArray(json)
          ? valueCode(json, language)
          : optionsCode(json as object, language).join(", ");
      }
      if ("expr" in argument) return (functions.add("expr"), `expr(${code(argument.expr)})`);
      if ("descending" in argument) return (functions.add("col"), `col(${code(argument.descending)}).desc()`);
      return other + argument.other.map((call) => callCode(call, other)).join("");
    };
    const listed = args.map(code).join(", ");
    return `.${method}(${isPython && method === "dropDuplicates" && listed ? `[${listed}]` : listed})`;
  };
  const chain = (own: readonly StepCalls[]): string[] =>
    own.flatMap(({ calls, path: otherPath, other = [] }) => {
      let variable = "";
      if (otherPath !== undefined) {
        const [read, before] = [readCode(otherPath), chain(other)];
        assign((variable = `other${++others > 1 ? others : ""}`), read, before);
      }
      return calls.map((call) => callCode(call, variable));
    });

  assign(steps.length > 0 ? "source" : "df", readCode(path), []);
  if (steps.length > 0) assign("df", "source", chain(steps));
  if (!isPython) return [...statements, "df"].join("\n");
  if (functions.size > 0)
    imports.add(`from pyspark.sql.functions import ${[...functions].toSorted().join(", ")}`);
  return [...imports, ...(imports.size > 0 ? [""] : []), ...statements, "display(df)"].join("\n");
}
