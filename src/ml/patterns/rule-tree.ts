import type { Rules } from "../../compute/patterns/rules.ts";
import type { Patterns } from "../../compute/patterns/search.ts";

/** A prefix tree of the rules' antecedents, so that a basket meets only the rules that it could match. */
export class RuleTree {
  /** Each node's child, under the node's number times the number of items, plus the item. The root is node 0. */
  private readonly children = new Map<number, number>();
  /** The rules of each node, as linked lists. */
  private readonly firstRule = [-1];
  private readonly nextRule: Int32Array;

  constructor(
    private readonly itemsets: Patterns,
    private readonly rules: Rules,
    private readonly itemCount: number,
  ) {
    const { starts, items, counts } = itemsets;
    const nodeOf = new Int32Array(counts.length);
    this.nextRule = new Int32Array(rules.length / 3);
    for (let rule = 0; rule < this.nextRule.length; rule++) {
      const set = rules[3 * rule];
      const node = (nodeOf[set] ||= this.add(items.slice(starts[set], starts[set + 1]).sort()));
      this.nextRule[rule] = this.firstRule[node];
      this.firstRule[node] = rule;
    }
  }

  /** What the rules add to a basket, by the confidence of each item's best rule, and then by how common it is. */
  predict(basket: ReadonlySet<number>): number[] {
    const [rules, itemsets, held] = [this.rules, this.itemsets, Int32Array.from(basket).sort()];
    const found = new Map<number, { confidence: number; count: number }>();
    const visit = (node: number, from: number): void => {
      for (let rule = this.firstRule[node]; rule >= 0; rule = this.nextRule[rule]) {
        const item = itemsets.items[itemsets.starts[rules[3 * rule + 1]]];
        const confidence = itemsets.counts[rules[3 * rule + 2]] / itemsets.counts[rules[3 * rule]];
        if (!basket.has(item) && confidence > (found.get(item)?.confidence ?? 0))
          found.set(item, { confidence, count: itemsets.counts[rules[3 * rule + 1]] });
      }
      for (let at = from; at < held.length; at++) {
        const child = this.children.get(node * this.itemCount + held[at]);
        if (child) visit(child, at + 1);
      }
    };
    visit(0, 0);
    return [...found]
      .sort(([, a], [, b]) => b.confidence - a.confidence || b.count - a.count)
      .map(([item]) => item);
  }

  private add(antecedent: Int32Array): number {
    return antecedent.reduce((node, item) => {
      const key = node * this.itemCount + item;
      if (!this.children.has(key)) this.children.set(key, this.firstRule.push(-1) - 1);
      return this.children.get(key)!;
    }, 0);
  }
}
