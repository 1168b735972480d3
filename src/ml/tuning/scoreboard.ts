import { KindlingError } from "../../core/errors.ts";
import { centralMoment, mean as meanOf } from "../../core/numbers.ts";
import type { SearchProgress } from "../../core/output.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Evaluator } from "../evaluation/evaluator.ts";
import type { Param, ParamMap } from "../param-map.ts";
import { smallTable } from "../small-table.ts";

export interface Score {
  /** The setting's index in the grid. */
  at: number;
  mean: number;
  /** The standard deviation over the folds. */
  deviation?: number;
}

/** The settings of a search, and the scores of those that have finished. */
export class Scoreboard {
  readonly scores: Score[] = [];
  readonly metric: string;
  readonly isLargerBetter: boolean;
  /** The parameters that differ between settings, by a name that tells them apart. */
  readonly varied: Map<string, Param>;

  constructor(
    readonly maps: readonly ParamMap[],
    evaluator: Evaluator,
  ) {
    this.metric = evaluator.params.metricName;
    this.isLargerBetter = evaluator.isLargerBetter();
    const all = [...new Set(maps.flatMap((map) => [...map.keys()]))];
    const varied = all.filter(
      (param) => maps.length === 1 || maps.some((map) => textOf(map, param) !== textOf(maps[0], param)),
    );
    const names = [(own: Param) => own.name, (own: Param) => `${own.stage}_${own.name}`, String];
    const nameOf = (param: Param) =>
      names.find((name) => varied.filter((other) => name(other) === name(param)).length === 1)!(param);
    this.varied = new Map(varied.map((param) => [nameOf(param), param]));
  }

  add(at: number, byFold: readonly number[]): void {
    const deviation = byFold.length > 1 ? Math.sqrt(centralMoment(byFold, 2)) : undefined;
    this.scores.push({ at, mean: meanOf(byFold), deviation });
  }

  get inGridOrder(): Score[] {
    return this.scores.toSorted((a, b) => a.at - b.at);
  }

  /** The best first. Ties keep the grid's order. */
  get ranking(): Score[] {
    const rank = ({ mean }: Score) => (Number.isNaN(mean) ? Infinity : this.isLargerBetter ? -mean : mean);
    return this.inGridOrder.toSorted((a, b) => Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)));
  }

  get best(): ParamMap {
    const [best] = this.ranking;
    if (best && !Number.isNaN(best.mean)) return this.maps[best.at];
    throw new KindlingError(
      best
        ? `The ${this.metric} of every setting is NaN, so none is the best. Check that the labels vary, or choose another metric.`
        : "No setting has finished yet. Call fit, and let it run for longer.",
    );
  }

  get table(): DataFrame {
    const { ranking } = this;
    const settings = [...this.varied.values()].map((param) => {
      const isNumber = this.maps.every((map) => typeof map.get(param) === "number");
      return ranking.map(({ at }) => (isNumber ? this.maps[at].get(param) : textOf(this.maps[at], param))) as
        number[] | string[];
    });
    const figures: [string, number[]][] = [[this.metric, ranking.map(({ mean }) => mean)]];
    if (ranking[0]?.deviation !== undefined)
      figures.push(["stddev", ranking.map(({ deviation }) => deviation!)]);
    const columns = [...settings, ...figures.map(([, values]) => values)];
    const names = [...this.varied.keys(), ...figures.map(([name]) => name)];
    return smallTable(
      names,
      () => columns,
      columns.map(([first]) => typeof first === "string"),
    );
  }

  get progress(): SearchProgress {
    const { metric, isLargerBetter, maps } = this;
    const finished = this.scores.map(({ at, mean }) => ({
      values: this.valuesOf(at),
      ...(Number.isFinite(mean) && { score: mean }),
    }));
    return { parameters: [...this.varied.keys()], metric, isLargerBetter, total: maps.length, finished };
  }

  valuesOf(at: number): string[] {
    return [...this.varied.values()].map((param) => textOf(this.maps[at], param));
  }

  describe(at: number): string {
    const values = this.valuesOf(at);
    return (
      [...this.varied.keys()].map((name, place) => `${name} ${values[place]}`).join(", ") ||
      "the estimator's own parameters"
    );
  }
}

function textOf(map: ParamMap, param: Param): string {
  const value = map.get(param);
  return Array.isArray(value) ? `[${value.join(", ")}]` : String(value ?? "(as set)");
}
