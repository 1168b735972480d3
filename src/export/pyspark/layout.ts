// Breaks Python into lines, much as Black and the PySpark style guides do.
import type { Py } from "./code.ts";

export const WIDTH = 100;
export const INDENT = "    ";

/** Python's `&` and `|` bind tighter than its comparisons. */
const PRECEDENCE: Record<string, number> = { "|": 2, "&": 3, "+": 4, "-": 4, "*": 5, "/": 5, "%": 5 };
const UNARY = 6;

const rank = ({ text, parts }: Py) => (parts.length === 1 ? UNARY : (PRECEDENCE[text] ?? 1));
const isLink = ({ kind }: Py) => kind === "member" || kind === "call" || kind === "index";
const fits = (text: string, used: number) => used + text.length <= WIDTH && !text.includes("\n");

function needsBrackets(parent: Py, at: number): boolean {
  const part = parent.parts[at];
  if (part.kind !== "operation") return false;
  if (parent.kind !== "operation") return at === 0 && isLink(parent);
  if (rank(part) === rank(parent)) return at > 0 || rank(part) === 1 || rank(part) === UNARY;
  return rank(part) < rank(parent);
}

function itemsOf(code: Py): { open: string; items: readonly Py[]; close: string } {
  if (code.kind === "group") return { open: code.text[0], items: code.parts, close: code.text[1] };
  const [open, close] = code.kind === "call" ? "()" : "[]";
  return { open, items: code.parts.slice(1), close };
}

function inline(code: Py): string {
  const part = (at: number) =>
    needsBrackets(code, at) ? `(${inline(code.parts[at])})` : inline(code.parts[at]);
  if (code.kind === "member") return `${part(0)}.${code.text}`;
  if (code.kind === "pair") return part(0) + code.text + part(1);
  if (code.kind === "operation")
    return code.parts.length === 1 ? code.text + part(0) : `${part(0)} ${code.text} ${part(1)}`;
  if (code.kind === "group") return bracketed(code);
  return isLink(code) ? part(0) + bracketed(code) : code.text;
}

function bracketed(code: Py): string {
  const { open, items, close } = itemsOf(code);
  return `${open}${items.map(inline).join(", ")}${code.text === "()" && items.length === 1 ? "," : ""}${close}`;
}

function brokenItems(code: Py, indent: string, used: number): string {
  if (fits(bracketed(code), used)) return bracketed(code);
  const { open, items, close } = itemsOf(code);
  if (items.length === 0) return open + close;
  const isAlone = items.length === 1 && code.kind === "call";
  if (isAlone && (items[0].kind === "group" || items[0].text.includes("\n")))
    return open + broken(items[0], indent, used + 1) + close;
  const inner = indent + INDENT;
  const together = bracketed(code).slice(1, -1);
  if (fits(together, inner.length)) return `${open}\n${inner}${together}\n${indent}${close}`;
  const lines: string[] = [];
  const isFilled = items.every(({ kind }) => kind === "value");
  for (const item of items) {
    const text = `${broken(item, inner, inner.length + 1)},`;
    if (isFilled && lines.length > 0 && fits(`${lines.at(-1)} ${text}`, 0))
      lines[lines.length - 1] += ` ${text}`;
    else lines.push(inner + text);
  }
  return `${open}\n${lines.join("\n")}\n${indent}${close}`;
}

/** `a.b(c).d(e)` as its head and links, with the links of each line together. */
function chainOf(code: Py): { head: Py; lines: Py[][] } {
  const links: Py[] = [];
  let head = code;
  for (; isLink(head); head = head.parts[0]) links.unshift(head);
  // `Stage(…).fit(rows)` reads best with the bracket and the fit on one line.
  const isLastOfStage = (at: number) => at === 1 && links.length === 3 && /^[A-Z]/.test(head.text);
  const lines: Py[][] = [[]];
  for (const [at, link] of links.entries()) {
    if (link.kind === "member" && links[at - 1]?.kind === "call" && !isLastOfStage(at)) lines.push([]);
    lines.at(-1)!.push(link);
  }
  return { head, lines };
}

function brokenChain(code: Py, indent: string, used: number): string {
  const { head, lines } = chainOf(code);
  let text = head.kind === "operation" ? wrapped(head, indent, used) : broken(head, indent, used);
  for (const [at, links] of lines.entries()) {
    if (at > 0) text += `\n${indent}`;
    for (const link of links) {
      const column = text.includes("\n") ? text.length - text.lastIndexOf("\n") : used + text.length;
      text += link.kind === "member" ? `.${link.text}` : brokenItems(link, indent, column);
    }
  }
  return text;
}

function wrapped(code: Py, indent: string, used: number): string {
  if (fits(inline(code), used + 2)) return `(${inline(code)})`;
  const inner = indent + INDENT;
  return `(\n${inner}${broken(code, inner, inner.length)}\n${indent})`;
}

function brokenOperation(code: Py, indent: string, used: number): string {
  const operand = (at: number, column: number) =>
    (needsBrackets(code, at) ? wrapped : broken)(code.parts[at], indent, column);
  if (code.parts.length === 1) return code.text + operand(0, used + 1);
  return `${operand(0, used)}\n${indent}${code.text} ${operand(1, indent.length + 3)}`;
}

/** The text may only stand inside brackets, where Python allows a line to go on. */
function broken(code: Py, indent: string, used: number): string {
  if (fits(inline(code), used)) return inline(code);
  if (code.kind === "group") return brokenItems(code, indent, used);
  if (code.kind === "operation") return brokenOperation(code, indent, used);
  if (code.kind === "pair") {
    const key = inline(code.parts[0]) + code.text;
    return key + expression(code.parts[1], indent, used + key.length);
  }
  return isLink(code) ? brokenChain(code, indent, used) : code.text;
}

/** An expression that starts at the column `used`, on a line with this indent. */
export function expression(code: Py, indent: string, used: number): string {
  if (fits(inline(code), used)) return inline(code);
  const spansLines = code.kind === "operation" || (isLink(code) && chainOf(code).lines.length > 1);
  return spansLines ? wrapped(code, indent, used) : broken(code, indent, used);
}
