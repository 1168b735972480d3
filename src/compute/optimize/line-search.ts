// The constants and the order of trials are those of Breeze, the optimiser inside Spark, so that a fit
// that is cut short by maxIter ends where Spark's does.

/** The objective and its directional derivative at a step along the search direction. */
export interface Trial {
  step: number;
  value: number;
  slope: number;
}

export type Probe = (step: number) => Promise<Trial>;

const DECREASE = 1e-4;
const CURVATURE = 0.9;
const WOLFE_TRIALS = 10;
const BACKTRACKING_TRIALS = 20;

function meetsArmijo(start: Trial, trial: Trial): boolean {
  return trial.value <= start.value + DECREASE * trial.step * start.slope;
}

function meetsCurvature(start: Trial, trial: Trial): boolean {
  return Math.abs(trial.slope) <= CURVATURE * Math.abs(start.slope);
}

/** A step that meets the strong Wolfe conditions (Nocedal and Wright, algorithm 3.5), or is the `longest`, or none. */
export async function strongWolfeStep(
  probe: Probe,
  start: Trial,
  firstStep: number,
  { trials = WOLFE_TRIALS, longest = Infinity } = {},
): Promise<number | undefined> {
  if (start.slope > 0) return undefined;
  let [previous, step] = [start, firstStep];
  for (let attempt = 0; attempt < trials; attempt++) {
    const trial = await probe(step);
    if (!Number.isFinite(trial.value)) {
      step /= 2;
      continue;
    }
    if (!meetsArmijo(start, trial) || (attempt > 0 && trial.value >= previous.value)) {
      return zoom(probe, start, previous, trial, trials);
    }
    if (meetsCurvature(start, trial)) return step;
    if (trial.slope >= 0) return zoom(probe, start, trial, previous, trials);
    if (step === longest) return step;
    [previous, step] = [trial, Math.min(step * 1.5, longest)];
  }
  return undefined;
}

async function zoom(
  probe: Probe,
  start: Trial,
  best: Trial,
  other: Trial,
  trials: number,
): Promise<number | undefined> {
  for (let attempt = 0; attempt < trials; attempt++) {
    const trial = await probe(best.step > other.step ? cubicMinimum(other, best) : cubicMinimum(best, other));
    if (!meetsArmijo(start, trial) || trial.value >= best.value) other = trial;
    else if (meetsCurvature(start, trial)) return trial.step;
    else [best, other] = [trial, trial.slope * (other.step - best.step) >= 0 ? best : other];
  }
  return undefined;
}

/** The minimum of the cubic through two trials, kept a tenth of the interval away from each. */
function cubicMinimum(left: Trial, right: Trial): number {
  const width = right.step - left.step;
  const bend = left.slope + right.slope - (3 * (right.value - left.value)) / width;
  const root = Math.sqrt(bend * bend - left.slope * right.slope);
  const step = right.step - (width * (right.slope + root - bend)) / (right.slope - left.slope + 2 * root);
  return Math.min(Math.max(step, left.step + 0.1 * width), left.step + 0.9 * width);
}

/** Shrinks or grows the step until it meets the Wolfe conditions. It suits objectives that are not smooth. */
export async function backtrackingStep(
  probe: Probe,
  start: Trial,
  first: Trial,
  shrink: number,
): Promise<number | undefined> {
  let trial = first;
  for (let attempt = 1; ; attempt++) {
    const acceptable = meetsArmijo(start, trial);
    if (acceptable && meetsCurvature(start, trial) && start.slope <= 0) return trial.step;
    const step = trial.step * (acceptable && trial.slope < CURVATURE * start.slope ? 2.1 : shrink);
    if (step < 1e-10 || step > 1e10) return undefined;
    if (attempt === BACKTRACKING_TRIALS) return trial.step;
    trial = await probe(step);
  }
}
