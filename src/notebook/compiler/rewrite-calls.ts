import type { AnyNode } from "acorn";
import type MagicString from "magic-string";
import { CELL } from "./identifiers.ts";

/** What `a.b(c).d` is built on, one link down: `a.b(c)`. */
export function linkBelow(node: AnyNode): AnyNode | undefined {
  if (node.type === "MemberExpression") return node.object;
  if (node.type === "CallExpression") return node.callee;
  return node.type === "ChainExpression" ? node.expression : undefined;
}

/** A chain of members and calls, from the whole down to what it starts with. */
export function linksOf(node: AnyNode): AnyNode[] {
  const links = [node];
  for (let below = linkBelow(node); below; below = linkBelow(below)) links.push(below);
  return links;
}

/** `toPySpark` reads the journal, so the chain before it must have ended. */
const isExport = (node: AnyNode) =>
  node.type === "MemberExpression" && "name" in node.property && node.property.name === "toPySpark";

/** Whether it is an `await`, what that awaits, or a whole chain with a call in it. Only these can call the library. */
export function isSite(node: AnyNode, parent: AnyNode): boolean {
  if (node.type === "AwaitExpression") return true;
  const isTarget = /Pattern$|^(Update|TaggedTemplate|Unary)Expression$|^RestElement$/.test(parent.type);
  const isReference = /^(Member|Chain)Expression$/.test(node.type);
  if (
    (linkBelow(parent) === node && !isExport(parent)) ||
    (parent.type === "NewExpression" && parent.callee === node)
  )
    return false;
  if (isReference && (isTarget || parent.type === "Property" || ("left" in parent && parent.left === node)))
    return false;
  const links = linksOf(node);
  const start = links.at(-1)!;
  if (start.type === "Identifier" && start.name === "Math") return false;
  if (links.some(isExport)) return false;
  const isAwaited = parent.type === "AwaitExpression" && isReference;
  return isAwaited || links.some(({ type }) => type === "CallExpression" || type === "NewExpression");
}

/** Has each site say when the library was called inside it. Otherwise it costs a comparison of two numbers. */
export function rewriteCalls(code: MagicString, node: AnyNode, parent: AnyNode): void {
  if (isSite(node, parent))
    code
      .prependRight(node.start, ` ${CELL}.trace(${node.start}, ${CELL}.now(), (`)
      .appendLeft(node.end, "))");
}
