/** These mean "missing" among numbers and dates. */
export const MARKS = new Set([
  ..."na n/a n.a. <na> null (null) none nil nan -nan nat missing ? - -- – — . .. \\n".split(" "),
  ..."#n/a #div/0! #value! #ref! #name? #num! #null!".split(" "),
]);
export const LONGEST_MARK = 7;

export function isMissingMark(text: string): boolean {
  return text.length <= LONGEST_MARK && MARKS.has(text.toLowerCase());
}

/**
 * Most languages mark a missing value with initials or with punctuation alone: k.A., n.v.t., s/o, н/д, ***. Such a mark
 * counts only among numbers or dates, and is always reported.
 */
export function hasFormOfMark(text: string): boolean {
  return /^(\p{L}(\. ?\p{L}{1,2}){1,2}\.?|\p{L}\/\p{L}|[-–—−.…*/?:_]+)$/u.test(text);
}

/** A mark that could have been meant as something else, so that reading it as missing is worth a notice. */
export function isUnusualMark(mark: string): boolean {
  return !isMissingMark(mark) || /^(none|nil|missing)$/i.test(mark);
}

/** Markers that mean null even in a text column. */
export function isPlainlyMissing(mark: string): boolean {
  return ["?", "\\N", "#N/A", "<NA>"].includes(mark);
}

/** These may be labels, unless the file also uses them among numbers. "None" and "-" are often meant. */
export function mayBeMissingLabel(mark: string): boolean {
  return /^(n\/?a|null|nan)$/i.test(mark);
}

/** A country or region code. In a column of these, NA is Namibia or North America, and not null. */
export function isPlaceCode(text: string): boolean {
  return /^([A-Z]{2}|EMEA|APAC|LATAM|EUW|Europe)$/.test(text);
}
