const MONTH = /^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/i;
const CLOCK = /(T|,? +| at )\d\d?:\d\d(:\d\d([.,]\d+)?)?(\s?[AP]\.?M\.?)?( ?(?:Z|UTC|GMT|[-+][\d:]+))?$/i;

/** Spark's pattern for dates or times that are spelled like `example`. Undefined where Spark's parser has none. */
export function timePattern(example: string, dayFirst = false): string | undefined {
  const clock = CLOCK.exec(example);
  const pieces = example.slice(0, clock?.index).match(/\d+|[a-z]+|[^\da-z]+/gi)!;
  const isNamed = pieces.some((piece) => MONTH.test(piece));
  const numbers = /^\d{4}/.test(example) ? ["y", "M", "d"] : dayFirst ? ["d", "M", "y"] : ["M", "d", "y"];
  const fields = numbers.filter((field) => !isNamed || field !== "M");
  let pattern = "";
  for (const piece of pieces) {
    if (/\d/.test(piece)) pattern += fields.shift()!.replace("y", "y".repeat(piece.length));
    else if (MONTH.test(piece)) pattern += piece.length > 3 ? "MMMM" : "MMM";
    else if (/^(st|nd|rd|th)$/i.test(piece)) pattern += `'${piece}'`;
    else if (/[a-z]/i.test(piece)) return undefined;
    else pattern += piece;
  }
  if (!clock) return pattern;
  const [, between, seconds, fraction, half, zone] = clock;
  if (half?.includes(".")) return undefined;
  return [
    pattern,
    between.replace(/T|at/i, "'$&'"),
    half ? "h:mm" : "H:mm",
    seconds && ":ss",
    fraction && `${fraction[0]}SSSSSSSSS`,
    half?.replace(/[AP]M/i, "a"),
    zone
      ?.replace(/UTC|GMT/i, "z")
      .replace(/Z|[-+]\d\d:\d\d/, "XXX")
      .replace(/[-+]\d+/, "X"),
  ].join("");
}
