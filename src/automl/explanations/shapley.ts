// Sampled Shapley values, for one row or for many.
import { countOf } from "../../core/errors.ts";
import { mean, sum } from "../../core/numbers.ts";
import { evenlySpaced, everyRow } from "../../data/row-lists.ts";
import type { Value } from "../../frame/row.ts";
import type { Explainer, Scores } from "./explainer.ts";
import type { Reason, RowExplanation } from "./results.ts";
import { takeWalks, type Target } from "./walks.ts";
import { Words } from "./words.ts";

/** About how many mixed rows are scored: for one explained row, for all of them, and at once. */
const [SCORED_A_ROW, SCORED_IN_ALL, SCORED_AT_ONCE] = [8000, 200_000, 30_000];
const MOST_VALUES_AT_ONCE = 2_000_000;
const [LEAST_WALKS, MOST_WALKS] = [6, 400];
/** Walks start from at least this many usual rows. */
const STARTS = 64;
/** With fewer walks a row than starts, this many rows walk from every start, to tell what each start adds. */
const PILOT_ROWS = 20;
/** How many words of a text get a reason: where few rows are explained, and where many are. */
const [NAMED_WORDS, NAMED_WORDS_OF_MANY] = [24, 10];

/** From each of `count` bands of the predictions, the row nearest to the band's mean. Their mean is then that of all rows. */
function startsOf({ background, scores }: Explainer, count: number): Uint32Array {
  if (background.length <= count) return background;
  const keyOf = (row: number) => {
    const own = scores.map((column) => column[row]);
    return own.length <= 2 ? own.at(-1)! : own.indexOf(Math.max(...own)) + Math.atan(Math.max(...own)) / 4;
  };
  const keyed = Array.from(background, (row) => ({ row, key: keyOf(row) })).sort((a, b) => a.key - b.key);
  const edgeOf = (band: number) => Math.floor((band * keyed.length) / count);
  return everyRow(count).map((band) => {
    const some = keyed.slice(edgeOf(band), edgeOf(band + 1));
    const middle = mean(some.map(({ key }) => key));
    return some.reduce((a, b) => (Math.abs(b.key - middle) < Math.abs(a.key - middle) ? b : a)).row;
  });
}

/** `columns` has, for each variable, the values of the rows to explain, or nothing if it is not varied. */
export class Shapley {
  private readonly count: number;
  private readonly namedWords: number;
  /** About how many steps a walk has. */
  private readonly steps: number;
  private readonly walks: number;
  private readonly starts: Uint32Array;
  /** By variable and word: how far the word by itself moves a prediction. */
  private readonly strengths: Map<string, number>[];

  constructor(
    private readonly explainer: Explainer,
    private readonly columns: readonly (readonly Value[] | undefined)[],
  ) {
    const count = (this.count = columns.find(Boolean)?.length ?? 0);
    this.namedWords = count > PILOT_ROWS ? NAMED_WORDS_OF_MANY : NAMED_WORDS;
    this.steps = sum(explainer.variables.map(({ tokenizing }) => (tokenizing ? this.namedWords + 2 : 1)));
    this.strengths = columns.map(() => new Map());
    const affordable = Math.min(SCORED_A_ROW, SCORED_IN_ALL / count) / this.steps;
    const least = count > PILOT_ROWS ? LEAST_WALKS : STARTS;
    const wanted = 2 * Math.floor(Math.max(least, Math.min(MOST_WALKS, affordable)) / 2);
    this.starts = startsOf(explainer, Math.max(STARTS, wanted));
    const { length } = this.starts;
    this.walks = wanted < length ? wanted : length * Math.floor(wanted / length);
  }

  /** Explains each row's predicted class, or the one in `column` of the scores. `keep` cuts its reasons down. */
  async explain(column: number | undefined, keep: (all: Reason[]) => Reason[]): Promise<RowExplanation[]> {
    const { count, walks, starts, explainer } = this;
    const { model, run, variables } = explainer;
    const bases = explainer.scores.map((scores) => mean(Array.from(starts, (row) => scores[row])));
    const offsets = walks < starts.length ? await this.offsets() : undefined;
    const atOnce = Math.min(SCORED_AT_ONCE, MOST_VALUES_AT_ONCE / Math.max(variables.length, bases.length));
    const size = Math.ceil(atOnce / walks / this.steps);
    const startOf = (row: number, walk: number) =>
      (row + Math.floor((walk * starts.length) / walks)) % starts.length;
    const explained: RowExplanation[] = [];
    for (let first = 0; first < count; first += size) {
      if (count > 1) run.report({ fraction: first / count, detail: `${first} of ${countOf(count, "row")}` });
      await run.yieldToEvents();
      const rows = Array.from({ length: Math.min(size, count - first) }, (_, at) => first + at);
      const [{ scores, predicted }, targets] = [await this.scoresOf(rows), await this.targetsOf(rows)];
      const tell = await takeWalks(
        explainer,
        rows.flatMap((row, at) =>
          Array.from({ length: walks }, (_, walk) => ({
            target: targets[at],
            from: starts[startOf(row, walk)],
            turn: row * MOST_WALKS + walk,
          })),
        ),
      );
      for (const [at, row] of rows.entries()) {
        const chosen = column ?? (predicted[at] || 0);
        const prediction = scores[chosen][at];
        // For each variable: its own total, and then that of each named word.
        const totals = variables.map((_, own) => [
          0,
          ...(targets[at].texts.get(own)?.named ?? []).map(() => 0),
        ]);
        for (let walk = 0; walk < walks; walk++) {
          tell(at * walks + walk, chosen, (own, word, change) => (totals[own][word + 1] += change / walks));
          offsets?.[chosen][startOf(row, walk)].forEach((offset, own) => (totals[own][0] -= offset / walks));
        }
        const isSkipped = Number.isNaN(prediction);
        explained.push({
          base: bases[chosen],
          prediction,
          ...(model.classes.length > 0 && !isSkipped && { className: model.classes[chosen] }),
          ...(model.givesMargins && { isMargin: true }),
          reasons: isSkipped ? [] : keep(this.reasonsOf(targets[at], totals)),
        });
      }
    }
    return explained;
  }

  private reasonsOf({ values, texts }: Target, totals: readonly number[][]): Reason[] {
    const reasons = this.explainer.variables.flatMap(({ name: column, use }, at): Reason[] => {
      const [value, text, [contribution, ...ofWords]] = [values[at], texts.get(at), totals[at]];
      if (value === undefined || (use !== "feature" && totals[at].every((total) => total === 0))) return [];
      if (!text) return [{ column, value, contribution }];
      const named = text.named.map((word, own) => ({
        column,
        value: word,
        contribution: ofWords[own],
        word,
      }));
      return [...named.filter((own) => own.contribution !== 0), { column, value, contribution, word: null }];
    });
    return reasons.sort((a, b) => Math.abs(b.contribution) - Math.abs(a.contribution));
  }

  private scoresOf(rows: readonly number[]): Promise<Scores> {
    const { variables, background } = this.explainer;
    const picks = everyRow(rows.length);
    const valueOf = (at: number, row: number) =>
      this.columns[at] ? this.columns[at][row] : variables[at].values[background[0]];
    return this.explainer.score(
      variables.map((_, at) => ({ values: rows.map((row) => valueOf(at, row)), picks })),
    );
  }

  private valuesOf(row: number): Target["values"] {
    return this.columns.map((values) => values?.[row]);
  }

  private async targetsOf(rows: readonly number[]): Promise<Target[]> {
    const targets = rows.map((row) => ({ values: this.valuesOf(row), texts: new Map() }));
    for (const [at, { tokenizing }] of this.explainer.variables.entries()) {
      if (!tokenizing || !this.columns[at]) continue;
      const all = targets.map(({ values }) => new Words(values[at]!, tokenizing));
      const long = all.filter(({ distinct }) => distinct.length > this.namedWords);
      const strength = await this.strengthsOf(at, long);
      for (const [row, words] of all.entries()) {
        const ranked = words.distinct.toSorted((a, b) => (strength.get(b) ?? 0) - (strength.get(a) ?? 0));
        if (ranked.length > 0) targets[row].texts.set(at, { words, named: ranked.slice(0, this.namedWords) });
      }
    }
    return targets;
  }

  /** A long text names the words that do most by themselves. Each is scored once, however many texts have it. */
  private async strengthsOf(variable: number, texts: readonly Words[]): Promise<Map<string, number>> {
    const known = this.strengths[variable];
    const fresh = new Map<string, Value>();
    for (const text of texts)
      for (const word of text.distinct) if (!known.has(word)) fresh.set(word, text.alone(word));
    if (fresh.size === 0) return known;
    const values = [texts[0].keeping(() => false), ...fresh.values()];
    const [usual, picks] = [this.starts[this.starts.length >> 1], new Uint32Array(values.length)];
    const { scores } = await this.explainer.score(
      this.explainer.variables.map((own, at) =>
        at === variable ? { values, picks: everyRow(values.length) } : { values: [own.values[usual]], picks },
      ),
    );
    for (const [at, word] of [...fresh.keys()].entries())
      known.set(word, sum(scores.map((own) => Math.abs(own[at + 1] - own[0]))) || 0);
    return known;
  }

  /**
   * Most of the noise of few walks comes from where they start. By column of scores, this gives what each start
   * adds to each variable's credit, beside the mean of all starts. Taking that off is a control variate, which makes
   * the result exact where the model is a sum of its columns' effects.
   */
  private async offsets(): Promise<Float64Array[][]> {
    const { explainer, starts } = this;
    const width = explainer.variables.length;
    const candidates = [...evenlySpaced(everyRow(this.count), 10 * PILOT_ROWS)];
    const [known] = (await this.scoresOf(candidates)).scores;
    const pilots = evenlySpaced(
      Uint32Array.from(candidates.filter((_, at) => !Number.isNaN(known[at]))),
      PILOT_ROWS,
    );
    const usual = {
      values: explainer.variables.map(({ values }, at) => this.columns[at] && values[starts[0]]),
    };
    const targets =
      pilots.length > 0 ? Array.from(pilots, (row) => ({ values: this.valuesOf(row) })) : [usual];
    const credits = explainer.scores.map(() => Array.from(starts, () => new Float64Array(width)));
    const size = Math.ceil(SCORED_AT_ONCE / width / targets.length);
    for (let first = 0; first < starts.length; first += size) {
      const walks = [...starts.subarray(first, first + size)].flatMap((from) =>
        targets.map(({ values }, turn) => ({ target: { values, texts: new Map() }, from, turn })),
      );
      const tell = await takeWalks(explainer, walks);
      for (const [column, byStart] of credits.entries())
        for (const walk of walks.keys()) {
          const own = byStart[first + Math.floor(walk / targets.length)];
          tell(walk, column, (variable, _, change) => (own[variable] += change / targets.length));
        }
    }
    for (const byStart of credits)
      for (let variable = 0; variable < width; variable++) {
        const middle = mean(byStart.map((own) => own[variable]));
        for (const own of byStart) own[variable] -= middle;
      }
    return credits;
  }
}
