const STEPS_A_DIMENSION = 25;
const TOLERANCE = 1e-4;

/** Nelder and Mead's search, for a few parameters of a positive cost that has no gradient at hand. */
export function simplexMinimum(
  cost: (point: readonly number[]) => number,
  guess: readonly number[],
): readonly number[] {
  const cornerAt = (point: readonly number[]) => ({ point, cost: cost(point) });
  let corners = [guess, ...guess.map((_, axis) => guess.with(axis, guess[axis] + 1))].map(cornerAt);
  for (let step = 0; ; step++) {
    corners.sort((a, b) => a.cost - b.cost);
    const [best, worst] = [corners[0], corners.pop()!];
    if (step === STEPS_A_DIMENSION * guess.length || !(worst.cost - best.cost > TOLERANCE * best.cost))
      return best.point;
    const centre = guess.map(
      (_, axis) => corners.reduce((sum, { point }) => sum + point[axis], 0) / corners.length,
    );
    const along = (far: number) => cornerAt(centre.map((own, axis) => own + far * (own - worst.point[axis])));
    let next = along(1);
    if (next.cost < best.cost) next = [next, along(2)].reduce((a, b) => (b.cost < a.cost ? b : a));
    else if (next.cost >= corners.at(-1)!.cost) next = along(next.cost < worst.cost ? 0.5 : -0.5);
    if (next.cost < worst.cost) corners.push(next);
    else
      corners = [...corners, worst].map(({ point }) =>
        cornerAt(point.map((own, axis) => (own + best.point[axis]) / 2)),
      );
  }
}
