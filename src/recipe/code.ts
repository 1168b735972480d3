import type { Argument, Call } from "./calls.ts";

const WAREHOUSE = /^spark-warehouse\/([\p{L}\p{N}_]+)$/u;

/** A step's calls, and the file that they join or append, with its own steps. */
export interface StepCalls {
  calls: Call[];
  path?: string;
  other?: readonly StepCalls[];
}

/** A value as a person would write it in a cell. */
function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, item]) => `${key}: ${literal(item)}`)
    .join(", ")} }`;
}

/** A cell that reads the file at `path`, takes the steps and shows the result. */
export function recipeCode(
  path: string,
  steps: readonly StepCalls[],
  optionsFor: (path: string) => object = () => ({}),
): string {
  const readCode = (read: string) => {
    const [table, options] = [WAREHOUSE.exec(read)?.[1], optionsFor(read)];
    if (table) return `await spark.table(${literal(table)})`;
    return `await spark.read.load(${literal(read)}${Object.keys(options).length > 0 ? `, ${literal(options)}` : ""})`;
  };
  if (steps.length === 0) return `const df = ${readCode(path)};\ndf`;
  const reads = [`const source = ${readCode(path)};`];
  let others = 0;
  const chain = (own: readonly StepCalls[]): string =>
    own
      .flatMap(({ calls, path: otherPath, other = [] }) => {
        let variable = "";
        if (otherPath !== undefined) {
          const [read, lines] = [readCode(otherPath), chain(other)];
          variable = `other${++others > 1 ? others : ""}`;
          reads.push(`const ${variable} = ${lines ? `(${read})${lines}` : read};`);
        }
        return calls.map((call) => `\n  ${callCode(call, variable)}`);
      })
      .join("");
  const lines = chain(steps);
  return `${reads.join("\n")}\nconst df = source${lines};\ndf`;
}

function callCode([method, ...args]: Call, other: string): string {
  const code = (argument: Argument): string => {
    if (typeof argument === "string") return JSON.stringify(argument);
    if ("json" in argument) return literal(argument.json);
    if ("expr" in argument) return `expr(${code(argument.expr)})`;
    if ("descending" in argument) return `col(${code(argument.descending)}).desc()`;
    return other + argument.other.map((call) => callCode(call, other)).join("");
  };
  return `.${method}(${args.map(code).join(", ")})`;
}
