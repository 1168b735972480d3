import type { Expression, ImportDeclaration, Node, Program, VariableDeclaration } from "acorn";
import { recursive } from "acorn-walk";
import type MagicString from "magic-string";
import { CELL, VALUE, VARIABLES } from "./identifiers.ts";
import type { CellNames } from "./names.ts";
import { CellSyntaxError } from "./parse.ts";

/** Hands top-level declarations to the notebook, awaits forgotten actions, and keeps the last value. */
export function rewriteStatements(code: MagicString, program: Program, names: CellNames): void {
  const hoisted: string[] = [];
  for (const outer of program.body) {
    let node: Program["body"][number] = outer;
    if (node.type === "ExportNamedDeclaration" && !node.source) {
      replace(code, node.start, node.declaration?.start ?? node.end, ";");
      if (!node.declaration) continue;
      node = node.declaration;
    }
    if (node.type.startsWith("Export")) {
      throw new CellSyntaxError(
        'A cell needs no "export": whatever it declares is there for the next cell.',
        node.loc?.start.line,
      );
    }
    if (node.type === "ImportDeclaration") replace(code, node.start, node.end, importAsAssignments(node));
    else if (node.type === "VariableDeclaration") shareVariables(code, node, names);
    else if (node.type === "FunctionDeclaration") hoisted.push(share(node.id.name));
    else if (node.type === "ClassDeclaration") code.appendLeft(node.end, share(node.id.name));
  }

  awaitActions(code, program);
  for (const node of program.body) code.appendLeft(node.start, `;${CELL}.line = ${node.loc?.start.line};`);
  code.prepend(hoisted.join(""));
  for (const [name, { nested }] of names.declared) if (nested) code.append(`\n;${share(name)}`);
}

function share(name: string): string {
  return `${VARIABLES}.${name} = ${name};`;
}

/** Keeps the line breaks of what it replaces, so that errors still point at the right line. */
function replace(code: MagicString, start: number, end: number, text: string): void {
  code.overwrite(start, end, text + code.original.slice(start, end).replace(/[^\n]/g, ""));
}

/** `const a = 1, b = 2` becomes `{const a = 1; share a} {const b = 2; share b}`. */
function shareVariables(code: MagicString, node: VariableDeclaration, names: CellNames): void {
  code.prependRight(node.start, "{");
  node.declarations.forEach((declarator, index) => {
    const close = `;${names.declaredBy(declarator).map(share).join("")}}`;
    const next = node.declarations[index + 1];
    if (next) replace(code, declarator.end, next.start, `${close}{${node.kind} `);
    else code.appendLeft(node.end, close);
  });
}

function importAsAssignments({ source, specifiers }: ImportDeclaration): string {
  const assignments = specifiers.map((specifier) => {
    const target = `${VARIABLES}.${specifier.local.name}`;
    if (specifier.type === "ImportNamespaceSpecifier") return `${target} = ${VALUE};`;
    if (specifier.type === "ImportDefaultSpecifier") return `${target} = ${VALUE}.default;`;
    const { imported } = specifier;
    return `${target} = ${VALUE}[${imported.type === "Identifier" ? `"${imported.name}"` : imported.raw}];`;
  });
  return `${VALUE} = await ${CELL}.load(${source.raw});${assignments.join("")}`;
}

function awaitActions(code: MagicString, program: Program): void {
  const last = program.body.findLast((node) => node.type !== "EmptyStatement");
  const wrap = (statement: Node, before: string, after: string) => {
    const end = statement.end - (code.original[statement.end - 1] === ";" ? 1 : 0);
    code.prependRight(statement.start, before);
    if (end < statement.end) code.update(end, statement.end, after);
    else code.appendLeft(end, after);
  };
  recursive(program, undefined, {
    Function() {},
    Class() {},
    ExpressionStatement(node) {
      if (onlyAssigns(node.expression)) return;
      if (node === last) wrap(node, `{${CELL}.result = (`, ");}");
      else wrap(node, `{if (${CELL}.mustAwait(${VALUE} = (`, `))) await ${VALUE};}`);
    },
  });
}

function onlyAssigns({ type }: Expression): boolean {
  return type === "AssignmentExpression" || type === "UpdateExpression";
}
