/** How well one word of a query matches. 0 is no match. */
function fit(word: string, name: string, more: string): number {
  const lower = name.toLowerCase();
  const last = lower.slice(lower.lastIndexOf(".") + 1);
  if (lower === word) return 7;
  if (last === word) return 6;
  if (lower.startsWith(word) || last.startsWith(word)) return 5;
  const parts = name.split(/[^\p{L}\d]+|(?<=\p{Ll})(?=\p{Lu})/u);
  if (parts.some((part) => part.toLowerCase().startsWith(word))) return 4;
  if (lower.includes(word)) return 3;
  return more.toLowerCase().includes(word) ? 1 : 0;
}

/** The items that have every word of the query, in their name or in more text. The best come first. */
export function bestMatches<T>(
  query: string,
  items: readonly T[],
  textOf: (item: T) => [name: string, more?: string],
): T[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return [...items];
  return items
    .flatMap((item) => {
      const [name, more = ""] = textOf(item);
      const fits = words.map((word) => fit(word, name, more));
      // Among equals, a shorter name is nearer to what was typed.
      return fits.includes(0) ? [] : [{ item, score: fits.reduce((a, b) => a + b) - name.length / 1000 }];
    })
    .toSorted((a, b) => b.score - a.score)
    .map(({ item }) => item);
}
