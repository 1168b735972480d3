import { addScaled, dot } from "./vectors.ts";

export const CORRECTIONS = 10;

/** What a quasi-Newton method remembers of its last steps, and the direction that follows from it. */
export interface Curvature {
  update(step: Float64Array, change: Float64Array): void;
  reset(): void;
  direction(gradient: Float64Array, x: Float64Array): Float64Array | undefined;
}

/** L-BFGS's approximation of the inverse Hessian: the last few steps, and how each changed the gradient. */
export class InverseHessian implements Curvature {
  /** Newest first. */
  private pairs: { step: Float64Array; change: Float64Array; product: number }[] = [];

  update(step: Float64Array, change: Float64Array): void {
    this.pairs = [{ step, change, product: dot(step, change) }, ...this.pairs.slice(0, CORRECTIONS - 1)];
  }

  reset(): void {
    this.pairs = [];
  }

  /** −H⁻¹ · gradient by the two-loop recursion, or undefined when the history is no longer positive definite. */
  direction(gradient: Float64Array): Float64Array | undefined {
    const [newest] = this.pairs;
    if (newest && !(newest.product > 0)) return undefined;
    let direction = gradient.map((value) => -value);
    const alphas = this.pairs.map(({ step, change, product }) => {
      const alpha = dot(step, direction) / product;
      addScaled(direction, -alpha, change);
      return alpha;
    });
    const scale = newest ? newest.product / dot(newest.change, newest.change) : 1;
    direction = direction.map((value) => value * scale);
    for (let at = this.pairs.length - 1; at >= 0; at--) {
      const { step, change, product } = this.pairs[at];
      addScaled(direction, alphas[at] - dot(change, direction) / product, step);
    }
    return direction.every(Number.isFinite) ? direction : undefined;
  }
}
