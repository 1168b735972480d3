// Small pieces of Python source.

/** A value as Python spells it. With `isFloat`, a whole number gets a decimal point. */
export function literal(value: unknown, isFloat = false): string {
  if (value === undefined) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map((item) => literal(item, isFloat)).join(", ")}]`;
  if (typeof value !== "number") return JSON.stringify(value);
  if (!Number.isFinite(value)) return `float("${value}")`;
  return isFloat && /^-?\d+$/.test(String(value)) ? `${value}.0` : String(value);
}

export const capitalised = (text: string) => text[0].toUpperCase() + text.slice(1);

export const indented = (lines: readonly string[]) => lines.map((line) => line && `    ${line}`);

/** A doc comment's words, with JavaScript's values in Python's spelling. */
export function inPython(text: string): string {
  return text
    .replace(/ Each figure reads them when it is first asked for, so `await` it\./, "")
    .replace(/\s+/g, " ")
    .replace(/\b(true|false)\b(?=[.,]|$| or false)/g, capitalised)
    .replace(/\ban array\b/g, "a list")
    .replace(/`(-?)Infinity`/g, '`$1float("inf")`');
}

export const docstring = (text: string) => JSON.stringify(inPython(text));

export function method(head: string, about: string, ...body: string[]): string[] {
  return [`def ${head}:`, ...indented([...(about ? [docstring(about)] : []), ...body]), ""];
}

export function pythonClass(
  name: string,
  bases: readonly string[],
  about: string,
  body: readonly string[],
): string {
  return [`class ${name}(${bases.join(", ")}):`, ...indented([docstring(about), "", ...body])].join("\n");
}

export function pythonModule(
  imports: readonly string[],
  names: readonly string[],
  classes: readonly string[],
): string {
  return [
    "# Written by scripts/python/generate-stages.ts from the engine's stages. Changes here are lost.",
    ["from __future__ import annotations", "from typing import Any", ...imports].join("\n"),
    `__all__ = ${literal(names)}`,
    ...classes,
    "",
  ].join("\n\n");
}
