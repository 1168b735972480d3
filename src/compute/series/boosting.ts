// One boosted model for all series and steps. A row is a series, a time to forecast from, and a step. Its values are
// measured from the seasonal naive guess, in units of the series' recent changes, so that series of any size look alike.
import { Float64, makeData } from "apache-arrow";
import type { Job } from "../job.ts";
import { Matrix } from "../matrix.ts";
import { randomShare } from "../random.ts";
import { fitNewtonBoosting } from "../trees/newton-boosting.ts";
import { packTrees, treeScores } from "../trees/packed.ts";
import { repeat, type History } from "./panel.ts";

const ROUNDS = 250;
const STEP_SIZE = 0.06;
/** Rows that forecast the same value from nearby times say much the same. */
const MOST_ROWS_A_VALUE = 12;
/** Changes beyond so many usual ones are cut, so that one of them does not decide a leaf. */
const MOST_UNITS = 12;

export interface BoostingSettings {
  horizon: number;
  seasons: readonly number[];
  calendar: readonly Float64Array[];
  /** Whether to aim at the mean, and not at the median. */
  wantsMeans: boolean;
  mostRows: number;
  seed: number;
}

class Lags {
  private readonly sums: Float64Array;
  private readonly changes: Float64Array;
  private readonly season: number;
  private readonly windows: number[];

  constructor(
    private readonly history: History,
    private readonly settings: BoostingSettings,
  ) {
    const { values } = history;
    const [shortest = 4] = settings.seasons;
    this.season = history.lag;
    this.windows = [Math.max(2, shortest >> 2), shortest, 4 * shortest];
    [this.sums, this.changes] = [repeat(0, values.length + 1), repeat(0, values.length + 1)];
    for (let at = 0; at < values.length; at++) {
      this.sums[at + 1] = this.sums[at] + values[at];
      this.changes[at + 1] =
        this.changes[at] +
        (at < this.season ? history.scale : Math.abs(values[at] - values[at - this.season]));
    }
  }

  /** The fewest values that a row needs before it. */
  get least(): number {
    return this.season + 1;
  }

  /** The row for the value at `target`, from the values before `origin`. */
  row(origin: number, target: number, put: (value: number) => void): { guess: number; unit: number } {
    const { sums, changes, season, windows, history, settings } = this;
    const past = (at: number) => (at >= 0 && at < origin ? history.values[at] : NaN);
    const meanBefore = (totals: Float64Array, end: number, width: number) =>
      end <= 0 ? NaN : (totals[end] - totals[Math.max(0, end - width)]) / Math.min(end, width);
    const step = target - origin + 1;
    const lagOf = (own: number) => own * Math.ceil(step / own);
    const guess = past(target - lagOf(season));
    const unit =
      0.8 * meanBefore(changes, origin, Math.max(windows[2], 26)) +
        0.2 * meanBefore(changes, origin, origin) || history.scale;
    const level = (value: number) => put((value - guess) / unit);

    put(step);
    put(Number(season > 1));
    put(guess / unit);
    put(meanBefore(changes, origin, windows[0]) / unit);
    put(history.scale / unit);
    for (const back of [1, 2, 3]) put((past(origin - back) - past(origin - back - season)) / unit);
    level(past(origin - 1));
    for (const width of windows) {
      level(meanBefore(sums, origin, width));
      put((meanBefore(sums, origin, width) - meanBefore(sums, origin - lagOf(season), width)) / unit);
    }
    for (const [at, own] of settings.seasons.entries()) {
      const [cycles, first] = [at === 0 && own < 30 ? 7 : 3, lagOf(own)];
      let [total, moved, count] = [0, 0, 0];
      for (let cycle = 0, lag = first; cycle < cycles; cycle++, lag += own) {
        const then = past(target - lag);
        // The same time of that cycle, moved by as much as the last value, or the last few, have moved since.
        const fromLast = then + past(origin - 1) - past(origin - 1 - lag);
        const fromMean =
          then + meanBefore(sums, origin, windows[1]) - meanBefore(sums, origin - lag, windows[1]);
        if (cycle < 2) [then, fromLast, fromMean].forEach(level);
        if (!Number.isNaN(fromLast)) [total, moved, count] = [total + fromMean, moved + fromLast, count + 1];
      }
      level(total / count);
      level(moved / count);
      level(past(target - first + 1));
      level(past(target - first - 1));
    }
    for (const column of settings.calendar) put(column[history.first + target]);
    for (const column of history.known) {
      put(column[target]);
      put(column[target] - column[target - lagOf(season)]);
    }
    return { guess, unit };
  }
}

/** Gathers rows a value at a time. */
class Columns {
  private readonly columns: Float64Array[] = [];
  private row = -1;
  private column = 0;

  constructor(private readonly rows: number) {}

  nextRow(): (value: number) => void {
    [this.row, this.column] = [this.row + 1, 0];
    return this.put;
  }

  private readonly put = (value: number): void => {
    (this.columns[this.column++] ??= new Float64Array(this.rows))[this.row] = value;
  };

  toMatrix(job: Job): Matrix {
    const matrix = new Matrix(
      job.heap,
      this.columns.map((_, at) => ({ kind: "number", name: `${at}` })),
    );
    job.defer(() => matrix.free());
    matrix.append(
      this.columns.map((data) => makeData({ type: new Float64(), data })),
      this.rows,
    );
    return matrix;
  }
}

export async function boostOnLags(
  job: Job,
  histories: readonly History[],
  settings: BoostingSettings,
): Promise<Float64Array[]> {
  const { horizon, seed, mostRows, wantsMeans } = settings;
  const lags = histories.map((history) => new Lags(history, settings));
  const targets = histories.map(({ values }, at) => Math.max(0, values.length - lags[at].least));
  // A long series gets more rows than a short one, but not in proportion.
  const shares = targets.reduce((sum, count) => sum + Math.sqrt(count), 0);
  const counts = targets.map((count) =>
    Math.min(
      count * Math.min(horizon, MOST_ROWS_A_VALUE),
      Math.ceil((mostRows * Math.sqrt(count)) / (shares || 1)),
    ),
  );
  const rows = counts.reduce((a, b) => a + b);
  const [features, labels] = [new Columns(rows), new Columns(rows)];
  let draws = 0;
  for (const [at, { values }] of histories.entries()) {
    await job.checkpoint();
    for (let count = 0; count < counts[at]; count++) {
      // Recent values are drawn more often.
      const target = values.length - 1 - Math.floor(targets[at] * randomShare(seed, draws++) ** 1.5);
      const origin =
        target - Math.floor(Math.min(horizon, target - lags[at].least + 1) * randomShare(seed, draws++));
      const { guess, unit } = lags[at].row(origin, target, features.nextRow());
      labels.nextRow()(Math.max(-MOST_UNITS, Math.min(MOST_UNITS, (values[target] - guess) / unit)));
    }
  }
  const future = new Columns(histories.length * horizon);
  const starts = histories.map(({ values: { length } }, at) =>
    Array.from({ length: horizon }, (_, step) => lags[at].row(length, length + step, future.nextRow())),
  );
  let scores = repeat(0, histories.length * horizon);
  if (rows > 0) {
    const { trees, baseline } = await fitNewtonBoosting(
      job,
      { features: features.toMatrix(job), labels: labels.toMatrix(job) },
      {
        lossType: wantsMeans ? "squared" : "absolute",
        maxIter: ROUNDS,
        stepSize: STEP_SIZE,
        numLeaves: Math.max(4, Math.min(64, Math.round(Math.sqrt(rows) / 6))),
        maxDepth: 0,
        maxBins: 127,
        minInstancesPerNode: 40,
        minChildWeight: 0,
        minInfoGain: 0,
        l1: 0,
        l2: 1,
        subsamplingRate: 1,
        featureFraction: 0.6,
        earlyStoppingRounds: 0,
        validationFraction: 0,
        seed,
        knownClasses: 0,
        labelCol: "value",
      },
    );
    const valuesOf = (tree: number, leaf: number) => [STEP_SIZE * trees[tree].prediction[leaf]];
    [scores] = treeScores(
      job,
      [future.toMatrix(job)],
      packTrees({ trees, baseline, divisor: 1, valuesOf }),
    ) as (typeof scores)[];
  }
  return starts.map((own, at) =>
    Float64Array.from(own, ({ guess, unit }, step) => guess + unit * scores[at * horizon + step]),
  );
}
