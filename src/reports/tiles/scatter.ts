// A scatter plot of rows in memory: a sample of points, with the counts and trends of all.
import { type ChartRequest, type DrawOptions, isFar, type Keys, REST } from "../../charts/builder/request.ts";
import { drawPoints, type PointTotals } from "../../charts/builder/spread-charts.ts";
import type { ChartOutput } from "../../core/output.ts";
import { type Answer, firstOf } from "../cube/query.ts";

const MOST_POINTS = 3000;

/** A row's number, hashed, so that a row stays in the sample as filters narrow it. */
function scrambled(row: number): number {
  const mixed = Math.imul(row ^ (row >>> 16), 0x7feb352d);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return (again ^ (again >>> 16)) >>> 0;
}

/** The running means of one colour's points in one panel, and the sums of products around them. */
class Series {
  count = 0;
  private xx = 0;
  private xy = 0;
  private readonly fit = { meanX: 0, meanY: 0, low: Infinity, high: -Infinity };

  constructor(readonly keys: Keys) {}

  add(x: number, y: number): void {
    const { fit } = this;
    const offset = x - fit.meanX;
    fit.meanX += offset / ++this.count;
    fit.meanY += (y - fit.meanY) / this.count;
    this.xx += offset * (x - fit.meanX);
    this.xy += offset * (y - fit.meanY);
    fit.low = Math.min(fit.low, x);
    fit.high = Math.max(fit.high, x);
  }

  get line() {
    return { ...this.keys, ...this.fit, slope: this.xy / this.xx };
  }
}

export function drawScatter(
  request: ChartRequest,
  { codes: [first, second], rows, figures: [xs, ys] }: Answer,
  keysAt: (at: number) => Keys,
  options: DrawOptions,
): ChartOutput {
  const all = new Map<number, Series>();
  const scores = new Float64Array(rows.length).fill(NaN);
  let [drawable, far] = [0, 0];
  for (let at = 0; at < rows.length; at++) {
    const group = (first?.[at] ?? 0) * 4096 + (second?.[at] ?? 0);
    const series = all.get(group) ?? all.set(group, new Series(keysAt(at))).get(group)!;
    if (isFar(xs[at]) || isFar(ys[at])) far++;
    else if (!Number.isNaN(xs[at]) && !Number.isNaN(ys[at]) && series.keys.facet !== REST) {
      series.add(xs[at], ys[at]);
      scores[at] = scrambled(rows[at]);
      drawable++;
    }
  }
  const sample = drawable > 0 ? firstOf(scores, { first: "smallest" }, Math.min(drawable, MOST_POINTS)) : [];
  const series = [...all.values()];
  const totals: PointTotals = {
    rows: rows.length,
    drawable,
    far,
    meanY: series.reduce((mean, { line, count }) => mean + line.meanY * (count / drawable), 0),
    fits: series.filter(({ count, line }) => count > 2 && line.low < line.high).map(({ line }) => line),
  };
  const points = Array.from(sample, (at) => ({ ...keysAt(at), x: xs[at], y: ys[at] }));
  return drawPoints(request, points, totals, options);
}
