// Proposes trials: first the default settings, then promotions to more rows, or mutations of good settings.
import { randomShare } from "../../compute/random.ts";
import type { Family } from "../settings.ts";
import { portfolioOf } from "./portfolio.ts";
import type { Proposal, Result } from "./result.ts";
import { gridOf, type Candidate, type Traits } from "./space.ts";

/** A proposal ignores the trials just before it, so that they can run at the same time without affecting the outcome. */
const LAG = 4;
/** One in this many of a rung's trials goes on to the next. */
const PROMOTED = 3;
/** Each family is tried this much as often as the next better one. */
const FALL_OFF = 0.45;

/** Whether there is time for a trial like this one on a rung. */
type IsAffordable = (like: Result, rung: number) => boolean;

const keyOf = ({ family, choices }: Candidate, rung: number) => JSON.stringify([family, choices, rung]);

export class Proposer {
  private count = 0;
  private draws = 0;
  private readonly defaults: Candidate[];
  private readonly tried = new Set<string>();

  constructor(
    private readonly traits: Traits,
    families: readonly Family[],
    private readonly rungs: number,
    private readonly seed: number,
  ) {
    this.defaults = portfolioOf(traits, families);
  }

  /** The trials that the next proposal waits for are those with an index below this. */
  get needs(): number {
    return this.count < this.defaults.length ? 0 : Math.max(1, this.count + 1 - LAG);
  }

  /** Undefined when nothing is left to try. */
  next(finished: readonly Result[], isAffordable: IsAffordable): Proposal | undefined {
    const seen = finished
      .filter(({ index }) => index < this.needs)
      .toSorted((a, b) => a.loss - b.loss || a.index - b.index);
    const preset = this.defaults[this.count];
    const chosen = preset
      ? { ...preset, rung: 0 }
      : (this.promoted(seen, isAffordable) ?? this.mutated(seen, isAffordable));
    if (!chosen) return undefined;
    this.tried.add(keyOf(chosen, chosen.rung));
    return { family: chosen.family, choices: chosen.choices, rung: chosen.rung, index: this.count++ };
  }

  private promoted(seen: readonly Result[], isAffordable: IsAffordable) {
    for (let rung = this.rungs - 2; rung >= 0; rung--) {
      const own = seen.filter((result) => result.rung === rung && Number.isFinite(result.loss));
      const best = own
        .slice(0, Math.ceil(own.length / PROMOTED))
        .find((result) => !this.tried.has(keyOf(result, rung + 1)) && isAffordable(result, rung + 1));
      if (best) return { ...best, rung: rung + 1 };
    }
    return undefined;
  }

  /** A neighbour of a good setting. Good families get more turns, but an ensemble gains from every one. */
  private mutated(seen: readonly Result[], isAffordable: IsAffordable) {
    const parents = seen.filter(
      (result) => result.rung === 0 && Number.isFinite(result.loss) && isAffordable(result, 0),
    );
    const families = [...new Set(parents.map(({ family }) => family))];
    for (let attempt = 0; attempt < 200 && families.length > 0; attempt++) {
      const family = this.pickRanked(families);
      const { maxIter: _, ...choices } = this.pickRanked(
        parents.filter((result) => result.family === family),
      ).choices;
      const grid = Object.entries(gridOf(family, this.traits));
      for (const [name, values] of grid) {
        const at = values.findIndex((value) => String(value) === String(choices[name]));
        const step =
          this.draw() > 2.5 / grid.length ? 0 : (this.draw() < 0.5 ? -1 : 1) * (this.draw() < 0.75 ? 1 : 2);
        choices[name] =
          values[Math.min(values.length - 1, Math.max(0, (at < 0 ? values.length - 1 : at) + step))];
      }
      if (!this.tried.has(keyOf({ family, choices }, 0))) return { family, choices, rung: 0 };
    }
    return undefined;
  }

  /** A random item of a list that starts with the best, with geometrically falling odds. */
  private pickRanked<T>(ranked: readonly T[]): T {
    return ranked[Math.floor(Math.log(1 - this.draw()) / Math.log(FALL_OFF)) % ranked.length];
  }

  private draw(): number {
    return randomShare(this.seed + 1, this.draws++);
  }
}
