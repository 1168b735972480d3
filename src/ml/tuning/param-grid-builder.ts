import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { Param, type ParamMap } from "../param-map.ts";

const MOST_SETTINGS = 100_000;

/**
 * Lists every combination of some parameters' values, for a `CrossValidator` or a `TrainValidationSplit`.
 * @example
 * const lr = new LogisticRegression();
 * const grid = new ParamGridBuilder().addGrid(lr.regParam, [0.01, 0.1]).addGrid(lr.maxIter, [10, 50]);
 * for (const setting of grid.build()) console.log(setting.get(lr.regParam), setting.get(lr.maxIter));
 */
export class ParamGridBuilder {
  private readonly grid = new Map<Param, readonly unknown[]>();

  /** Tries each of the values, as in `addGrid(lr.regParam, [0.01, 0.1])`. */
  addGrid<Value>(param: Param<Value>, values: readonly NoInfer<Value>[]): this {
    requireThat(
      param instanceof Param,
      "The first argument of addGrid",
      "a stage's parameter, such as lr.regParam",
      param,
    );
    requireThat(
      Array.isArray(values) && values.length > 0,
      `The grid of ${param.name}`,
      "an array of values",
      values,
    );
    for (const value of values)
      requireThat(param.spec.holds(value), `Each value of ${param.name}`, param.spec.expected, value);
    this.grid.set(param, structuredClone(values));
    return this;
  }

  /** Fixes parameters in every combination, as in `baseOn([lr.maxIter, 50])`. */
  baseOn(...fixed: (ParamMap | readonly [Param, unknown])[]): this {
    for (const given of fixed) {
      requireThat(
        given instanceof Map || Array.isArray(given),
        "Each argument of baseOn",
        "a pair or a Map",
        given,
      );
      for (const [param, value] of given instanceof Map ? given : [given]) this.addGrid(param, [value]);
    }
    return this;
  }

  /** A map for each combination. As in PySpark, the parameter that was added last changes fastest. */
  build(): ParamMap[] {
    const count = [...this.grid.values()].reduce((product, { length }) => product * length, 1);
    if (count > MOST_SETTINGS) {
      throw new KindlingError(
        `The grid has ${count.toLocaleString("en-US")} combinations, and the most is ${MOST_SETTINGS.toLocaleString("en-US")}. Try fewer values.`,
      );
    }
    return [...this.grid].reduce(
      (maps, [param, values]) =>
        maps.flatMap((map) => values.map((value) => new Map([...map, [param, value]]))),
      [new Map<Param, unknown>()],
    );
  }
}
