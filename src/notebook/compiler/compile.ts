import MagicString from "magic-string";
import type { Dependencies } from "../staleness.ts";
import type { COLUMN_CHECKS } from "./column-checks.ts";
import { isColumn, type NameKinds, pythonAdvice, refuseHabits } from "./habits.ts";
import { CELL, CHECKS, VALUE, VARIABLES } from "./identifiers.ts";
import { type CellNames, findNames } from "./names.ts";
import { CellSyntaxError, type ParsedCell, parseCell } from "./parse.ts";
import { rewriteOperators } from "./rewrite-operators.ts";
import { rewriteStatements } from "./rewrite-statements.ts";
import { rewriteUses } from "./rewrite-uses.ts";
import { viewDependencies } from "./views.ts";

/** What earlier cells have left behind. */
export interface KnownNames {
  has(name: string): boolean;
  /** A cell has set it, so it is not the library's. */
  isOwn(name: string): boolean;
  isConstant(name: string): boolean;
}

/** What a compiled cell calls and sets while it runs. */
export interface CellContext {
  /** The line of the top-level statement that is running. */
  line: number;
  /** The value of the last expression. */
  result: unknown;
  mustAwait(value: unknown): boolean;
  /** `trace(site, now(), value)` wraps each expression that may call the library, and gives `value`. */
  now(): number;
  trace<T>(site: number, from: number, value: T): T;
  load(specifier: string): Promise<unknown>;
}

export type CellFunction = (
  variables: object,
  context: CellContext,
  checks: typeof COLUMN_CHECKS,
) => Promise<void>;

export interface CompiledCell extends Dependencies {
  /** The text of a `CellFunction`, line for line with the cell. */
  code: string;
  declared: CellNames["declared"];
}

/**
 * Compiles TypeScript to an async function whose top-level variables are properties of one shared
 * object. So they outlive the cell, can be declared again, and never clobber the host's globals.
 */
export function compileCell(source: string, known: KnownNames): CompiledCell {
  const { code: javascript, program } = parseWithAdvice(source);
  const names = findNames(program);
  const { declared } = names;
  const foreign = new Map<unknown, string>(
    names.uses.flatMap(({ node }) =>
      declared.has(node.name) || known.isOwn(node.name) ? [] : [[node, node.name]],
    ),
  );
  const kinds: NameKinds = {
    isUndeclared: (node) => foreign.has(node),
    isLibrary: (node) => foreign.has(node) && known.has(foreign.get(node)!),
  };
  refuseHabits(program, javascript, kinds);
  const uses = names.uses.filter(
    ({ node: { name } }) => declared.has(name) || known.has(name) || !(name in globalThis),
  );

  const { reads, writes } = viewDependencies(program);
  writes.push(...declared.keys());
  for (const use of uses) {
    const { name, start, loc } = use.node;
    const own = declared.get(name);
    if (use.writes && (own?.constant ?? known.isConstant(name))) {
      throw new CellSyntaxError(
        `"${name}" is a constant, so it cannot be assigned to. Declare it with "let", or declare it again with "const".`,
        loc?.start.line,
      );
    }
    if (use.reads && (!own || (use.immediate && start < own.readyAt))) reads.push(name);
    if (use.writes) writes.push(name);
  }

  const code = new MagicString(javascript);
  rewriteUses(code, program, uses);
  rewriteOperators(code, program, (node) => isColumn(node, kinds));
  rewriteStatements(code, program, names);
  return {
    code: `(async function (${VARIABLES}, ${CELL}, ${CHECKS}) { "use strict"; let ${VALUE}; ${code.toString()}\n})`,
    declared,
    reads: [...new Set(reads)],
    writes: [...new Set(writes)],
  };
}

function parseWithAdvice(source: string): ParsedCell {
  try {
    return parseCell(source);
  } catch (error) {
    const { message, line = 0 } = error as CellSyntaxError;
    const advice = pythonAdvice(source.split("\n")[line - 1] ?? "");
    throw advice ? new CellSyntaxError(`${message.replace(/\.$/, "")}. ${advice}`, line) : error;
  }
}
