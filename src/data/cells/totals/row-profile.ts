import { CAPTION, EMPTY, VALUE, WORD, type FigureRow } from "./figure-rows.ts";

/** A trait that no more than this share of the ordinary rows have sets a row apart. */
const RARE = 0.02;
/** The threshold, in bits of evidence, from which a row's shape marks it as a total. */
export const CLEARLY_UNLIKE = 3;

const SAYS_TOTAL =
  /^(sub)?tota+l|^sum(m[ae]n?)?$|^s[ou]m+[ae]$|gesamt|ergebnis|razem|celkem|yhteensä|toplam|összesen|итого|всего|合[计計]|[总總総][计計]|합계/;

/** The words of a label. Scripts without spaces give their pairs of characters. */
export function wordsOf({ label }: FigureRow): Set<string> {
  const words = label.toLowerCase().match(/\p{L}{2,}/gu) ?? [];
  return new Set(
    words.flatMap((word) =>
      /[\u3040-\u9fff\uac00-\ud7af]/.test(word)
        ? Array.from(word.slice(1), (next, at) => word[at] + next)
        : word,
    ),
  );
}

/** What the ordinary rows of a table look like. */
export class RowProfile {
  /** For each place, how many rows have each letter of a shape there. */
  private readonly letters: Record<string, number>[] = [];
  private readonly labels = new Set<string>();
  private readonly dates = new Set<string | undefined>();
  private readonly few: number;
  private readonly adding: number;
  private readonly hasGaps: boolean;

  constructor(private readonly rows: readonly FigureRow[]) {
    const shapes = new Map<string, number>();
    for (const { shape, label, date } of rows) {
      shapes.set(shape, (shapes.get(shape) ?? 0) + 1);
      this.labels.add(label);
      this.dates.add(date);
    }
    for (const [shape, count] of shapes) {
      for (let place = 0; place < shape.length; place++) {
        const counts = (this.letters[place] ??= {});
        counts[shape[place]] = (counts[shape[place]] ?? 0) + count;
      }
    }
    this.few = RARE * rows.length;
    this.adding = rows.filter(({ addsUp }) => addsUp).length;
    this.hasGaps = this.letters.some(({ [EMPTY]: empty = 0 }) => empty > this.few && empty < rows.length);
  }

  /** Bits of evidence, from its shape and label alone, that a row is not an ordinary one. Negative if it is much like them. */
  unlikeness(row: FigureRow, figurePlaces: readonly number[]): number {
    const traits: number[] = [];
    let [isFirst, labelsAlike, datesAlike, hasText] = [true, 0, 0, false];
    for (const [place, counts] of this.letters.entries()) {
      const letter = row.shape[place];
      const empty = counts[EMPTY] ?? 0;
      if (empty === this.rows.length && letter === EMPTY) continue;
      const isFigure = figurePlaces.includes(place);
      hasText ||= !isFigure;
      if ((counts[letter] ?? 0) <= this.few) {
        const holdsValues = (counts[VALUE] ?? 0) + empty >= this.rows.length - this.few;
        if (letter === EMPTY) traits.push(isFirst ? 7 : this.hasGaps ? 3 : 5);
        else if (empty === this.rows.length && !isFirst) traits.push(1);
        else if (letter !== VALUE && holdsValues) traits.push(7);
        else traits.push(letter === CAPTION ? 5 : letter === WORD && isFirst ? 3 : isFirst ? 2 : 1);
      } else if (!isFigure && letter === VALUE) datesAlike++;
      else if (!isFigure && letter !== EMPTY) labelsAlike++;
      isFirst = false;
    }
    if (row.addsUp && this.adding <= this.few) traits.push(12);
    const [strongest = 0, ...others] = traits.toSorted((a, b) => b - a);
    const isKnown = hasText ? row.label !== "" && this.labels.has(row.label) : true;
    // A total has one label, and a subtotal may repeat those of its group.
    const alike = 3 * Math.min(datesAlike, 1) + Math.min(Math.max(0, labelsAlike - 1), 3);
    if (strongest >= CLEARLY_UNLIKE)
      return Math.max(CLEARLY_UNLIKE, strongest + Math.min(others.length, 2) - alike);
    return strongest - alike - (isKnown ? 3 : 0);
  }

  /** Whether the row calls itself a total, as no other does. That only confirms arithmetic: a firm may have the name. */
  isCalledTotal(row: FigureRow): boolean {
    return !this.labels.has(row.label) && [...wordsOf(row)].some((word) => SAYS_TOTAL.test(word));
  }

  /** A row on a day of its own is an event, such as the payment of the charges above it. */
  hasOwnDate({ date }: FigureRow): boolean {
    return date !== undefined && !this.dates.has(date) && !this.dates.has(undefined);
  }

  /** The words that several of these other rows have in their labels, and no ordinary row has. */
  wordsOnlyIn(others: readonly FigureRow[]): Set<string> {
    const [once, again] = [new Set<string>(), new Set<string>()];
    for (const row of others) for (const word of wordsOf(row)) (once.has(word) ? again : once).add(word);
    for (const row of this.rows) {
      if (again.size === 0) break;
      for (const word of wordsOf(row)) again.delete(word);
    }
    return again;
  }
}
