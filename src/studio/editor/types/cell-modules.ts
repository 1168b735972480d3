import {
  type Node,
  typescript as ts,
} from "monaco-editor/languages/features/typescript/lib/typescriptServices";

export interface CellSource {
  id: string;
  source: string;
}

/** A cell as a module: one added line that imports what it can see and exports what it declares. */
export interface CellModule {
  file: string;
  text: string;
  /** Where the cell's own text starts. */
  offset: number;
}

interface Declaration {
  name: string;
  /** A `let` or `var`. An import cannot be assigned to, so these are declared again instead. */
  mutable: boolean;
  node: Node;
}

const { SyntaxKind: Kind } = ts;
const NAMES_ITSELF = new Set(
  [
    "VariableDeclaration",
    "BindingElement",
    "FunctionDeclaration",
    "ClassDeclaration",
    "InterfaceDeclaration",
    "TypeAliasDeclaration",
    "EnumDeclaration",
    "ImportSpecifier",
    "NamespaceImport",
  ].map((name) => Kind[name]),
);
const HOLDS_DECLARATIONS = new Set(
  [
    "SourceFile",
    "VariableStatement",
    "VariableDeclarationList",
    "ObjectBindingPattern",
    "ArrayBindingPattern",
    "ImportDeclaration",
    "ImportClause",
    "NamedImports",
  ].map((name) => Kind[name]),
);

/** A shadowed name gets its first letter shifted into this rare Unicode block, which keeps all offsets the same. */
const SHADOW_BLOCK = 0x1400;
const shadowOf = (name: string) => String.fromCharCode(SHADOW_BLOCK + name.charCodeAt(0)) + name.slice(1);

export function withoutShadows(text: string): string {
  return text.replace(/[\u1424-\u147a]/g, (letter) =>
    String.fromCharCode(letter.charCodeAt(0) - SHADOW_BLOCK),
  );
}

export function cellModules(cells: CellSource[], apiNames: string[]): Map<string, CellModule> {
  const visible = new Map(apiNames.map((name) => [name, { from: "kindling-studio", mutable: false }]));
  const modules = new Map<string, CellModule>();
  for (const { id, source } of cells) {
    const own = declarationsIn(ts.createSourceFile("cell.ts", source, ts.ScriptTarget.Latest, true));
    const ownNames = new Set(own.map(({ name }) => name));
    const header = [`export { ${[...ownNames].join(", ")} };`];
    let body = source;
    for (const [name, { from, mutable }] of visible) {
      if (ownNames.has(name)) continue;
      header.push(
        mutable
          ? `declare let ${name}: typeof import("${from}").${name};`
          : `import { ${name} } from "${from}";`,
      );
    }
    // In `const df = df.filter(...)` the second name is the earlier cell's, so it gets another name.
    for (const { name, node } of own) {
      const uses = visible.has(name) && node.kind === Kind.VariableDeclaration ? usesOf(name, node) : [];
      if (uses.length === 0 || name.charCodeAt(0) > 0x7a) continue;
      header.push(`import { ${name} as ${shadowOf(name)} } from "${visible.get(name)!.from}";`);
      for (const { end } of uses) body = body.slice(0, end - name.length) + shadowOf(name) + body.slice(end);
    }

    const prefix = `${header.join("")}\n`;
    modules.set(id, { file: `/cells/${id}.ts`, text: prefix + body, offset: prefix.length });
    for (const { name, mutable } of own) visible.set(name, { from: `/cells/${id}`, mutable });
  }
  return modules;
}

function declarationsIn(node: Node): Declaration[] {
  if (NAMES_ITSELF.has(node.kind) && node.name) {
    if (node.name.kind !== Kind.Identifier) return declarationsIn(node.name);
    const isVariable = node.kind === Kind.VariableDeclaration || node.kind === Kind.BindingElement;
    const mutable = isVariable && !(ts.getCombinedNodeFlags(node) & ts.NodeFlags.Const);
    return node.name.text ? [{ name: node.name.text, mutable, node }] : [];
  }
  const found: Declaration[] = [];
  if (HOLDS_DECLARATIONS.has(node.kind))
    node.forEachChild((child) => void found.push(...declarationsIn(child)));
  return found;
}

/** The uses of `name` below `node` that are evaluated immediately, which leaves out those inside functions. */
function usesOf(name: string, node: Node): Node[] {
  if (node.kind === Kind.ArrowFunction || node.kind === Kind.FunctionExpression) return [];
  if (node.kind === Kind.Identifier) return node.text === name && node.parent.name !== node ? [node] : [];
  const found: Node[] = [];
  node.forEachChild((child) => void found.push(...usesOf(name, child)));
  return found;
}
