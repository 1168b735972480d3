import type { PublicName } from "./public-names.ts";

/** The library itself, by the names that it exports. */
export type Library = Record<string, unknown>;

type Stage = { extractParamMap(): Record<string, unknown> };

/** The default of each of a stage's params, as code. Types do not hold them, so the stage itself is asked. */
export function paramDefaults({ name, bases, options }: PublicName, library: Library): Map<string, string> {
  if (!bases.includes("Params") || options.length === 0 || options.some(({ optional }) => !optional))
    return new Map();
  const [first, second] = [0, 1].map(() => new (library[name] as new () => Stage)().extractParamMap());
  // One that is made from the stage's uid, or drawn at random, is no fixed value.
  const fixed = Object.entries(first).filter(([key, value]) => asCode(value) === asCode(second[key]));
  return new Map(fixed.map(([key, value]) => [key, asCode(value)]));
}

const asCode = (value: unknown) => (typeof value === "number" ? String(value) : JSON.stringify(value));
