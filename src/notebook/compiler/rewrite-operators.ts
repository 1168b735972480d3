import type { AnyNode, AssignmentExpression, BinaryExpression, Program } from "acorn";
import { fullAncestor } from "acorn-walk";
import type MagicString from "magic-string";
import type { ColumnOperator } from "./habits.ts";
import { CHECKS } from "./identifiers.ts";
import { NullChecks } from "./null-checks.ts";
import { callRewriter, nameOf } from "./rewrite-calls.ts";

const NEVER_A_COLUMN =
  /^(Literal|TemplateLiteral|(Binary|Unary|Update|Array|Object|Function|ArrowFunction|Class)Expression)$/;
const TAKES_CONDITION = /^(and|or|filter|where|when|otherwise|join|withColumn|select)$/;
const SEARCHES_LIST = /^(filter|find|findLast|findIndex|findLastIndex|some|every)$/;
/** What may stand between an operand and its operator. */
const BEFORE_OPERATOR = /(?:[\s)]|\/\/.*|\/\*[^]*?\*\/)*/y;

/** Whether the value at the end of `path`, alone or joined with others, is given to `filter`, `and` or the like. */
function isCondition(path: readonly AnyNode[]): boolean {
  const at = path.findLastIndex(
    (node, index) => index < path.length - 1 && !/^(Logical|Unary)Expression$/.test(node.type),
  );
  const call = path[at];
  return call.type === "CallExpression" && call.callee !== path[at + 1] && TAKES_CONDITION.test(nameOf(call));
}

/** `columns.filter((own) => own !== label)` compares the objects, and means to. */
function searchesList(path: readonly AnyNode[], { left, right }: BinaryExpression): boolean {
  const at = path.findLastIndex((node) => "params" in node);
  const [call, callback] = [path[at - 1], path[at]];
  if (call?.type !== "CallExpression" || call.arguments[0] !== callback || !("params" in callback))
    return false;
  const [item] = callback.params;
  return (
    SEARCHES_LIST.test(nameOf(call)) &&
    [left, right].some(
      (side) => side.type === "Identifier" && item?.type === "Identifier" && side.name === item.name,
    )
  );
}

/** Makes each test of truth or equality fail on a Column, which JavaScript would take as true, or as unequal. */
export function rewriteOperators(
  code: MagicString,
  program: Program,
  isColumn: (node: AnyNode) => boolean,
): void {
  const nullChecks = new NullChecks(program, code.original, isColumn);
  const rewriteCall = callRewriter(code);
  const wrap = (node: AnyNode, before: string, after: string) =>
    code.prependRight(node.start, ` ${CHECKS}.${before}`).appendLeft(node.end, after);

  /** The operator that tests the truth of the node at the end of `path`. */
  function testedBy(path: readonly AnyNode[]): ColumnOperator | undefined {
    const [parent, node] = path.slice(-2);
    if (parent.type === "UnaryExpression") return parent.operator === "!" ? "!" : undefined;
    if (parent.type === "SwitchStatement") return parent.discriminant === node ? "if" : undefined;
    if (parent.type === "LogicalExpression") {
      if (parent.operator === "??") return undefined;
      return parent.left === node ? parent.operator : testedBy(path.slice(0, -1));
    }
    return "test" in parent && parent.test === node ? "if" : undefined;
  }

  function checkTruth(node: AnyNode, path: readonly AnyNode[]): void {
    // The sides of && and || are checked themselves.
    if (NEVER_A_COLUMN.test(node.type) || (node.type === "LogicalExpression" && node.operator !== "??"))
      return;
    const operator = testedBy(path);
    if (operator && (isCondition(path) || !nullChecks.has(path))) wrap(node, "truth((", `), "${operator}")`);
  }

  function checkEquality(node: BinaryExpression, path: readonly AnyNode[]): void {
    const { left, right, operator } = node;
    if ([left, right].every(({ type }) => NEVER_A_COLUMN.test(type)) || searchesList(path, node)) return;
    BEFORE_OPERATOR.lastIndex = left.end;
    const at = left.end + BEFORE_OPERATOR.exec(code.original)![0].length;
    code.update(at, at + operator.length, "), (");
    wrap(node, `compare("${operator}", ${isCondition(path)}, (`, "))");
  }

  /** The code of a target that can be read twice to no effect. */
  function plainTarget(node: AnyNode): string | undefined {
    if (/^(Identifier|Literal|ThisExpression|Super)$/.test(node.type))
      return code.slice(node.start, node.end);
    if (node.type !== "MemberExpression") return undefined;
    const { object, property, computed } = node;
    const owner = plainTarget(object);
    const key = computed ? plainTarget(property) : code.original.slice(property.start, property.end);
    return owner && key && (computed ? `${owner}[${key}]` : `${owner}.${key}`);
  }

  function checkAssignment(node: AssignmentExpression): void {
    const [{ left }, operator] = [node, `"${node.operator.slice(0, 2)}"`];
    const target = plainTarget(left);
    if (target) wrap(node, `second(${CHECKS}.truth(${target}, ${operator}), `, ")");
    else if (
      left.type === "MemberExpression" &&
      left.object.type !== "Super" &&
      left.property.type !== "PrivateIdentifier"
    )
      wrap(left.object, "watched((", `), ${operator})`);
  }

  // Inner nodes come first, so each wrapping goes around the earlier ones.
  fullAncestor(program, (node, _state, path) => {
    if (path.length > 1) rewriteCall(node, path.at(-2)!);
    if (node.type === "BinaryExpression" && /^[=!]==?$/.test(node.operator)) checkEquality(node, path);
    if (node.type === "AssignmentExpression" && /^(&&|\|\|)=$/.test(node.operator)) checkAssignment(node);
    if (path.length > 1) checkTruth(node, path);
  });
}
