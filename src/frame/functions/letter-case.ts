// Unicode's full case mapping. DuckDB maps one letter to one, so it misses ß to SS and the final sigma.
import { mapList } from "../expr/lambdas.ts";

const isAscii = (text: string) => `strlen(${text}) = length(${text})`;
const listOf = (texts: readonly string[]) => `string_split('${texts.join(" ")}', ' ')`;
const lettersIn = (...ranges: [from: number, to: number][]) =>
  ranges.flatMap(([from, to]) =>
    Array.from({ length: to - from + 1 }, (_, at) => String.fromCodePoint(from + at)),
  );

/** The letters whose capital is several letters, as ß's is SS. */
const GROWING = lettersIn([0xdf, 0x587], [0x1e96, 0x1ffc], [0xfb00, 0xfb17]).filter(
  (letter) => letter.toUpperCase().length > 1,
);

/** The title case of a letter, which for some differs from the upper case. */
function titleOf(letter: string): string {
  // Greek keeps its iota subscript, the digraphs have a title case of their own, and Georgian is unchanged.
  const [base, ...marks] = letter.normalize("NFD");
  if (marks.includes("\u0345")) {
    const title = base.toUpperCase() + marks.join("");
    const beneath = title.normalize("NFC");
    return beneath.length === 1 ? beneath : `${letter.toUpperCase().slice(0, -1)}\u0345`;
  }
  const digraph = [..."ǅǈǋǲ"].find((own) => own.toLowerCase() === letter.toLowerCase());
  if (digraph || /\p{Script=Georgian}/u.test(letter)) return digraph ?? letter;
  return letter.toUpperCase().replace(/(?<=\p{Lu}).+/u, (rest) => rest.toLowerCase());
}

const TITLED = [...GROWING, ..."ǄǅǆǇǈǉǊǋǌǱǲǳ", ...lettersIn([0x10d0, 0x10fa], [0x10fd, 0x10ff])];

const changed = (letter: string, letters: readonly string[], change: (letter: string) => string) =>
  `coalesce(${listOf(letters.map(change))}[CASE WHEN ${letter} <> '' THEN nullif(strpos('${letters.join("")}', ${letter}), 0) END], upper(${letter}))`;

export function upperSql(text: string): string {
  const letters = mapList(`string_split(${text}, '')`, (letter) =>
    changed(letter, GROWING, (own) => own.toUpperCase()),
  );
  return `CASE WHEN ${isAscii(text)} OR NOT regexp_matches(${text}, '[${GROWING.join("")}]') THEN upper(${text}) ELSE array_to_string(${letters}, '') END`;
}

const CASED = String.raw`\p{Lu}\p{Ll}\p{Lt}`;
const SKIPPED = String.raw`\p{Mn}\p{Me}\p{Cf}\p{Lm}\p{Sk}''.:·’‘`;
const FINAL_SIGMA = `([${CASED}][${SKIPPED}]*)Σ([${SKIPPED}]*(?:[^${CASED}${SKIPPED}]|$))`;

export const lowerSql = (text: string): string =>
  String.raw`CASE WHEN ${isAscii(text)} THEN lower(${text}) ELSE lower(regexp_replace(replace(${text}, 'İ', 'i' || chr(775)), '${FINAL_SIGMA}', '\1ς\2', 'g')) END`;

export const capitalizedSql = (word: string): string =>
  `CASE WHEN ${isAscii(word)} THEN upper(${word}[1]) || lower(${word}[2:]) ` +
  `ELSE ${changed(`${word}[1]`, TITLED, titleOf)} || (${lowerSql(word)})[CASE ${word}[1] WHEN 'İ' THEN 3 ELSE 2 END:] END`;
