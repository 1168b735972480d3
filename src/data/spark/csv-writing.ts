import type { SparkOptions } from "./options.ts";

/** Quotes and escapes a cell as Spark's writer does. */
export function csvCellWriter(options: SparkOptions): (text: string | null, place: number) => string {
  const [sep, escape] = [options.separator, options.character("escape", "\\")];
  const quote = options.character("quote", '"');
  const [quotesAll, quotesQuotes] = [options.flag("quoteAll"), options.flag("escapeQuotes", true)];
  const [trimsStart, trimsEnd] = ["Leading", "Trailing"].map((side) =>
    options.flag(`ignore${side}WhiteSpace`, true),
  );
  const [nullValue, emptyValue] = [options.text("nullValue") ?? "", options.text("emptyValue") ?? '""'];
  const quoted = (text: string) => {
    const escaped = escape === quote || !escape ? text : text.replaceAll(escape, () => escape + escape);
    return quote + escaped.replaceAll(quote, () => escape + quote) + quote;
  };
  return (given, place) => {
    if (given === null) return quotesAll ? quoted(nullValue) : nullValue;
    let [start, end] = [0, given.length];
    while (trimsStart && start < end && given.charCodeAt(start) <= 32) start++;
    while (trimsEnd && start < end && given.charCodeAt(end - 1) <= 32) end--;
    const text = given.slice(start, end);
    if (text === "") return quotesAll && emptyValue !== '""' ? quoted(emptyValue) : emptyValue;
    const needsQuotes =
      text.includes(sep) ||
      (place === 0 && text.startsWith("#")) ||
      /[\r\n]/.test(text) ||
      (quotesQuotes ? text.includes(quote) : text.startsWith(quote));
    return quote && (quotesAll || needsQuotes) ? quoted(text) : text;
  };
}
