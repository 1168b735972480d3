// A walk turns a usual row into the one to explain, a variable at a time in a random order, and a text a word at a time.
// Each step's change of the prediction goes to what changed.
import { shuffle } from "../../compute/random.ts";
import { everyRow } from "../../data/row-lists.ts";
import type { Value } from "../../frame/row.ts";
import type { Explainer } from "./explainer.ts";
import type { Words } from "./words.ts";

/** A row to explain. Where it has no value for a variable, the variable is not varied. */
export interface Target {
  values: readonly (Value | undefined)[];
  /** By variable: a text's words, and those that get a reason of their own. */
  texts: ReadonlyMap<number, { words: Words; named: readonly string[] }>;
}

export interface Walk {
  target: Target;
  /** A row of the sample. */
  from: number;
  /** Turn 2n + 1 takes the order of turn 2n in reverse, which lowers the variance. */
  turn: number;
}

/** Is told of each step of a walk. `word` is a place among the text's named words, or -1. */
export type Credit = (variable: number, word: number, change: number) => void;

/** Keeps each value once, so that the engine is sent no copies. */
class Picker {
  readonly values: Value[] = [];
  readonly picks: number[] = [];
  private readonly places = new Map<Value, number>();

  placeOf(value: Value): number {
    let place = this.places.get(value);
    if (place === undefined) this.places.set(value, (place = this.values.push(value) - 1));
    return place;
  }
}

function orderOf(count: number, turn: number, stream: number): Uint32Array {
  const order = shuffle(everyRow(count), (turn >> 1) * 1009 + stream);
  return turn % 2 === 0 ? order : order.reverse();
}

/** Scores every step of the walks. The result tells the steps of one walk, for one column of scores. */
export async function takeWalks(
  explainer: Explainer,
  walks: readonly Walk[],
): Promise<(walk: number, column: number, credit: Credit) => void> {
  const { variables, background } = explainer;
  const pickers = variables.map(() => new Picker());
  const [changed, changedWords, starts]: number[][] = [[], [], []];
  for (const { target, from, turn } of walks) {
    starts.push(changed.length);
    const current = variables.map(({ values }, at) => pickers[at].placeOf(values[from]));
    const step = (variable: number, word: number, value: Value) => {
      const place = pickers[variable].placeOf(value);
      if (place === current[variable]) return;
      current[variable] = place;
      for (let at = 0; at < current.length; at++) pickers[at].picks.push(current[at]);
      changed.push(variable);
      changedWords.push(word);
    };
    for (const variable of orderOf(variables.length, turn, 0)) {
      const [value, text] = [target.values[variable], target.texts.get(variable)];
      if (text) {
        const { words, named } = text;
        // The text is emptied first. Its other words come together, as one more.
        const kept = named.map(() => false);
        let keepsOthers = false;
        const shown = () => words.keeping((word) => kept[named.indexOf(word)] ?? keepsOthers);
        step(variable, -1, shown());
        for (const word of orderOf(named.length + 1, turn, variable + 1)) {
          if (word < named.length) kept[word] = true;
          else keepsOthers = true;
          step(variable, word < named.length ? word : -1, shown());
        }
      } else if (value !== undefined) step(variable, -1, value);
    }
  }
  starts.push(changed.length);
  // One more row, so that there is one even if no walk has a step.
  for (const [at, picker] of pickers.entries())
    picker.picks.push(picker.placeOf(variables[at].values[background[0]]));
  const { scores } = await explainer.score(
    pickers.map(({ values, picks }) => ({ values, picks: Uint32Array.from(picks) })),
  );
  return (walk, column, credit) => {
    let before = explainer.scores[column][walks[walk].from];
    for (let at = starts[walk]; at < starts[walk + 1]; at++) {
      const now = scores[column][at];
      // A mix that the model skips leaves its change to the next step.
      if (Number.isNaN(now)) continue;
      credit(changed[at], changedWords[at], now - before);
      before = now;
    }
  };
}
