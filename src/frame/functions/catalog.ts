import { analysis, didYouMean, KindlingError } from "../../core/errors.ts";
import type { Call, Expr } from "../expr/expression.ts";
import { AGGREGATES } from "./aggregates.ts";
import { ARITHMETIC } from "./arithmetic.ts";
import { ARRAYS } from "./arrays.ts";
import { BITMAPS } from "./bitmaps.ts";
import { BITS } from "./bits.ts";
import { BYTES } from "./bytes.ts";
import { CONTAINERS } from "./containers.ts";
import { DATE_PARTS } from "./date-parts.ts";
import { DATES } from "./dates.ts";
import type { FunctionDefinition } from "./definition.ts";
import { ENCODINGS } from "./encodings.ts";
import { engineFunction } from "./engine-functions.ts";
import type { FunctionTable, Member } from "./entry.ts";
import { FORMATTING } from "./formatting.ts";
import { GENERATORS } from "./generators.ts";
import { HASHES } from "./hashes.ts";
import { HIGHER_ORDER } from "./higher-order.ts";
import { JSON_FUNCTIONS } from "./json.ts";
import { LOGIC } from "./logic.ts";
import { MAPS } from "./maps.ts";
import { MATHS } from "./maths.ts";
import { NUMBER_FORMATS } from "./number-formats.ts";
import { parseAlias, parseParameters, type Spelling } from "./parameters.ts";
import { PATTERNS } from "./patterns.ts";
import { RANDOM } from "./random.ts";
import { RECORDS } from "./records.ts";
import { ROUNDING } from "./rounding.ts";
import { SESSION } from "./session.ts";
import { SORT_ORDERS } from "./sort-orders.ts";
import { STATISTICS } from "./statistics.ts";
import { TEXT } from "./text.ts";
import { TIME_MAKERS } from "./time-makers.ts";
import { TIME_ZONES } from "./time-zones.ts";
import { UNSUPPORTED } from "./unsupported.ts";
import { WINDOW_FUNCTIONS } from "./windows.ts";

const ENTRIES = {
  ...ARITHMETIC,
  ...LOGIC,
  ...MATHS,
  ...TEXT,
  ...DATES,
  ...AGGREGATES,
  ...CONTAINERS,
  ...PATTERNS,
  ...ARRAYS,
  ...BITS,
  ...DATE_PARTS,
  ...ENCODINGS,
  ...FORMATTING,
  ...HASHES,
  ...HIGHER_ORDER,
  ...JSON_FUNCTIONS,
  ...MAPS,
  ...ROUNDING,
  ...RANDOM,
  ...RECORDS,
  ...SESSION,
  ...BITMAPS,
  ...BYTES,
  ...NUMBER_FORMATS,
  ...TIME_MAKERS,
  ...STATISTICS,
  ...TIME_ZONES,
  ...SORT_ORDERS,
  ...GENERATORS,
  ...WINDOW_FUNCTIONS,
};

/** @internal */
export type Entries = typeof ENTRIES;

const members = new Map<string, Member>();
const definitions = new Map<string, FunctionDefinition>();

for (const [key, entry] of Object.entries<FunctionTable[string]>(ENTRIES)) {
  const spellings: Spelling[] = [{ name: key }, ...("aliases" in entry ? entry.aliases.map(parseAlias) : [])];
  for (const { name, signature, isSqlOnly } of spellings) {
    if ("build" in entry) definitions.set(name, entry);
    if ("parameters" in entry && !isSqlOnly)
      members.set(name, signature ? { ...entry, signature, parameters: parseParameters(signature) } : entry);
  }
}

/** The members of `F` by name, aliases included. */
export const MEMBERS: ReadonlyMap<string, Member> = members;

/** Generators and `grouping` have no definition, because a plan's step computes them. */
const isBuiltIn = (name: string) =>
  definitions.has(name) || (members.has(name) && !members.get(name)!.toExpr);

/** Operators, the calls that syntax turns into, and `product`, which Spark's SQL lacks. */
const UNLISTED =
  /^(\W+|and|or|not|in|between|div|negate|tuple|getitem|(get|with|drop)field|(not)?like(any|all)|product)$/;

const registered = new Map<string, FunctionDefinition>();

/**
 * Gives a user's function a name in SQL. The library builds on Spark's own names, so only a function that is expanded
 * as the user's text is parsed may take one.
 */
export function registerFunction(name: string, definition: FunctionDefinition): void {
  if (isBuiltIn(name) && !definition.expand)
    throw new KindlingError(`${name}() is a built-in function. Register yours under another name.`);
  registered.set(name, definition);
}

/** They belong to the thread's one session, and go when it is replaced. */
export function forgetRegisteredFunctions(): void {
  registered.clear();
}

/** The expression that a call of a registered function stands for, or else the call. */
export function expandedCall(call: Call): Expr {
  return registered.get(call.name)?.expand?.(call) ?? call;
}

/** What SQL can call, leaving out DuckDB's functions and the operators. */
export function functionNames(): string[] {
  const names = [...new Set([...definitions.keys(), ...members.keys()])].sort();
  return [
    ...new Set([...names.filter((name) => isBuiltIn(name) && !UNLISTED.test(name)), ...registered.keys()]),
  ];
}

/** Spark's function of this lower-case name or, where Spark has none, DuckDB's. */
export function findFunction(name: string): FunctionDefinition {
  const own = definitions.get(name) ?? registered.get(name);
  if (own) return own;
  // DuckDB may have the name too, but with another meaning.
  if (UNSUPPORTED.has(name))
    throw new KindlingError(`Spark's function ${name}() is not supported. ${UNSUPPORTED.get(name)}`, {
      kind: "unsupported",
    });
  const borrowed = engineFunction(name);
  if (borrowed) return borrowed;
  throw new KindlingError(
    `There is no function ${name}().${didYouMean(name, functionNames()) || " Check its spelling."}`,
    analysis("UNRESOLVED_ROUTINE"),
  );
}
