// Habits from Python and Scala that are valid JavaScript with another meaning, or that fail with a puzzling message.
import type { AnyNode, CallExpression, NewExpression, Program } from "acorn";
import { simple } from "acorn-walk";
import { CellSyntaxError } from "./parse.ts";

const CONSTANTS: Record<string, string | undefined> = { True: "true", False: "false", None: "null" };

const PYTHON_LINES: [RegExp, string][] = [
  [
    /^\s*(from\s+[\w.]+\s+import\b|import\s+[\w.]+(\s+as\s+\w+)?\s*$)/,
    "Cells are TypeScript, and Spark's names need no import. Remove this line.",
  ],
  [/^\s*#/, "A comment starts with // in TypeScript."],
  [/^\s*def\s+\w+\(/, "A function is written function name(x) { … } in TypeScript."],
  [/\blambda\b[\w\s,]*:/, "A lambda is written (x) => … in TypeScript."],
  [/^\s*for\s+[\w, ]+\s+in\s.*:\s*$/, "A loop is written for (const x of list) { … } in TypeScript."],
  [/\\\s*$/, "A line needs no \\ to go on. Remove it."],
  [/\bf["'].*\{/, "Put a value into text with backticks, as in `AUC ${auc}`."],
  [/^\s*(const\s+|let\s+)?\w+(\s*,\s*\w+)+\s*=/, "Take a list apart with const [a, b] = …"],
];

/** A sentence to add to a syntax error on a line that looks like Python, or "". */
export function pythonAdvice(line: string): string {
  return PYTHON_LINES.find(([pattern]) => pattern.test(line))?.[1] ?? "";
}

/** A sentence for a name that Python has and TypeScript lacks, or "". */
export function pythonNameAdvice(name: string): string {
  if (name === "SparkSession") return " The session is ready, as spark.";
  const own = Object.hasOwn(CONSTANTS, name) ? CONSTANTS[name] : name === "print" && "console.log";
  return own ? ` Write ${own} in TypeScript.` : "";
}

const METHODS: Record<string, string | undefined> = {
  "===": "a.eq(b)",
  "!==": "a.notEqual(b)",
  "&&": "a.and(b)",
  "||": "a.or(b)",
  "!": "a.not()",
};

export interface NameKinds {
  /** No cell has declared it. */
  isUndeclared(node: AnyNode): boolean;
  /** It is the library's name, which no cell has hidden. */
  isLibrary(node: AnyNode): boolean;
}

/** Refuses what would run and give a wrong answer in silence. */
export function refuseHabits(program: Program, code: string, names: NameKinds): void {
  const isColumn = (node: AnyNode): boolean => {
    if (node.type !== "CallExpression") return false;
    const { callee } = node;
    if (callee.type === "Identifier")
      return /^(col|expr|lit|when)$/.test(callee.name) && names.isLibrary(callee);
    if (callee.type !== "MemberExpression" || textOf(callee.property) === "toString") return false;
    return (textOf(callee.object) === "F" && names.isLibrary(callee.object)) || isColumn(callee.object);
  };
  const textOf = ({ start, end }: AnyNode) => code.slice(start, end);

  function checkOperator(node: AnyNode & { operator: string }, ...operands: AnyNode[]): void {
    if (!METHODS[node.operator] || !operands.some(isColumn)) return;
    throw new CellSyntaxError(
      `JavaScript's ${node.operator} does not work on a Column. Write ${METHODS[node.operator]}, or SQL text.`,
      node.loc?.start.line,
    );
  }
  function checkArguments(call: CallExpression | NewExpression): void {
    const keywords = call.arguments.flatMap((given) =>
      given.type === "AssignmentExpression" && given.operator === "=" && names.isUndeclared(given.left)
        ? [given]
        : [],
    );
    if (keywords.length === 0) return;
    const options = keywords.map(({ left, right }) => {
      const value = textOf(right);
      return `${textOf(left)}: ${Object.hasOwn(CONSTANTS, value) ? CONSTANTS[value] : value.length > 30 ? "…" : value}`;
    });
    throw new CellSyntaxError(
      `TypeScript has no keyword arguments. Give them in one object: { ${options.join(", ")} }.`,
      keywords[0].loc?.start.line,
    );
  }

  simple(program, {
    CallExpression: checkArguments,
    NewExpression: checkArguments,
    BinaryExpression: (node) => checkOperator(node, node.left, node.right),
    LogicalExpression: (node) => checkOperator(node, node.left),
    UnaryExpression: (node) => checkOperator(node, node.argument),
    ExpressionStatement({ expression }) {
      // `a, b = pair` reads a, and then gives b the whole pair.
      if (expression.type !== "SequenceExpression") return;
      const [first, last] = [expression.expressions[0], expression.expressions.at(-1)!];
      if (first.type === "Identifier" && last.type === "AssignmentExpression")
        throw new CellSyntaxError(pythonAdvice("a, b ="), first.loc?.start.line);
    },
  });
}
