// What the explanations give.

/** How the mean prediction moves with one column. */
export interface PartialDependence {
  /** Numbers, dates as ISO text, or the commonest categories. */
  values: (number | string)[];
  /** The mean prediction at each value: one list, or one for each class. */
  means: number[][];
}

/** How much one word of a text matters to a model. */
export interface WordImportance {
  /** In lower case. */
  word: string;
  /** Its part of the column's importance. */
  importance: number;
}

/** How much one column matters to a model. */
export interface ColumnImportance {
  /** The column's name. */
  column: string;
  /** Its share of how far predictions move when each column is shuffled. The shares add up to 1. */
  importance: number;
  /** For free text: the words that matter most, the largest first. */
  words?: WordImportance[];
}

/** What one column, or one word of a text, adds to a prediction. */
export interface Reason {
  /** The column's name. */
  column: string;
  /** The row's value, or the word. */
  value: unknown;
  /** Above 0 where it raises the prediction. */
  contribution: number;
  /** For free text: the word, in lower case. Null stands for all other words, those that the text lacks included. */
  word?: string | null;
}

/** Why one row's prediction differs from the mean. */
export interface RowExplanation {
  /** The mean prediction for other rows. The contributions lead from it to `prediction`. */
  base: number;
  /** The number, or the probability of `className`. It is NaN for a row that the model skips. */
  prediction: number;
  /** Of a classifier: the class that is explained, which by default is the predicted one. */
  className?: string;
  /** Set where the classifier gives no probabilities, so that its margins are explained. */
  isMargin?: true;
  /** The largest first. */
  reasons: Reason[];
}
