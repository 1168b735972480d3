import type { Step } from "./code.ts";
import { piecesOf, snakeCase } from "./python.ts";
import type { Statement } from "./statements.ts";

const RESERVED =
  `and as assert async await break class continue def del elif else except finally for from global if import in is
  lambda nonlocal not or pass raise return try while with yield print float bytes range map sorted len str isinstance super
  abs min max pow list int bool format item spark args parser argparse x y z x2 y2 z2`.split(/\s+/);

/** A name for each variable: the user's own where there is one. A name is used again once its value is not. */
export function variableNames(
  statements: readonly Statement[],
  wishes: ReadonlyMap<Step, string>,
  taken: Iterable<string>,
): Map<Step, string> {
  const lastUse = new Map<Step, number>();
  const inOrder: [Statement, number][] = [];
  for (const statement of statements) {
    const { body = [] } = statement;
    // What a loop reads must last through all its turns.
    const end = inOrder.length + body.length + Number(body.length > 0);
    for (const own of [statement, ...body]) {
      inOrder.push([own, inOrder.length]);
      for (const { step } of piecesOf(own.code)) if (step) lastUse.set(step, end);
    }
  }
  const reserved = new Set([...RESERVED, ...taken]);
  const wished = new Set(wishes.values());
  const [names, holders] = [new Map<Step, string>(), new Map<string, Step>()];
  for (const [{ targets }, at] of inOrder) {
    for (const target of targets) {
      const wish = wishes.get(target);
      const stem =
        wish ??
        (target.variable && snakeCase(target.variable)) ??
        snakeCase([target.label && target.subject && wishes.get(target.subject), target.noun].join(" "));
      const isFree = (name: string) => {
        const holder = holders.get(name);
        if (reserved.has(name) || (name !== wish && wished.has(name))) return false;
        return !holder || (!targets.includes(holder) && (lastUse.get(holder) ?? -1) <= at);
      };
      let name = stem;
      for (let count = 2; !isFree(name); count++) name = `${stem}_${count}`;
      names.set(target, name);
      holders.set(name, target);
    }
  }
  return names;
}
