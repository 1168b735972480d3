// The first line of a SQL cell from sparkmagic, such as `%%sql -q -o name -n 100`.
import type { DataFrame } from "../../frame/data-frame.ts";
import { CellSyntaxError } from "../compiler/parse.ts";
import { SQL_MAGIC } from "../languages.ts";

export interface SqlOptions {
  isQuiet: boolean;
  /** -1 for all of them. */
  mostRows?: number;
  /** The share of the rows to sample. */
  fraction?: number;
}

const SHORT: Record<string, string | undefined> = {
  "--output": "-o",
  "--quiet": "-q",
  "--maxrows": "-n",
  "--samplemethod": "-m",
  "--samplefraction": "-r",
  "--context": "-c",
  "--session": "-s",
};
const VALUES: Record<string, [pattern: RegExp, what: string] | undefined> = {
  "-o": [/./, "a name"],
  "-n": [/^(\d+|-1)$/, "a number of rows, or -1 for all"],
  "-m": [/^(take|sample)$/, "take or sample"],
  "-r": [/^(0?\.\d+|[01](\.0*)?)$/, "a fraction from 0 to 1"],
  "-c": [/^sql$/, "sql"],
  "-s": [/./, "a name"],
};
/** sparkmagic's default. */
const FRACTION = 0.1;

/** Blanks the magic and the comments above it, so that the query stays in its lines and columns. */
export function withoutMagic(source: string): string {
  return source.replace(SQL_MAGIC, (magic) => magic.replace(/[^\r\n]/g, " "));
}

export function optionsInMagic(source: string): SqlOptions {
  const [magic = "", written = ""] = SQL_MAGIC.exec(source) ?? [];
  const line = magic.split("\n").length;
  const words = written.match(/[^\s=]+/g) ?? [];
  const given = new Map<string, string>();
  for (let word; (word = words.shift());) {
    const option = SHORT[word] ?? word;
    const takes = option.startsWith("-") ? VALUES[option] : undefined;
    if (!takes && option !== "-q")
      throw new CellSyntaxError(`%%sql has no option ${word}. It takes -o, -q, -n, -m and -r.`, line);
    const value = takes ? (words.shift() ?? "") : "";
    if (takes && !takes[0].test(value)) throw new CellSyntaxError(`After ${word}, write ${takes[1]}.`, line);
    given.set(option, value);
  }
  return {
    isQuiet: given.has("-q"),
    mostRows: given.has("-n") ? Number(given.get("-n")) : undefined,
    fraction: given.get("-m") === "sample" ? Number(given.get("-r") ?? FRACTION) : undefined,
  };
}

export function chosenRows(frame: DataFrame, { mostRows = -1, fraction }: SqlOptions): DataFrame {
  const sampled = fraction === undefined ? frame : frame.sample(fraction);
  return mostRows < 0 ? sampled : sampled.limit(mostRows);
}
