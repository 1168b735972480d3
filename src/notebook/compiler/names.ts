import type { Identifier, Node, Program } from "acorn";
import { analyze } from "eslint-scope";

export interface NameUse {
  node: Identifier;
  reads: boolean;
  writes: boolean;
  /** False inside a function, which may run at any later time. */
  immediate: boolean;
}

export interface Declared {
  constant: boolean;
  /** Where its declaration ends. An immediate use before that means an earlier cell's variable. */
  readyAt: number;
  /** A `var` inside a loop or block. It stays a local, and is handed on when the cell ends. */
  nested: boolean;
}

export interface CellNames {
  declared: Map<string, Declared>;
  /** Uses of the cell's top-level names and of names that it does not declare. */
  uses: NameUse[];
  declaredBy(declarator: Node): string[];
}

export function findNames(program: Program): CellNames {
  const scopes = analyze(program as never, { ecmaVersion: 2024, sourceType: "module" });
  const [global, top] = scopes.scopes;
  const statements = new Set<unknown>(
    program.body.map((node) => (node.type === "ExportNamedDeclaration" ? node.declaration : node)),
  );

  const declared = new Map<string, Declared>();
  const references = [...global.through];
  for (const { name, defs, references: own } of top.variables) {
    const [first] = defs;
    const nested = defs.some((def) => def.type === "Variable" && !statements.has(def.parent));
    const hoisted = nested || first.type === "FunctionName";
    declared.set(name, {
      constant: first.type === "Variable" && first.parent.kind === "const",
      readyAt: hoisted ? 0 : (first.node as { end: number }).end,
      nested,
    });
    // Inside the pattern that declares it, as in `const { a, b = a } = c`, a name is still a local.
    const patterns = defs.flatMap((def) => (def.type === "Variable" ? [def.node.id.range!] : []));
    const outside = (at: number) => patterns.every(([start, end]) => at < start || at >= end);
    if (!nested) references.push(...own.filter((use) => outside(use.identifier.range![0])));
  }

  // A target with a default value, as in `[a = 1] = b`, is reported twice.
  const uses = new Map<unknown, NameUse>();
  for (const use of references) {
    uses.set(use.identifier, {
      node: use.identifier as Identifier,
      reads: use.isRead(),
      writes: use.isWrite(),
      immediate: use.from.variableScope === top,
    });
  }
  const declaredBy = (node: Node) => scopes.getDeclaredVariables(node as never).map(({ name }) => name);
  return { declared, uses: [...uses.values()], declaredBy };
}
