import { optionsCode, valueCode, type NotebookLanguage } from "../core/code-text.ts";
import { partsOfTable } from "../workspace/table-names.ts";
import type { Argument, Call } from "./calls.ts";

const WAREHOUSE = /^spark-warehouse\/([\p{L}\p{N}_]+)$/u;

/** How to read a file, and the calls that give it its table's columns. */
export interface FileCalls {
  path: string;
  options?: object;
  calls: Call[];
}

/** A step's calls, and the files of the table that they join or append, with its own steps. */
export interface StepCalls {
  calls: Call[];
  files?: readonly FileCalls[];
  other?: readonly StepCalls[];
}

/** A cell that reads a table's files, or the one file of that name, takes the steps and shows the result. */
export function recipeCode(
  language: NotebookLanguage,
  source: string | readonly FileCalls[],
  steps: readonly StepCalls[],
): string {
  const isPython = language === "python";
  const imports = new Set<string>();
  const functions = new Set<string>();
  const statements: string[] = [];
  let [others, added] = [0, 0];

  const readCode = ({ path: read, options = {} }: FileCalls): string => {
    const table = WAREHOUSE.exec(read)?.[1];
    if (table) return `${isPython ? "" : "await "}spark.table(${JSON.stringify(table)})`;
    imports.add("import kindling");
    const args = [JSON.stringify(read), ...optionsCode(options, language)];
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
  const assignTable = (name: string, files: readonly FileCalls[], after: string[]): void => {
    const fitting = ({ calls }: FileCalls) => calls.map((call) => callCode(call, ""));
    if (files.length === 1) return assign(name, readCode(files[0]), [...fitting(files[0]), ...after]);
    const [first, ...rest] = files.map((file) => {
      assign(`file${++added}`, readCode(file), fitting(file));
      return `file${added}`;
    });
    assign(name, first, [...rest.map((file) => `.unionByName(${file})`), ...after]);
  };
  const chain = (own: readonly StepCalls[]): string[] =>
    own.flatMap(({ calls, files, other = [] }) => {
      let variable = "";
      if (files) {
        const before = chain(other);
        assignTable((variable = `other${++others > 1 ? others : ""}`), files, before);
      }
      return calls.map((call) => callCode(call, variable));
    });

  assignTable(
    steps.length > 0 ? "source" : "df",
    typeof source === "string" ? [bareFile(source)] : source,
    [],
  );
  if (steps.length > 0) assign("df", "source", chain(steps));
  if (!isPython) return [...statements, "df"].join("\n");
  if (functions.size > 0)
    imports.add(`from pyspark.sql.functions import ${[...functions].toSorted().join(", ")}`);
  return [...imports, ...(imports.size > 0 ? [""] : []), ...statements, "display(df)"].join("\n");
}

function bareFile(name: string): FileCalls {
  const { path, sheet } = partsOfTable(name);
  return { path, options: { sheet }, calls: [] };
}
