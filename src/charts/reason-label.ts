/** `word` is a word of free text, or null for all of its other words. */
export interface NamedReason {
  column: string;
  value: unknown;
  word?: string | null;
}

const MOST_CHARACTERS = 60;

function valueText(value: unknown): string {
  if (value === null || value === undefined) return "missing";
  if (value instanceof Date)
    return value
      .toISOString()
      .replace(/(T00:00:00)?\.\d+Z$/, "")
      .replace("T", " ");
  if (typeof value === "number") return String(Number.isInteger(value) ? value : +value.toPrecision(7));
  const letters = Array.from(String(value).slice(0, 4 * MOST_CHARACTERS));
  return letters.length > MOST_CHARACTERS ? `${letters.slice(0, MOST_CHARACTERS).join("")}…` : String(value);
}

/** As in `plan = basic`, or `"free" in text`. */
export function reasonLabel({ column, value, word }: NamedReason): string {
  if (word === undefined) return `${column} = ${valueText(value)}`;
  return word === null ? `other words in or missing from ${column}` : `"${word}" in ${column}`;
}
