// `pyspark.sql.functions`, from the entries in src/frame/functions.
import { MEMBERS } from "../../src/frame/functions/catalog.ts";
import type { Parameter, ParameterKind } from "../../src/frame/functions/parameters.ts";
import { UNSUPPORTED_MEMBERS } from "../../src/frame/functions/unsupported.ts";
import { publicApi } from "../api/public-api.ts";

/** For each kind of parameter: its annotation, and the function of `_calls.py` that checks its argument. */
const KINDS: Record<ParameterKind, [annotation: string, check: string]> = {
  name: ["Column | str", "named"],
  operand: ["Column | str", "named"],
  "name|int": ["Column | str | int", "plain"],
  "name|float": ["Column | str | float", "plain"],
  Column: ["Column | str", "named"],
  "Column|None": ["Column | None", "named_or_none"],
  "Column|str": ["Column | str", "plain"],
  "Column|int": ["Column | int", "plain"],
  str: ["str", "plain"],
  int: ["int", "plain"],
  float: ["float", "plain"],
  bool: ["bool", "plain"],
  Any: ["Any", "plain"],
  lambda: ["Callable[..., Column]", "as_lambda"],
  lambda1: ["Callable[[Column], Column]", "as_lambda"],
  lambda3: ["Callable[[Column, Column, Column], Column]", "as_lambda"],
  percentages: ["Column | float | Sequence[float]", "plain"],
  ignoreNulls: ["Column | bool", "plain"],
  schema: ["Column | DataType | str", "as_type"],
  options: ["Mapping[str, Any]", "as_options"],
  bits: ["int", "as_bits"],
};

const HEAD = `"""Spark's functions. scripts/python/generate-functions.ts writes this file."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pyspark.sql.column import Column
from pyspark.sql.functions._calls import as_bits, as_lambda, as_options, as_type, call, lacking, named, named_or_none, plain, spread

if TYPE_CHECKING:
    from pyspark.sql.types import DataType
`;

const quoted = (text: string) => JSON.stringify(text);

function declared({ name, kind, optional, rest, default: value }: Parameter): string {
  const [annotation] = KINDS[kind];
  if (rest) return `*${name}: ${annotation} | Sequence[${annotation}]`;
  if (!optional) return `${name}: ${annotation}`;
  if (value === undefined) return `${name}: ${annotation} | None = None`;
  return `${name}: ${annotation} = ${value === true ? "True" : value === false ? "False" : JSON.stringify(value)}`;
}

function checkOf({ kind, optional }: Parameter): string {
  const [, check] = KINDS[kind];
  return check === "named" && optional ? "named_or_none" : check;
}

function definition(name: string, parameters: readonly Parameter[], help: string): string {
  const checks = parameters.map(checkOf).join(", ") + (parameters.length === 1 ? "," : "");
  const args = parameters.map((own) => (own.rest ? `*spread(${own.name})` : own.name));
  return `def ${name}(${parameters.map(declared).join(", ")}) -> Column:
    ${quoted(help)}
    return call(${[quoted(name), `(${checks})`, ...args].join(", ")})
`;
}

/** Each file's text, by its path in `python/`. */
export async function functionFiles(): Promise<Record<string, string>> {
  const members = publicApi().filter(({ owner }) => owner === "F");
  const about = new Map(members.map((own) => [own.name.replace("F.", ""), own.about.replace(/\s+/g, " ")]));
  const helpOf = (name: string): string => {
    const text = about.get(name);
    if (!text) throw new Error(`F.${name} has no doc comment.`);
    const original = /^Another name for `(\w+)`\.$/.exec(text)?.[1];
    return original ? `${helpOf(original)} ${text}` : text;
  };
  const names = [...MEMBERS.keys(), ...UNSUPPORTED_MEMBERS.map(([name]) => name)];
  const parts = [
    HEAD,
    `__all__ = [${names.map(quoted).join(", ")}]\n`,
    // F.sum_distinct also takes its one column in an array.
    ...Array.from(MEMBERS, ([name, { parameters }]) =>
      definition(name, name === "sum_distinct" ? parameters.slice(0, 1) : parameters, helpOf(name)),
    ),
    ...UNSUPPORTED_MEMBERS.map(([name, instead]) => `${name} = lacking(${quoted(name)}, ${quoted(instead)})`),
  ];
  return { "pyspark/sql/functions/builtin_generated.py": `${parts.join("\n")}\n` };
}
