// L-BFGS-B's search direction (Byrd, Lu, Nocedal and Zhu, 1995), from the compact form B = θI − W M Wᵀ.
import { CORRECTIONS, type Curvature } from "./inverse-hessian.ts";
import { addScaled, dot, norm } from "./vectors.ts";

/** The least and the greatest value of each variable. They may be infinite. */
export interface Box {
  lower: Float64Array;
  upper: Float64Array;
}

type Square = Float64Array[];

/** The nearest point inside the box, in place. */
export function projected(x: Float64Array, { lower, upper }: Box): Float64Array {
  for (let at = 0; at < x.length; at++) x[at] = Math.min(Math.max(x[at], lower[at]), upper[at]);
  return x;
}

/** How long the variable `at` can move from `x` at this speed before it meets a bound. */
export function room(box: Box, x: Float64Array, at: number, speed: number): number {
  return speed === 0 ? Infinity : ((speed < 0 ? box.lower : box.upper)[at] - x[at]) / speed;
}

const square = (size: number, valueAt: (row: number, column: number) => number): Square =>
  Array.from({ length: size }, (_, row) => new Float64Array(size).map((_zero, at) => valueAt(row, at)));

const times = (rows: Square, vector: Float64Array) => Float64Array.from(rows, (row) => dot(row, vector));

/** By Gauss-Jordan elimination with partial pivoting. A singular matrix gives values that are not finite. */
function inverse(matrix: Square): Square {
  const { length } = matrix;
  const identity = square(length, (row, column) => Number(row === column));
  const rows = matrix.map((row, at) => Float64Array.of(...row, ...identity[at]));
  for (let at = 0; at < length; at++) {
    for (let other = at + 1; other < length; other++)
      if (Math.abs(rows[other][at]) > Math.abs(rows[at][at]))
        [rows[at], rows[other]] = [rows[other], rows[at]];
    const pivot = rows[at][at];
    rows[at] = rows[at].map((value) => value / pivot);
    for (const row of rows) if (row !== rows[at]) addScaled(row, -row[at], rows[at]);
  }
  return rows.map((row) => row.subarray(length));
}

export class BoundedHessian implements Curvature {
  /** Oldest first. */
  private steps: Float64Array[] = [];
  private changes: Float64Array[] = [];
  private theta = 1;
  /** The columns of W. */
  private columns: Float64Array[] = [];
  private middle: Square = [];

  constructor(private readonly box: Box) {}

  update(step: Float64Array, change: Float64Array): void {
    if (!(dot(step, change) > Number.EPSILON * norm(change))) return;
    const steps = (this.steps = [...this.steps, step].slice(-CORRECTIONS));
    const changes = (this.changes = [...this.changes, change].slice(-CORRECTIONS));
    const theta = (this.theta = dot(change, change) / dot(step, change));
    this.columns = [...changes, ...steps.map((own) => own.map((value) => value * theta))];
    const { length } = steps;
    const below = (later: number, earlier: number) =>
      later > earlier ? dot(steps[later], changes[earlier]) : 0;
    this.middle = inverse(
      square(2 * length, (row, column) => {
        if (row < length && column < length) return row === column ? -dot(steps[row], changes[row]) : 0;
        if (row >= length && column >= length)
          return theta * dot(steps[row - length], steps[column - length]);
        return below(Math.max(row, column) - length, Math.min(row, column));
      }),
    );
  }

  reset(): void {
    [this.steps, this.changes, this.columns, this.middle, this.theta] = [[], [], [], [], 1];
  }

  direction(gradient: Float64Array, x: Float64Array): Float64Array | undefined {
    const target = this.cauchyPoint(gradient, x);
    if (this.steps.length > 0) this.moveFreeVariables(target, gradient, x);
    const direction = addScaled(projected(target, this.box), -1, x);
    return direction.every(Number.isFinite) ? direction : undefined;
  }

  /** The first minimum of the quadratic model along the steepest descent, which bends at each bound that it meets. */
  private cauchyPoint(gradient: Float64Array, x: Float64Array): Float64Array {
    const { box, theta, columns, middle } = this;
    const boundOf = (at: number) => (gradient[at] < 0 ? box.upper[at] : box.lower[at]);
    const reach = gradient.map((slope, at) => room(box, x, at, -slope));
    const descent = gradient.map((slope, at) => (reach[at] > 0 ? -slope : 0));
    const bends = Uint32Array.from(reach.keys())
      .filter((at) => reach[at] > 0 && reach[at] < Infinity)
      .sort((a, b) => reach[a] - reach[b]);

    const point = x.slice();
    const [heading, moved] = [times(columns, descent), new Float64Array(columns.length)];
    let slope = dot(gradient, descent);
    let curvature = -theta * slope - dot(heading, times(middle, heading));
    let time = 0;
    for (const at of bends) {
      const [span, own] = [reach[at] - time, gradient[at]];
      if (!(span <= -slope / curvature)) break;
      const row = Float64Array.from(columns, (column) => column[at]);
      const bent = times(middle, row);
      point[at] = boundOf(at);
      addScaled(moved, span, heading);
      slope += span * curvature + own * (own + theta * (point[at] - x[at]) - dot(bent, moved));
      curvature -= own * (theta * own + 2 * dot(bent, heading) + own * dot(bent, row));
      addScaled(heading, own, row);
      [descent[at], time] = [0, reach[at]];
    }
    // Where every variable has reached a bound, the quotient is rounding noise.
    const rest = -slope / curvature;
    return addScaled(point, time + (rest > 0 && rest < Infinity ? rest : 0), descent);
  }

  /** Moves the variables that are at no bound towards the model's minimum, until one of them meets a bound. */
  private moveFreeVariables(point: Float64Array, gradient: Float64Array, x: Float64Array): void {
    const { box, theta, columns, middle } = this;
    const free = Uint32Array.from(x.keys()).filter(
      (at) => point[at] > box.lower[at] && point[at] < box.upper[at],
    );
    const whereFree = (values: Float64Array) =>
      new Float64Array(free.length).map((_, at) => values[free[at]]);
    const move = addScaled(point.slice(), -1, x);
    const slopes = addScaled(gradient.slice(), theta, move);
    times(middle, times(columns, move)).forEach((weight, at) => addScaled(slopes, -weight, columns[at]));

    const [reduced, freeColumns] = [whereFree(slopes), columns.map(whereFree)];
    const products = freeColumns.map((column) => times(freeColumns, column));
    const system = square(
      columns.length,
      (row, at) => Number(row === at) - dot(middle[row], products[at]) / theta,
    );
    const weights = times(inverse(system), times(middle, times(freeColumns, reduced)));
    weights.forEach((weight, at) => addScaled(reduced, weight / theta, freeColumns[at]));
    const step = reduced.map((slope) => -slope / theta);
    const share = step.reduce((least, speed, at) => Math.min(least, room(box, point, free[at], speed)), 1);
    free.forEach((variable, at) => (point[variable] += share * step[at]));
  }
}
