import type { Expression, Program, SpreadElement } from "acorn";
import { simple } from "acorn-walk";
import { sqlDependencies, viewKey } from "../sql/dependencies.ts";
import type { Dependencies } from "../staleness.ts";

const DEFINES_VIEW = new Set([
  "createOrReplaceTempView",
  "createTempView",
  "createOrReplaceGlobalTempView",
  "createGlobalTempView",
  "saveAsTable",
  "insertInto",
  "writeTo",
  "mergeInto",
]);

/** The views and tables that a cell names in plain strings. */
export function viewDependencies(program: Program): Dependencies {
  const found: Dependencies = { reads: [], writes: [] };
  simple(program, {
    CallExpression({ callee, arguments: [first] }) {
      if (callee.type !== "MemberExpression" || callee.property.type !== "Identifier") return;
      const [method, text] = [callee.property.name, literalText(first)];
      if (DEFINES_VIEW.has(method)) found.writes.push(viewKey(text.split(".").at(-1)!));
      else if (method === "sql" || method === "table") {
        const { reads, writes } = sqlDependencies(text);
        found.reads.push(...reads);
        found.writes.push(...writes);
      }
    },
  });
  return found;
}

function literalText(node: Expression | SpreadElement | undefined): string {
  if (node?.type === "TemplateLiteral") return node.quasis.map((part) => part.value.cooked).join(" ");
  return node?.type === "Literal" ? String(node.value) : "";
}
