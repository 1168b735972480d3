import { LEAF, type Tree } from "../../compute/trees/tree.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";

/** A tree in the form of Spark's `toDebugString`. With `showsMissing`, each split says where NaN goes. */
export function treeLines(tree: Tree, indent: number, showsMissing: boolean, node = 0): string[] {
  const margin = " ".repeat(indent);
  if (tree.feature[node] === LEAF) return [`${margin}Predict: ${javaDouble(tree.prediction[node])}`];
  const categories = tree.categories.get(node);
  const operand = categories
    ? `{${categories.left.map(javaDouble).join(",")}}`
    : javaDouble(tree.threshold[node]);
  const test = (isLeft: boolean) => {
    const operator = categories ? (isLeft ? "in" : "not in") : isLeft ? "<=" : ">";
    const missing = showsMissing && isLeft === (tree.othersLeft[node] === 1) ? " or missing" : "";
    return `(feature ${tree.feature[node]} ${operator} ${operand}${missing})`;
  };
  return [
    `${margin}If ${test(true)}`,
    ...treeLines(tree, indent + 1, showsMissing, node + 1),
    `${margin}Else ${test(false)}`,
    ...treeLines(tree, indent + 1, showsMissing, tree.right[node]),
  ];
}
