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
