// Habits from Python and Scala that are valid JavaScript with another meaning, or that fail with a puzzling message.
import type { AnyNode, CallExpression, NewExpression, Program } from "acorn";
import { simple } from "acorn-walk";
import { CellSyntaxError } from "./parse.ts";
import { nameOf } from "./rewrite-calls.ts";

const CONSTANTS: Record<string, string | undefined> = { True: "true", False: "false", None: "null" };

const PYTHON_LINES: [RegExp, string][] = [
  [
    /^\s*(from\s+[\w.]+\s+import\b|import\s+[\w.]+(\s+as\s+\w+)?\s*$)/,
    "This cell is TypeScript, where Spark's names need no import. Remove this line, or make it a Python cell.",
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

const IS_THERE = "To ask whether a variable holds a Column, write a != null.";
const INSTEAD = {
  "===": "Write a.eq(b), or SQL text.",
  "==": "Write a.eq(b), or SQL text.",
  "!==": "Write a.notEqual(b), or SQL text.",
  "!=": "Write a.notEqual(b), or SQL text.",
  "=== null": "Write a.isNull() or a.isNotNull().",
  "&&": `Write a.and(b), or SQL text. ${IS_THERE}`,
  "||": "Write a.or(b), or SQL text. For a default where there is no Column, write a ?? b.",
  "!": `Write a.not(), or SQL text. ${IS_THERE}`,
  if: `To choose row by row, write when(a, x).otherwise(y). ${IS_THERE}`,
};

export type ColumnOperator = keyof typeof INSTEAD;

export function operatorAdvice(operator: ColumnOperator): string {
  const problem =
    operator === "if"
      ? "A Column has a value for each row, so it cannot decide an if, a loop, a switch or a ? x : y."
      : `JavaScript's ${operator} does not work on a Column.`;
  return `${problem} ${INSTEAD[operator]}`;
}

export interface NameKinds {
  /** No cell has declared it. */
  isUndeclared(node: AnyNode): boolean;
  /** It is the library's name, which no cell has hidden. */
  isLibrary(node: AnyNode): boolean;
}

/** Whether the code alone shows that a value is a Column. */
export function isColumn(node: AnyNode, names: NameKinds): boolean {
  if (node.type !== "CallExpression") return false;
  const { callee } = node;
  if (callee.type === "Identifier")
    return /^(col|expr|lit|when)$/.test(callee.name) && names.isLibrary(callee);
  if (callee.type !== "MemberExpression" || nameOf(callee) === "toString") return false;
  return (nameOf(callee.object) === "F" && names.isLibrary(callee.object)) || isColumn(callee.object, names);
}

/** Refuses what would run and give a wrong answer in silence. */
export function refuseHabits(program: Program, code: string, names: NameKinds): void {
  const textOf = ({ start, end }: AnyNode) => code.slice(start, end);

  function checkOperator(node: AnyNode & { operator: string }, ...operands: AnyNode[]): void {
    if (Object.hasOwn(INSTEAD, node.operator) && operands.some((operand) => isColumn(operand, names)))
      throw new CellSyntaxError(operatorAdvice(node.operator as ColumnOperator), node.loc?.start.line);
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
