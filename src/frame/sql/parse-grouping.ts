import { columnAt, type Expr } from "../expr/expression.ts";
import { cubeSets, rollupSets, type Aggregate } from "../plan/plan.ts";
import { parseExpression, parseNamed } from "./parse-expression.ts";
import { overVariable } from "./parse-identifier.ts";
import type { Tokens } from "./tokens.ts";

const SETS = { rollup: rollupSets, cube: cubeSets };
/** As many as the largest cube has. */
const MOST_SETS = 4096;

/** A whole number on its own stands for a place in the select list. */
export function placeOf(expr: Expr): number | undefined {
  return expr.kind === "literal" && expr.type.kind === "int" ? (expr.value as number) : undefined;
}

/** In a pipe there are no `items`: a key may have a name, and a place is one among the input's columns. */
export function parseGroupBy(tokens: Tokens, items?: readonly Expr[]): Pick<Aggregate, "keys" | "sets"> {
  if (items && tokens.accept("all")) return { keys: "all" };
  const keys: Expr[] = [];
  const spellings: string[] = [];
  /** The place of the next key. A key that is written again keeps its place. */
  const key = (): number => {
    const { offset } = tokens.peek();
    const written = items ? overVariable(parseExpression(tokens), items) : parseNamed(tokens);
    const place = placeOf(written);
    if (items && place !== undefined && (!items[place - 1] || items.some((item) => item.kind === "star"))) {
      throw tokens.error(`GROUP BY ${place} names no selected column. Write the column's name`, offset);
    }
    const spelling = tokens.textSince(offset);
    if (!spellings.includes(spelling)) {
      spellings.push(spelling);
      keys.push(place === undefined ? written : (items?.[place - 1] ?? columnAt(place - 1)));
    }
    return spellings.indexOf(spelling);
  };
  const bracketed = <T>(item: () => T) => (tokens.accept("(", ")") ? [] : tokens.bracketed(item));
  const oneSet = () => (tokens.keyword() === "(" ? bracketed(key) : [key()]);
  const expand = (kind: keyof typeof SETS, places: (number | number[])[]) =>
    SETS[kind](places.length).map((set) => set.flatMap((at) => places[at]));
  const rollupOrCube = () => {
    const kind = tokens.keyword();
    if ((kind !== "rollup" && kind !== "cube") || tokens.keyword(1) !== "(") return undefined;
    tokens.next();
    return expand(kind, bracketed(oneSet));
  };

  // Each element gives some sets, and together they give every combination.
  const elements = tokens.commaSeparated((): number[][] => {
    if (tokens.accept("grouping", "sets")) return bracketed(() => rollupOrCube() ?? [oneSet()]).flat();
    return rollupOrCube() ?? [tokens.accept("(", ")") ? [] : [key()]];
  });
  if (elements.reduce((count, { length }) => count * length, 1) > MOST_SETS)
    throw tokens.error(`GROUP BY makes over ${MOST_SETS} sets here. List those you need with GROUPING SETS`);
  let sets = elements.reduce((all, element) =>
    all.flatMap((set) => element.map((more) => [...new Set([...set, ...more])])),
  );
  for (const kind of ["rollup", "cube"] as const)
    if (tokens.accept("with", kind)) sets = expand(kind, sets[0]);
  if (tokens.accept("grouping", "sets")) sets = bracketed(oneSet);
  return sets.length === 1 && sets[0].length === keys.length ? { keys } : { keys, sets };
}
