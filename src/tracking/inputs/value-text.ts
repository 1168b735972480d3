import type { NumberSummary } from "../../ml/preparation/column-summary.ts";

const LONGEST = 40;

/** A date as ISO text in UTC, without a time of day where that is midnight. */
export function timeText(seconds: number): string {
  return new Date(seconds * 1000).toJSON()?.replace(/(T00:00:00)?\.\d+Z$/, "") ?? String(seconds);
}

/** A number or date, for a person to read. */
export function amountText(value: number, kind: NumberSummary["kind"]): string {
  if (kind === "date") return timeText(value).replace("T", " ");
  if (value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e15)) return value.toExponential(2);
  // A year has no comma.
  const digits = Math.abs(value) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return value.toLocaleString("en-US", { ...digits, useGrouping: Math.abs(value) >= 10_000 });
}

export function shareText(share: number): string {
  if (share > 0 && share < 0.001) return "under 0.1%";
  return `${Number((100 * share).toFixed(share < 0.1 || share > 0.99 ? 1 : 0))}%`;
}

/** Some values in quotes, and how many more there are. */
export function valuesText(values: readonly string[], most: number, all = values.length): string {
  const shown = values
    .slice(0, most)
    .map((text) => JSON.stringify(text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text));
  return (
    shown.join(", ") + (all > shown.length ? ` and ${(all - shown.length).toLocaleString("en-US")} more` : "")
  );
}
