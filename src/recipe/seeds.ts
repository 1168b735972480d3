// A formula's random values must be the same after a reload and in a notebook, so each call of chance gets a seed.
import { murmur3 } from "../compute/murmur.ts";
import { Tokens } from "../frame/sql/tokens.ts";
import type { Step } from "./steps.ts";

/** How many arguments come before the seed. */
const SEED_PLACES = new Map(
  Object.entries({ rand: 0, random: 0, randn: 0, uuid: 0, randstr: 1, shuffle: 1, uniform: 2 }),
);

function seeded(formula: string, salt: string): string {
  let tokens: Tokens;
  try {
    tokens = new Tokens(formula);
  } catch {
    return formula;
  }
  const open: { seedAt?: number; count: number }[] = [];
  let [text, copied] = ["", 0];
  for (let at = 0; tokens.peek(at).kind !== "end"; at++) {
    const [word, before] = [tokens.keyword(at), at > 0 ? tokens.keyword(at - 1) : ""];
    if (word === "(")
      open.push({ seedAt: SEED_PLACES.get(before), count: tokens.keyword(at + 1) === ")" ? 0 : 1 });
    if (word === "," && open.length > 0) open.at(-1)!.count++;
    const call = word === ")" ? open.pop() : undefined;
    if (!call || call.count !== call.seedAt) continue;
    const { offset } = tokens.peek(at);
    const seed = murmur3(new TextEncoder().encode(`${salt} ${offset} ${formula}`)) >>> 1;
    text += `${formula.slice(copied, offset)}${call.count > 0 ? ", " : ""}${seed}`;
    copied = offset;
  }
  return text + formula.slice(copied);
}

/** The step at `place` of its recipe, with a seed in every call that lacks one. Equal formulas at other places get other seeds. */
export function withSeeds(step: Step, place: number): Step {
  if (step.kind === "derive") return { ...step, formula: seeded(step.formula, `${place} ${step.name}`) };
  if (step.kind !== "filter" || step.condition.test !== "sql") return step;
  return { ...step, condition: { ...step.condition, text: seeded(step.condition.text, String(place)) } };
}
