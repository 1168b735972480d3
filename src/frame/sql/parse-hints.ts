import { columnNamed } from "../expr/expression.ts";
import type { Layout } from "../plan/layout.ts";

/** The hints in the comments after SELECT. As in Spark, one that makes no sense is passed over. */
export function parseHints(comments: string): Layout[] {
  const text = Array.from(comments.matchAll(/\/\*\+([^]*?)\*\//g), ([, inner]) => inner).join(" ");
  return Array.from(text.matchAll(/(\w+)(?:\s*\(([^()]*)\))?/g), ([, written, list = ""]): Layout => {
    const name = written.toLowerCase();
    const args = list.split(",").flatMap((arg) => arg.trim().replaceAll("`", "") || []);
    return layoutOfHint(name, args) ?? { kind: "hint", name, tables: args };
  });
}

/** The hints that stand for `repartition` or `coalesce`. */
export function layoutOfHint(name: string, args: readonly string[]): Layout | undefined {
  const count = /^\d+$/.test(args[0] ?? "") ? Number(args[0]) : undefined;
  const keys = args.slice(count === undefined ? 0 : 1).map(columnNamed);
  if (name === "coalesce" && count !== undefined) return { kind: "coalesce", count };
  if (name === "repartition" || name === "rebalance") return { kind: "repartition", count, keys };
  if (name !== "repartition_by_range") return undefined;
  return {
    kind: "repartition",
    count,
    keys: keys.map((value) => ({ kind: "order", value, descending: false, nullsFirst: true })),
  };
}
