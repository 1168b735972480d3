// Shorthands for the channels of a Vega-Lite encoding.

const channel = (type: string) => (field: string, title?: string | null, more?: object) => ({
  field,
  type,
  title,
  ...more,
});

export const quantitative = channel("quantitative");
export const nominal = channel("nominal");
export const ordinal = channel("ordinal");

/** For a quantitative axis that need not include zero. */
export const FITTED = { scale: { zero: false } };

/** A tooltip's lines by field: a title, or a title and a number format. */
export function tooltipLines(lines: Record<string, string | [title: string, format: string]>): object[] {
  return Object.entries(lines).map(([field, line]) =>
    typeof line === "string" ? { field, title: line } : { field, title: line[0], format: line[1] },
  );
}

/** A tooltip whose titles may be any text. Vega-Lite writes them into an expression as keys, and escapes only their quotes. */
export function textTooltip(titles: Record<string, string | false>): Record<string, unknown>[] {
  return Object.entries(titles).flatMap(([field, title], at) => {
    if (title === false) return [];
    // The spaces keep equal titles apart, and "constructor" from being refused as a key.
    const key = title.replaceAll("\\", "\\\\").replace(/[\r\n\u2028\u2029]/g, " ") + " ".repeat(at + 1);
    return nominal(field, key);
  });
}
