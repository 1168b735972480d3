// Tells `if (filter) rows = rows.filter(filter)`, which asks whether there is a Column, from a test of its rows.
import type { AnyNode, Program } from "acorn";
import { full, simple } from "acorn-walk";

const isNothing = (node?: AnyNode | null): boolean =>
  !node ||
  (node.type === "Literal" && node.raw === "null") ||
  (node.type === "Identifier" && node.name === "undefined");

const mayBeNothing = (node?: AnyNode | null): boolean =>
  isNothing(node) ||
  node!.type === "ChainExpression" ||
  (node!.type === "ConditionalExpression" && [node!.consequent, node!.alternate].some(mayBeNothing));

const leaves = (node: AnyNode): boolean =>
  node.type === "BlockStatement"
    ? node.body.some(leaves)
    : /^(Return|Throw|Continue|Break)Statement$/.test(node.type);

const isNot = (node?: AnyNode) => node?.type === "UnaryExpression" && node.operator === "!";

export class NullChecks {
  /** Names that the cell itself sets to null or leaves undefined. */
  private readonly optional = new Set<string>();
  /** Constants that the cell sets to a Column, and so can never be null. */
  private readonly certain = new Set<string>();

  constructor(
    program: Program,
    private readonly code: string,
    isColumn: (node: AnyNode) => boolean,
  ) {
    const loopVariables = new Set<AnyNode>();
    const others = new Set<string>();
    full(program, (node) => {
      if (node.type === "ForOfStatement" || node.type === "ForInStatement") loopVariables.add(node.left);
      if ("params" in node) for (const param of node.params) others.add(this.textOf(param));
    });
    simple(program, {
      VariableDeclaration: (node) => {
        for (const { id, init } of node.declarations) {
          const isCertain = node.kind === "const" && init && isColumn(init);
          (isCertain ? this.certain : others).add(this.textOf(id));
          if (mayBeNothing(init) && !loopVariables.has(node)) this.optional.add(this.textOf(id));
        }
      },
    });
    for (const name of others) this.certain.delete(name);
  }

  /** `path` leads from the program to a value whose truth is tested. */
  has(path: readonly AnyNode[]): boolean {
    const value = path.at(-1)!;
    if (!/^(Identifier|MemberExpression|ChainExpression)$/.test(value.type)) return false;
    const name = this.textOf(value);
    if (this.certain.has(name)) return false;
    if (isNot(path.at(-2)) && isNot(path.at(-3))) return true;
    const uses = (node?: AnyNode | null) => this.uses(node, name, value.end);

    for (let at = path.length - 2; at >= 0; at--) {
      const [node, child] = [path[at], path[at + 1]];
      if (node.type === "LogicalExpression") {
        if (node.left !== child) continue;
        if (node.operator === "||" && child === value ? isNothing(node.right) : this.guards(node.right, name))
          return true;
      } else if ("test" in node && node.test === child) {
        if (this.optional.has(name) || uses(node)) return true;
        // `if (!filter) return rows;` guards all that follows it.
        return node.type === "IfStatement" && leaves(node.consequent) && uses(path[at - 1]);
      } else if (!isNot(node)) return false;
    }
    return false;
  }

  /** In `a && a.alias("x")` the right side needs `a`. In `a && b.or(a)` it is one more condition. */
  private guards(right: AnyNode, name: string): boolean {
    let root = right;
    while (root.type === "CallExpression" || root.type === "MemberExpression") {
      root = root.type === "CallExpression" ? root.callee : root.object;
      if (this.textOf(root) === name) return true;
    }
    return (
      this.textOf(right) !== name && !/\.(and|or|not)\(/.test(this.textOf(right)) && this.uses(right, name, 0)
    );
  }

  private uses(scope: AnyNode | null | undefined, name: string, from: number): boolean {
    let isUsed = false;
    if (scope)
      full(scope, (node) => {
        if (node.start >= from && /^(Identifier|MemberExpression)$/.test(node.type))
          isUsed ||= this.textOf(node) === name;
      });
    return isUsed;
  }

  private textOf({ start, end }: AnyNode): string {
    return this.code.slice(start, end).replace(/\?\.(?=\[)|\?(?=\.)/g, "");
  }
}
