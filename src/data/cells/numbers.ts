export type DecimalMark = "." | ",";

export interface ParsedNumber {
  /** As `Number` reads it. */
  digits: string;
  /** A currency's sign, `%`, or nothing. */
  unit: string;
}

const CURRENCY = String.raw`(?:[A-Z]{1,2}\$|\p{Sc})`;

function numberPattern(mark: string, group: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}(?:(?:${group}\d{3})+|(?: \d{3})+|(?:['’]\d{3})+)`;
  const indian = String.raw`[1-9]\d?(?:${group}\d\d)+${group}\d{3}`;
  const body = String.raw`(0|[1-9]\d*|${grouped}|${indian})?(?:${mark}(\d*))?([eE][-+]?\d+)?`;
  const [before, after] = [`(?:(${CURRENCY}) ?)?`, `(?: ?(${CURRENCY}|%))?`];
  return new RegExp(String.raw`^([-+])?${before}([-+(])?${body}${after}([-)])?$`, "u");
}

const PATTERNS = { ".": numberPattern("\\.", ","), ",": numberPattern(",", "\\.") };

function inAscii(text: string): string {
  return text
    .replace(/[０-９．，－＋％]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[−–]/g, "-")
    .replace(/[\u00a0\u202f\u2009]/g, " ");
}

/**
 * Reads a number as people spell it. A leading zero marks a code, such as a postcode, and a plus before many
 * digits marks a telephone number: neither is a number.
 */
export function parseNumber(written: string, mark: DecimalMark): ParsedNumber | undefined {
  const text = (/[^ -~]/.test(written) ? inAscii(written) : written).replace(/^\((.*)\)$/, "-$1");
  const match = PATTERNS[mark].exec(text);
  if (!match) {
    const sign = /^([-+]?)inf(inity)?$/i.exec(text)?.[1];
    return sign === undefined ? undefined : { digits: `${sign}Infinity`, unit: "" };
  }
  const [, first = "", before = "", second = "", grouped = "", fraction] = match;
  const [exponent = "", after = "", last = ""] = match.slice(6);
  const signs = first + second + last;
  const whole = grouped.replace(/\D/g, "");
  if (!["", "-", "+", "()"].includes(signs) || (!whole && !fraction) || (before && after)) return undefined;
  if ((signs === "+" && whole.length > 7 && fraction === undefined) || (after === "%" && exponent))
    return undefined;
  const size = `${whole || 0}${fraction === undefined ? "" : `.${fraction || 0}`}${after === "%" ? "e-2" : exponent}`;
  return { digits: signs === "" || signs === "+" ? size : `-${size}`, unit: before + after };
}

const POWERS = Array.from({ length: 16 }, (_, power) => 10 ** power);

/** What `scanPlainNumber` saw last. */
export const scanned = { wholeDigits: 0, fractionDigits: 0 };

/**
 * The value of a number of at most 15 digits with no more than a minus and a decimal mark, or else NaN. Nearly
 * every number is one, and this makes no string. One division of two exact doubles rounds correctly.
 */
export function scanPlainNumber(text: string, start: number, end: number, markCode: number): number {
  const first = text.charCodeAt(start) === 45 ? start + 1 : start;
  if (end - first > 16) return NaN;
  let [value, mark] = [0, end];
  for (let at = first; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code >= 48 && code <= 57) value = value * 10 + code - 48;
    else if (code === markCode && mark === end && at + 1 < end) mark = at;
    else return NaN;
  }
  const whole = mark - first;
  if (whole === 0 || whole > 15 || (whole > 1 && text.charCodeAt(first) === 48)) return NaN;
  scanned.wholeDigits = whole;
  scanned.fractionDigits = Math.max(0, end - mark - 1);
  return (first > start ? -value : value) / POWERS[scanned.fractionDigits];
}

/** Whether a double gives every written digit back. Programs print doubles with 17 digits or more, and those do. */
export function fitsDouble(digits: string): boolean {
  const value = Number(digits);
  if (String(value) === digits || digits.endsWith("Infinity")) return true;
  const significant = (text: string) => text.replace(/e.*|\D/gi, "").replace(/^0+|(?<!0)0+$/g, "");
  const written = significant(digits);
  if (written === "") return true;
  const isSame = (printed: string) => significant(printed) === written;
  return isSame(String(value)) || isSame(value.toPrecision(Math.min(written.length, 100)));
}
