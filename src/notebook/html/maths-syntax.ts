// Finds TeX in Markdown by the delimiters that Jupyter, Colab and Databricks accept, and leaves prices alone.
import type { MarkdownIt, StateBlock, StateInline } from "markdown-it";

interface Formula {
  tex: string;
  isDisplay: boolean;
  /** Where its closing delimiter ends. */
  end: number;
}

/** A longer formula stays text, so that a text full of opening delimiters is not searched to its end for each. */
const MOST_CHARACTERS = 10_000;

const DOUBLE_DOLLARS = /^\$\$((?:\\.|[^\\`])+?)\$\$/s;
const DOLLARS = /^\$((?:\\.|[^\\$`])+)\$/s;
const ENVIRONMENT = /^\\begin\{([a-z]+\*?)\}.*?\\end\{\1\}/is;
const BRACKETS = /^(\\\\?)(?:\((.+?)\1\)|\[(.+?)\1\])/s;
/** As in "$$ or $$$", where the signs rate a price. */
const BETWEEN_PRICES = /^[$,]|^ (and|or|to) $/;
const SIGN_OF_TEX = /\\[a-z]{2}|[\^_=]|^\s*[a-z]\s*$/i;

/** Whether what stands between two dollar signs is maths. `before` and `after` are the characters outside them. */
function isMaths(tex: string, before: string, after: string): boolean {
  if (/\d/.test(before + after) || /^\s*[),.;]|[/(]$/.test(tex)) return false;
  if (/^\d/.test(tex) && /\s$/.test(tex)) return /\\[a-z]{2}|\^/i.test(tex);
  if (/^\s|\s$/.test(tex)) return SIGN_OF_TEX.test(tex) && !/[\p{L}{]/u.test(after);
  return SIGN_OF_TEX.test(tex) || !/^\d.*\s\p{L}{2}/su.test(tex);
}

function formulaAt(source: string, start: number, limit: number): Formula | undefined {
  if (source[start] !== "$" && source[start] !== "\\") return undefined;
  const text = source.slice(start, Math.min(limit, start + MOST_CHARACTERS));
  const display = DOUBLE_DOLLARS.exec(text);
  if (display && !BETWEEN_PRICES.test(display[1]))
    return { tex: display[1], isDisplay: true, end: start + display[0].length };
  const environment = ENVIRONMENT.exec(text)?.[0];
  if (environment) return { tex: environment, isDisplay: true, end: start + environment.length };

  const [bracketed, slashes, round, square] = BRACKETS.exec(text) ?? [];
  // With one backslash, as in \[1\], these are also Markdown's way to write a plain bracket.
  if (bracketed && (slashes!.length === 2 || /\\[a-z]{2}|[\^=]/i.test(bracketed)))
    return { tex: round ?? square!, isDisplay: !round, end: start + bracketed.length };

  const [whole, tex] = DOLLARS.exec(text) ?? [];
  if (!whole || !isMaths(tex!, source[start - 1] ?? "", text[whole.length] ?? "")) return undefined;
  return { tex: tex!, isDisplay: /^\s*\\begin\{(al|eq|ga)/.test(tex!), end: start + whole.length };
}

function inlineRule(state: StateInline, silent: boolean): boolean {
  const formula = formulaAt(state.src, state.pos, state.posMax);
  if (!formula) return false;
  if (!silent) Object.assign(state.push("maths", "", 0), { content: formula.tex, block: formula.isDisplay });
  state.pos = formula.end;
  return true;
}

/** Takes a formula that fills its lines, before a line of it that starts with `-` or `+` can become a list. */
function blockRule(state: StateBlock, first: number, lineCount: number, silent: boolean): boolean {
  if (!/^(\$\$|\\begin\{|\\\\?\[)/.test(state.getLines(first, first + 1, 0, false).trimStart())) return false;
  // Inside a paragraph, this line may belong to a formula that opened above it.
  if (silent && state.getLines(state.line, first, 0, false).split(/\$\$?/).length % 2 === 0) return false;
  let last = first + 1;
  const isInside = (line: number) => state.isEmpty(line) || state.sCount[line] >= state.blkIndent;
  while (last < lineCount && isInside(last) && state.bMarks[last] - state.bMarks[first] < MOST_CHARACTERS)
    last++;
  const text = state.getLines(first, last, state.blkIndent, false).trimStart();
  const formula = formulaAt(text, 0, text.length);
  if (!formula?.isDisplay || !/^[ \t]*(\n|$)/.test(text.slice(formula.end))) return false;
  if (silent) return true;
  Object.assign(state.push("maths", "", 0), { content: formula.tex, block: true });
  state.line = first + text.slice(0, formula.end).split("\n").length;
  return true;
}

/** Adds tokens of the type `maths`, whose `block` says that the formula has a line of its own. */
export function mathsSyntax(markdown: MarkdownIt): void {
  markdown.inline.ruler.before("escape", "maths", inlineRule);
  markdown.block.ruler.after("fence", "maths", blockRule, { alt: ["paragraph"] });
}
