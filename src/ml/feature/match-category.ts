// Which training category a value stands for, when it is spelt another way. It has no imports, so any scorer can use it.

type Levels = readonly (string | null)[];
/** Texts with the same key are one category. Undefined where the rule does not apply. */
type Rule = (text: string) => string | undefined;

const DECIMAL = /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/;
export const YES_WORDS = ["yes", "y", "true", "t", "1"];
export const NO_WORDS = ["no", "n", "false", "f", "0"];
const TRUTHS = new Map([
  ...YES_WORDS.map((word) => [word, "yes"] as const),
  ...NO_WORDS.map((word) => [word, "no"] as const),
]);

const spaced = (text: string) => text.normalize().trim().replace(/\s+/g, " ");
/** By way of upper case, so that "STRASSE" finds "Straße". */
const folded = (text: string) => spaced(text).toUpperCase().toLowerCase();

/** Digits and exponent, worked out on the text: a double would merge long codes. */
function numeric(text: string): string | undefined {
  const [, sign, whole = "", fraction = "", exponent = "0"] = DECIMAL.exec(folded(text)) ?? [];
  const digits = whole + fraction;
  if (digits === "") return undefined;
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  if (end === 0) return "0";
  const power = Number(exponent) + whole.length - end;
  return `${sign === "-" ? "-" : ""}${digits.slice(0, end).replace(/^0+/, "")}${power === 0 ? "" : `e${power}`}`;
}

const truth: Rule = (text) => TRUTHS.get(numeric(text) ?? folded(text));

/** "N" among compass points, or 1 among counts, is no answer to a question. */
function isYesOrNo(levels: readonly string[]): boolean {
  const truths = levels.map(truth);
  return (
    truths.includes("yes") &&
    truths.includes("no") &&
    levels.every((level, at) => truths[at] || (numeric(level) === undefined && folded(level).length !== 1))
  );
}

/** For each rule, the level of each key, or null where two levels share it. */
function indexesOf(levels: readonly string[]) {
  return [spaced, folded, numeric, ...(isYesOrNo(levels) ? [truth] : [])].map((rule: Rule) => {
    const index = new Map<string | undefined, string | null>();
    for (const level of levels) {
      const key = rule(level);
      if (key !== undefined) index.set(key, index.has(key) ? null : level);
    }
    return { rule, index };
  });
}

const matchers = new WeakMap<Levels, (text: string) => string | undefined>();

/**
 * Finds the level that a text stands for: itself, or else the one that differs only in spaces, in case, in how a number
 * is written, or in the word for yes or no. Where two fit equally well, none does. `levels` must not change afterwards.
 */
export function categoryMatcher(levels: Levels): (text: string) => string | undefined {
  if (matchers.has(levels)) return matchers.get(levels)!;
  const exact = new Set(levels.filter((level) => level !== null));
  let indexes: ReturnType<typeof indexesOf> | undefined;
  const match = (text: string) => {
    if (exact.has(text)) return text;
    for (const { rule, index } of (indexes ??= indexesOf([...exact]))) {
      const level = index.get(rule(text));
      if (level !== undefined) return level ?? undefined;
    }
    return undefined;
  };
  matchers.set(levels, match);
  return match;
}
