import { BoundedHessian, projected, room, type Box } from "./bounded-hessian.ts";
import type { Curvature } from "./inverse-hessian.ts";
import { backtrackingStep, strongWolfeStep, type Trial } from "./line-search.ts";
import { addScaled, dot, norm } from "./vectors.ts";

export type Objective = (x: Float64Array) => Promise<{ value: number; gradient: Float64Array }>;

/** A point, with the objective's value and gradient there. `penalised` includes the L1 term, if there is one. */
export interface Point {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
  penalised: { value: number; gradient: Float64Array };
}

/** What L-BFGS, L-BFGS-B and OWL-QN do differently. */
export interface Method {
  /** Default: L-BFGS's. */
  curvature?: Curvature;
  /** A further test of convergence. */
  isStationary?(x: Float64Array, gradient: Float64Array): boolean;
  evaluate(x: Float64Array): Promise<Point>;
  /** The next point along `direction`, or nothing when the line search fails. */
  advance(from: Point, direction: Float64Array, isFirst: boolean): Promise<Point | undefined>;
}

/** Trials along a direction. The last one's point is kept, as it is nearly always the one accepted. */
function along(method: Method, from: Point, direction: Float64Array, move: (step: number) => Float64Array) {
  let last = { step: 0, point: from };
  const pointAt = async (step: number): Promise<Point> => {
    if (step !== last.step) last = { step, point: await method.evaluate(move(step)) };
    return last.point;
  };
  const probe = async (step: number): Promise<Trial> => {
    const { penalised } = await pointAt(step);
    return { step, value: penalised.value, slope: dot(penalised.gradient, direction) };
  };
  return { pointAt, probe };
}

export function lbfgs(objective: Objective): Method {
  return {
    async evaluate(x) {
      const smooth = await objective(x);
      return { x, ...smooth, penalised: smooth };
    },
    async advance(from, direction, isFirst) {
      const { pointAt, probe } = along(this, from, direction, (step) =>
        addScaled(from.x.slice(), step, direction),
      );
      const step = await strongWolfeStep(probe, await probe(0), isFirst ? 1 / norm(direction) : 1);
      return step === undefined || step * norm(from.gradient) < 1e-10 ? undefined : pointAt(step);
    },
  };
}

/** Breeze's limits for L-BFGS-B. */
const [BOUNDED_TRIALS, LEAST_PROJECTED_SLOPE] = [64, 1e-5];

/** L-BFGS inside a box, in which the start must lie. */
export function lbfgsb(objective: Objective, box: Box): Method {
  return {
    ...lbfgs(objective),
    curvature: new BoundedHessian(box),
    isStationary: (x, gradient) =>
      projected(addScaled(x.slice(), -1, gradient), box).every(
        (moved, at) => Math.abs(moved - x[at]) <= LEAST_PROJECTED_SLOPE,
      ),
    async advance(from, direction) {
      const { pointAt, probe } = along(this, from, direction, (step) =>
        projected(addScaled(from.x.slice(), step, direction), box),
      );
      const most = direction.reduce(
        (least, speed, at) => Math.min(least, room(box, from.x, at, speed)),
        Infinity,
      );
      // The whole direction fits, but for rounding.
      const longest = Math.max(most, 1);
      const step = await strongWolfeStep(probe, await probe(0), 1, { trials: BOUNDED_TRIALS, longest });
      return step === undefined ? undefined : pointAt(step);
    },
  };
}

/** L-BFGS with an L1 term (Andrew and Gao, 2007): no step takes a coefficient across zero. */
export function owlqn(objective: Objective, l1: Float64Array): Method {
  return {
    async evaluate(x) {
      const { value, gradient } = await objective(x);
      const pseudoGradient = gradient.map((slope, at) =>
        x[at] === 0
          ? Math.sign(slope) * Math.max(Math.abs(slope) - l1[at], 0)
          : slope + Math.sign(x[at]) * l1[at],
      );
      const penalised = { value: value + dot(l1, x.map(Math.abs)), gradient: pseudoGradient };
      return { x, value, gradient, penalised };
    },
    async advance(from, proposed, isFirst) {
      const pseudoGradient = from.penalised.gradient;
      const direction = proposed.map((value, at) => (value * pseudoGradient[at] < 0 ? value : 0));
      const { pointAt, probe } = along(this, from, direction, (step) =>
        from.x.map((value, at) => {
          const moved = value + step * direction[at];
          return Math.sign(moved) === Math.sign(value || -pseudoGradient[at]) ? moved : 0;
        }),
      );
      const start = await probe(0);
      // Breeze credits the first trial with the unpenalised value of the starting point.
      const first = { ...(await probe(isFirst ? 0.5 / norm(from.gradient) : 1)), value: from.value };
      const step = await backtrackingStep(probe, start, first, isFirst ? 0.1 : 0.5);
      return step === undefined ? undefined : pointAt(step);
    },
  };
}
