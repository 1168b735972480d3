import { KindlingError } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { SparkOptions } from "../../data/spark/options.ts";
import type { Literal } from "../expr/expression.ts";
import type { CallSite } from "./definition.ts";

/** Names and values by turns, from the argument at this place. */
export function optionTexts({ name, written }: CallSite, at: number): string[] {
  const given = written[at];
  if (!given) return [];
  if (given.kind === "call" && given.name === "map" && given.args.every(({ kind }) => kind === "literal"))
    return given.args.map((arg) => String((arg as Literal).value));
  throw new KindlingError(`The options of ${name}() must be a map of fixed texts.`);
}

/** A function of JSON or CSV text takes the options of that format's reader or writer. */
export function formatOptions(site: CallSite, at: number): SparkOptions {
  const texts = optionTexts(site, at);
  const pairs = texts.flatMap((key, place) => (place % 2 === 0 ? [[key, texts[place + 1]]] : []));
  return new SparkOptions(Object.fromEntries(pairs), dialect().zone);
}
