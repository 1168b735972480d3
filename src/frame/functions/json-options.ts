import { KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import type { Literal } from "../expr/expression.ts";
import type { CallSite } from "./definition.ts";

/** Spark's other options, with the values that change nothing here. */
const HARMLESS = new Map<string, RegExp>([
  ["multiline", /^(true|false)$/i],
  ["allowsinglequotes", /^true$/i],
  ["timezone", /^(UTC|GMT|Z|Etc\/UTC)$/],
  ["encoding", /^utf-?8$/i],
  ["mode", /^permissive$/i],
  ...`pretty primitivesAsString prefersDecimal inferTimestamp dropFieldIfAllNull allowComments
  allowNumericLeadingZeros allowBackslashEscapingAnyCharacter`
    .split(/\s+/)
    .map((name) => [name.toLowerCase(), /^false$/i] as const),
]);

/** The options in the argument at this place, a map of fixed texts. Their names may be in any letter case. */
export function jsonOptions<Name extends string>(
  { name, written }: CallSite,
  at: number,
  known: readonly Name[],
): Partial<Record<Name, string>> {
  const given = written[at];
  if (!given) return {};
  if (given.kind !== "call" || given.name !== "map" || given.args.some(({ kind }) => kind !== "literal"))
    throw new KindlingError(`The options of ${name}() must be a map of fixed texts.`);
  const texts = given.args.map((arg) => String((arg as Literal).value));
  const options: Partial<Record<Name, string>> = {};
  for (let place = 0; place < texts.length; place += 2) {
    const [key, value] = texts.slice(place);
    const own = known.find((spelling) => spelling.toLowerCase() === key.toLowerCase());
    if (own) options[own] = value;
    else if (!HARMLESS.get(key.toLowerCase())?.test(value))
      throw new KindlingError(
        `${name}() does not support the option ${key} = ${value}. It takes ${listNames(known)}.`,
      );
  }
  return options;
}

export function flagOf<Name extends string>(
  options: Partial<Record<Name, string>>,
  name: Name,
  usual: boolean,
): boolean {
  const text = options[name]?.toLowerCase() ?? String(usual);
  requireThat(text === "true" || text === "false", `The option ${name}`, "true or false", text);
  return text === "true";
}
