import { InverseHessian } from "./inverse-hessian.ts";
import type { Method, Point } from "./methods.ts";
import { addScaled, norm } from "./vectors.ts";

/** The fit has converged when the objective has hardly fallen over this many iterations. */
const CONVERGENCE_WINDOW = 20;

export interface Limits {
  maxIter: number;
  tol: number;
}

export interface Minimum {
  x: Float64Array;
  /** The objective at the start and after each iteration. */
  history: number[];
}

/** The quasi-Newton loop, with Spark's stopping rules. `onIteration` gets the history so far. */
export async function minimize(
  method: Method,
  start: Float64Array,
  { maxIter, tol }: Limits,
  onIteration?: (history: number[]) => void,
): Promise<Minimum> {
  const { curvature = new InverseHessian() } = method;
  let point = await method.evaluate(start);
  const history = [point.penalised.value];
  const accepted: number[] = [];

  const hasConverged = ({ x, penalised: { value, gradient } }: Point): boolean =>
    method.isStationary?.(x, gradient) ||
    norm(gradient) <= Math.max(tol * Math.abs(value), 1e-8) ||
    (accepted.length >= CONVERGENCE_WINDOW &&
      Math.abs(value - Math.max(...accepted.slice(-CONVERGENCE_WINDOW))) <= tol * Math.abs(history[0]));

  // A failed line search is tried once more along the steepest descent.
  for (let failures = 0; failures < 2 && accepted.length < maxIter && !hasConverged(point);) {
    const direction = curvature.direction(point.penalised.gradient, point.x);
    const next = direction && (await method.advance(point, direction, accepted.length === 0));
    if (next) {
      curvature.update(
        addScaled(next.x.slice(), -1, point.x),
        addScaled(next.gradient.slice(), -1, point.gradient),
      );
      accepted.push(next.value);
      point = next;
    } else curvature.reset();
    failures = next ? 0 : failures + 1;
    history.push(point.penalised.value);
    onIteration?.(history);
  }
  return { x: point.x, history };
}
