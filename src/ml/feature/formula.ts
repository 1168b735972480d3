import { KindlingError } from "../../core/errors.ts";
import { isNumeric } from "../../data/types.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";

/** A formula with its dots and crossings written out, and its removed terms gone. */
export interface ResolvedFormula {
  label: string;
  /** Each is one column, or the several of an interaction. */
  terms: string[][];
  hasIntercept: boolean;
}

/** A product of tokens, each a name or a dot. Alone, the token may also be 0 or 1. */
interface Term {
  factors: string[];
  isRemoved: boolean;
}

const TOKEN = /`[^`]+`|[\p{L}\p{N}_.]+|\S/gu;
const NAME = /^(`[^`]+`|[\p{L}\p{N}_.]+)$/u;
const MOST_TERMS = 10_000;

const unquote = (name: string): string => name.replace(/^`(.*)`$/s, "$1");
const isIntercept = (token: string): boolean => token === "0" || token === "1";
const keyOf = (names: readonly string[]): string =>
  names
    .map((name) => name.toLowerCase())
    .toSorted()
    .join("\0");

/** From the tightest operator to the loosest: `^`, `:`, `*`, then `+` and `-`. */
class Parser {
  private readonly tokens: string[];

  constructor(private readonly formula: string) {
    this.tokens = formula.match(TOKEN) ?? [];
  }

  whole(): { label: string; terms: Term[] } {
    const label = this.tokens[0] === "~" ? "" : unquote(this.name());
    if (!this.accept("~")) throw this.mistake();
    const terms = this.sum();
    if (this.tokens.length > 0) throw this.mistake();
    return { label, terms };
  }

  private sum(): Term[] {
    const terms = this.tokens[0] === "-" ? [] : this.crossing();
    for (;;) {
      if (this.accept("+")) terms.push(...this.crossing());
      else if (this.accept("-"))
        terms.push(...this.crossing().map((term) => ({ ...term, isRemoved: !term.isRemoved })));
      else return terms;
    }
  }

  private crossing(): Term[] {
    let terms = this.product();
    while (this.accept("*")) terms = this.cross(terms, this.product());
    return terms;
  }

  private product(): Term[] {
    let terms = this.power();
    while (this.accept(":")) terms = this.interact(terms, this.power());
    return terms;
  }

  private power(): Term[] {
    const base = this.atom();
    if (!this.accept("^")) return base;
    if (!/^[1-9]$/.test(this.tokens[0] ?? "")) throw this.mistake();
    let terms = base;
    for (let degree = Number(this.tokens.shift()); degree > 1; degree--) terms = this.cross(terms, base);
    return terms;
  }

  private atom(): Term[] {
    if (!this.accept("(")) return [{ factors: [this.name()], isRemoved: false }];
    const terms = this.sum();
    if (!this.accept(")")) throw this.mistake();
    return terms;
  }

  private cross(left: Term[], right: Term[]): Term[] {
    return [...left, ...right, ...this.interact(left, right)];
  }

  private interact(left: Term[], right: Term[]): Term[] {
    if ([...left, ...right].some(({ factors, isRemoved }) => isRemoved || isIntercept(factors[0]))) {
      throw new KindlingError(
        `"${this.formula}" crosses a removed term, a 0 or a 1. Move it to the end of the formula.`,
      );
    }
    requireFew(left.length * right.length, this.formula);
    return left.flatMap((a) =>
      right.map((b) => ({ factors: [...a.factors, ...b.factors], isRemoved: false })),
    );
  }

  private name(): string {
    if (!NAME.test(this.tokens[0] ?? "")) throw this.mistake();
    return this.tokens.shift()!;
  }

  private accept(token: string): boolean {
    return this.tokens[0] === token && this.tokens.shift() !== undefined;
  }

  private mistake(): KindlingError {
    const place = this.tokens.length > 0 ? `at "${this.tokens[0]}"` : "at its end";
    return new KindlingError(
      `"${this.formula}" is not a formula: it goes wrong ${place}. Write it as "label ~ a + b", with backticks around names that have spaces. ` +
        `Make any function of a column with withColumn first.`,
    );
  }
}

function requireFew(terms: number, formula: string): void {
  if (terms > MOST_TERMS)
    throw new KindlingError(`"${formula}" has more than ${MOST_TERMS} terms. Cross fewer columns.`);
}

/** Reads R's notation as Spark does: `.` is every other column, and `- 1` or `+ 0` means no intercept. */
export function resolveFormula(formula: string | undefined, fields: readonly Field[]): ResolvedFormula {
  if (!formula) throw new KindlingError('RFormula needs a formula, such as "label ~ a + b".');
  const { label, terms } = new Parser(formula).whole();
  const usable = fields
    .filter(
      ({ name, type }) =>
        !sameName(name, label) && (isNumeric(type) || ["string", "boolean", "vector"].includes(type.kind)),
    )
    .map(({ name }) => name);
  const expand = (factors: string[]): string[][] =>
    factors.reduce<string[][]>(
      (products, factor) => {
        const names = factor === "." ? usable : [unquote(factor)];
        requireFew(products.length * names.length, formula);
        return products.flatMap((product) =>
          names.map((name) =>
            product.some((known) => sameName(known, name)) ? product : [...product, name],
          ),
        );
      },
      [[]],
    );

  const kept = new Map<string, string[]>();
  let hasIntercept = true;
  for (const { factors, isRemoved } of terms) {
    if (isIntercept(factors[0])) hasIntercept = (factors[0] === "1") !== isRemoved;
    else {
      for (const term of expand(factors).toSorted((a, b) => a.length - b.length)) {
        if (isRemoved) kept.delete(keyOf(term));
        else if (!kept.has(keyOf(term))) kept.set(keyOf(term), term);
      }
    }
  }
  if (kept.size === 0)
    throw new KindlingError(
      `The formula "${formula}" leaves no features. Name at least one column after "~".`,
    );
  return { label, terms: [...kept.values()], hasIntercept };
}
