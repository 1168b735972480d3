/** A place in a text that a link can lead to: a heading, or with level 0, an `<a id>`. */
export interface Anchor {
  level: number;
  text: string;
}

/** Jupyter's name for a heading, then GitHub's, and then whatever has the same letters and digits. */
const SPELLINGS = [
  (text: string) => text.trim().replaceAll(" ", "-"),
  (text: string) =>
    text
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  (text: string) => text.toLowerCase().replace(/[^\p{L}\d]/gu, ""),
];

/** Whether a link leads to a place in its own document. `#/…` is a screen of the studio. */
export const isAnchorLink = (href: string): boolean => /^#(?!\/)/.test(href);

/** The anchor that a link such as `#Load-the-data` names. A further heading of the same name is `#load-the-data-1`. */
export function findAnchor<T extends Anchor>(anchors: readonly T[], href: string): T | undefined {
  const name = new URLSearchParams(`=${href.slice(1).replace(/[+&]/g, encodeURIComponent)}`).get("")!;
  const named = (wanted: string) =>
    SPELLINGS.map((spell) =>
      anchors.filter(({ text }) => spell(wanted) && spell(text) === spell(wanted)),
    ).find((found) => found.length > 0);
  const [, repeated, count] = /^(.+)-(\d+)$/.exec(name) ?? [];
  return named(name)?.[0] ?? (repeated ? named(repeated)?.[Number(count)] : undefined);
}
