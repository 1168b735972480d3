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

/** JavaScript's own functions that call nothing. Their only namesake in the library is `F.get`. */
const BUILT_IN =
  /^(push|pop|shift|get|set|has|add|at|indexOf|includes|charAt|charCodeAt|toFixed|toString|startsWith|endsWith|toLowerCase|toUpperCase|Number|String|parseInt|parseFloat|isFinite|isInteger)$/;

/** The name of a variable, of a member, or of what a call calls. */
export function nameOf(node: AnyNode): string {
  if ("callee" in node) return nameOf(node.callee);
  if ("computed" in node) return node.computed ? "" : nameOf("key" in node ? node.key : node.property);
  return node.type === "Identifier" ? node.name : node.type === "Literal" ? String(node.value) : "";
}

/**
 * Gives a visitor, for inner nodes first, that has each site say when the library was called inside it. To keep hot
 * loops at full speed, it leaves alone the calls of built-ins, and of the cell's functions that call nothing else.
 */
export function callRewriter(code: MagicString): (node: AnyNode, parent: AnyNode) => void {
  const plain = new Set<string>();
  let lastSite = -1;
  const isPlain = (link: AnyNode) =>
    !("callee" in link) ||
    BUILT_IN.test(nameOf(link)) ||
    (link.callee.type === "Identifier" && plain.has(nameOf(link)));
  return (node, parent) => {
    const name =
      node.type === "FunctionDeclaration" ? node.id : parent.type === "VariableDeclarator" && parent.id;
    if ("params" in node && name && lastSite < node.start) plain.add(nameOf(name));
    const isAwaited = node.type === "AwaitExpression" || parent.type === "AwaitExpression";
    const links = linksOf(node);
    const mayBeFunctions = /^(F|get)$/.test(nameOf(links.at(-1)!));
    if (!isSite(node, parent) || (!isAwaited && !mayBeFunctions && links.every(isPlain))) return;
    lastSite = node.start;
    code
      .prependRight(node.start, ` ${CELL}.trace(${node.start}, ${CELL}.now(), (`)
      .appendLeft(node.end, "))");
  };
}
