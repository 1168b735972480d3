import { bestMatches } from "../ui/best-matches.ts";
import type { ReferenceEntry } from "./entry.ts";
import { EVERYDAY_WORDS } from "./everyday-words.ts";

const FILLERS = new Set(
  "a an and are as by can do for from how i in into is it my of on or per pyspark spark the to two use using what with".split(
    " ",
  ),
);

/** Without the ending of a plural or a verb, so that "joining" and "joins" find "join". */
const stem = (word: string) =>
  word.replace(/(?<=\p{L}{3})(ing|ed|es|e|(?<!s)s)$/u, "").replace(/(?<=\p{L}{2})(\p{L})\1$/u, "$1");

const wordsOf = (text: string) => (text.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).map(stem);
const isTelling = (word: string) => !FILLERS.has(word);

const isVague = (word: string) => /^(row|column|data|datafram|valu)$/.test(word);

/** Of several things that have one name, those of DataFrames are sought most. */
const USUAL_OWNERS = [undefined, "DataFrame", "F", "Column"];
const rarityOf = ({ owner }: ReferenceEntry) =>
  USUAL_OWNERS.includes(owner) ? USUAL_OWNERS.indexOf(owner) : USUAL_OWNERS.length;

const PHRASES = EVERYDAY_WORDS.flatMap(({ names, phrases }) =>
  phrases.map((phrase) => ({ names, words: wordsOf(phrase) })),
);

/** A name as code has it, such as `df.groupBy()` or `pyspark.sql.functions.sum`, as the reference lists it. */
const asListed = (query: string) =>
  query
    .trim()
    .replace(/\(.*$|^\./g, "")
    .replace(/^df\./, "DataFrame.")
    .replace(/^(pyspark\.sql\.)?functions\./, "F.")
    .replace(/^pyspark(\.[a-z]+)*\./, "");

/** The names of the phrases whose words are all there: the longest first, and then those in the same order. */
function namedInOtherWords(words: string[]): string[] {
  const isInOrder = (own: string[]) =>
    own.every((word, at) => at === 0 || words.indexOf(own[at - 1]) < words.indexOf(word));
  return PHRASES.filter((phrase) => phrase.words.every((word) => words.includes(word)))
    .map(({ names, words: own }) => ({
      names,
      score: own.length - own.filter(isVague).length * 0.6 + Number(isInOrder(own)) / 2,
    }))
    .toSorted((a, b) => b.score - a.score)
    .flatMap(({ names }) => names);
}

function textOf({ name, about, signature, options }: ReferenceEntry): [string, string] {
  return [name, [about, signature, ...options.flatMap((option) => Object.values(option))].join(" ")];
}

/** The entries for a name, a part of one, or a wish in everyday words. The best come first. */
export function findEntries(query: string, entries: readonly ReferenceEntry[]): ReferenceEntry[] {
  const name = asListed(query) || query;
  const words = wordsOf(name);
  const asTyped = bestMatches(name, entries, textOf);
  const joined = `.${name.toLowerCase().replace(/[\s_]/g, "")}`;
  const exact = entries.filter((entry) =>
    `.${entry.name.toLowerCase().replaceAll("_", "")}`.endsWith(joined),
  );
  const meant = namedInOtherWords(words).flatMap((own) => entries.find((entry) => entry.name === own) ?? []);
  const telling = wordsOf(name.toLowerCase().split(/\s+/).filter(isTelling).join(" "));
  const loosely = telling.length > 0 ? bestMatches(telling.join(" "), entries, textOf) : [];
  exact.sort((a, b) => rarityOf(a) - rarityOf(b));
  // One word is most likely a name, and several a wish.
  const leading = /\s/.test(name) ? [...meant, ...exact] : [...exact, ...meant];
  return [...new Set([...leading, ...asTyped, ...loosely])];
}
