import { type Token, Tokens } from "../frame/sql/tokens.ts";
import { sqlName } from "./spark-text.ts";

const KEYWORDS =
  /^(and|or|not|in|is|null|true|false|case|when|then|else|like|rlike|between|as|over|by|from)$/i;
const TAKES_A_UNIT = /^(extract|timestampadd|timestampdiff|timediff)$/;

/** The tokens of a formula that may name a column. None, if it cannot be read. */
function nameTokens(formula: string): Token[] {
  let tokens: Tokens;
  try {
    tokens = new Tokens(formula);
  } catch {
    return [];
  }
  const found: Token[] = [];
  for (let at = 0; tokens.peek(at).kind !== "end"; at++) {
    const token = tokens.peek(at);
    const word = (step: number) => (at + step < 0 ? "" : tokens.keyword(at + step));
    const before = at > 0 ? tokens.peek(at - 1) : undefined;
    const followsValue =
      before !== undefined && (["number", "text", "name"].includes(before.kind) || word(-1) === ")");
    const isSyntax =
      KEYWORDS.test(token.value) ||
      followsValue ||
      ["as", "::"].includes(word(-1)) ||
      word(1) === "(" ||
      tokens.peek(at + 1).kind === "text" ||
      (word(-1) === "(" && TAKES_A_UNIT.test(word(-2)));
    if (word(-1) !== "." && (token.kind === "name" || (token.kind === "word" && !isSyntax)))
      found.push(token);
  }
  return found;
}

export function namesInFormula(formula: string): string[] {
  return nameTokens(formula).map(({ value }) => value);
}

/** The formula with other names for its columns. The rest stays as it was typed. */
export function renamedFormula(formula: string, rename: (name: string) => string): string {
  return nameTokens(formula).reduceRight((text, { kind, value, offset }) => {
    const [name, length] = [rename(value), (kind === "name" ? sqlName(value) : value).length];
    return name === value ? text : text.slice(0, offset) + sqlName(name) + text.slice(offset + length);
  }, formula);
}
