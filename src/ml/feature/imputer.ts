import * as v from "valibot";
import { KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { isInteger, DOUBLE } from "../../data/types.ts";
import { noted } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { defineColumn, requireFree, requireNumber } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_DOUBLE } from "../persistence/data-types.ts";
import { savedDouble } from "../persistence/linear-algebra.ts";
import { registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { smallTable } from "../small-table.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import {
  COLUMN_PAIR_SPECS,
  columnCounts,
  columnPairs,
  eachColumn,
  type ColumnPairParams,
} from "./column-pairs.ts";
import { FittedModel } from "./fitted-model.ts";
import { exactQuantiles, noValues } from "./quantiles.ts";
import { stackedColumns } from "./stacked-columns.ts";

export interface ImputerParams extends ColumnPairParams {
  /** What takes the place of a missing value. Of several modes it is the smallest. Default: `"mean"`. */
  strategy: "mean" | "median" | "mode";
  /** The value that counts as missing, besides null. Default: NaN. */
  missingValue: number;
  /** Kept for Spark. The median is exact here. */
  relativeError: number;
}

const KIND = kindOf<ImputerParams>("feature.Imputer", {
  ...COLUMN_PAIR_SPECS,
  strategy: param.choice("mean", "median", "mode"),
  missingValue: param.real(NaN, "a number", () => true),
  relativeError: param.number(0.001, 1),
});

/**
 * Learns a typical value of each number column, to fill in its nulls and NaNs.
 * @example
 * const frame = spark.createDataFrame([{ x: 1.5 }, { x: null }, { x: 2.5 }]);
 * const model = await new Imputer({ inputCol: "x", outputCol: "filled" }).fit(frame);
 * await model.transform(frame).show();
 */
export class Imputer extends stageClass(Estimator<ImputerModel, ImputerParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: ImputerParams): Outlined[] {
    return checkedPairs(fields, params).map(({ output, type }) => ({ name: output, type }));
  }

  /** @internal */
  async learn(fitting: Fitting<ImputerParams>): Promise<ImputerModel> {
    const { data, fields, params, run } = fitting;
    const names = columnPairs(params, this.name).map(({ input }) => input);
    const surrogates = new Map<string, number>();
    for (const { rows, first, count } of await stackedColumns(data.plan, names, DOUBLE, run)) {
      const values = `SELECT a0 AS place, a1 AS a0 FROM (${(await run.select(rows)).sql})`;
      const present = `FROM (${values}) WHERE NOT isnan(a0) AND a0 <> ${doubleLiteral(params.missingValue)}`;
      const found = new Map(await typicalValues(present, count, params.strategy, run));
      for (const [place, name] of names.slice(first, first + count).entries()) {
        if (!found.has(place)) throw noValues(this.name, name);
        surrogates.set(name, found.get(place)!);
      }
    }
    const whole = checkedPairs(fields, params).filter(({ type }) => isInteger(type));
    return new ImputerModel(this.originOf(fitting), {
      surrogates,
      wholeColumns: whole.map((pair) => pair.input),
    });
  }
}

/** `wholeColumns` held whole numbers in the fit. A model that Spark saved does not say which did. */
type Surrogates = { surrogates: Map<string, number>; wholeColumns?: readonly string[] };

/** Fills in missing values. A column keeps its type, so a mean is cut to a whole number in a column of them. */
export class ImputerModel extends modelClass(FittedModel<ImputerParams, Surrogates>, KIND) {
  private readonly surrogates = this.learned.surrogates;
  private wholeColumns = this.learned.wholeColumns;

  /**
   * Names the input columns that hold whole numbers. A model that Spark saved needs this before it scores rows that
   * have no types, as in ONNX or an app.
   * @example
   * const frame = spark.createDataFrame([{ x: 1 }, { x: null }, { x: 2 }]);
   * const model = await new Imputer({ inputCol: "x", outputCol: "filled" }).fit(frame);
   * model.setWholeColumns(["x"]);
   */
  setWholeColumns(names: readonly string[]): this {
    const inputs = [...this.surrogates.keys()];
    const isKnown = Array.isArray(names) && names.every((name) => inputs.includes(name));
    requireThat(isKnown, "The whole columns", `a list of names among ${listNames(inputs)}`, names);
    this.wholeColumns = [...names];
    return this;
  }

  /** What fills a column in rows that have no types. */
  private fillerOf(name: string): number {
    const surrogate = this.surrogates.get(name)!;
    if (!this.wholeColumns && !Number.isInteger(surrogate)) {
      throw new KindlingError(
        `Spark's Imputer fills "${name}" with ${Math.trunc(surrogate)} if it holds whole numbers, and otherwise with ${surrogate}, ` +
          `and the saved model does not say which. Load the model, call setWholeColumns([…]) on that stage with the ` +
          `columns of whole numbers (or with none), and save it again.`,
      );
    }
    return this.wholeColumns?.includes(name) ? Math.trunc(surrogate) : surrogate;
  }

  /** One row, with the value that fills each input column. */
  get surrogateDF(): DataFrame {
    const table = smallTable([...this.surrogates.keys()], () =>
      [...this.surrogates.values()].map((value) => [value]),
    );
    return noted(this, "surrogateDF", [], table);
  }

  /** @internal */
  override get shownFacts(): object {
    const { strategy, missingValue } = this.params;
    return { strategy, missingValue, ...columnCounts(this.params) };
  }

  /** @internal */
  override rowOperations({ missingValue, ...params }: ImputerParams): Operation[] {
    const pairs = columnPairs(params, this.name);
    return eachColumn(params, this.name, { type: "number" }, (value, at) => {
      const isMissing = Number.isNaN(missingValue)
        ? R.isMissing(value)
        : R.or(R.isNull(value), R.equal(value, missingValue));
      return R.where(isMissing, this.fillerOf(pairs[at].input), value);
    });
  }

  /** @internal In a DataFrame each column keeps its type. */
  override extend(input: Plan, fields: readonly Field[], params: ImputerParams): Plan {
    const columns = checkedPairs(fields, params).map(({ input: name, output }) => {
      const surrogate = this.surrogates.get(name);
      if (surrogate === undefined)
        throw new KindlingError(`The Imputer was not fitted on "${name}". Fit one that is.`);
      return { name: output, value: filled(name, params.missingValue, surrogate) };
    });
    return { kind: "withColumns", input, columns };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, this.wholeColumns && { kindlingWholeColumns: this.wholeColumns });
    const columns = Object.fromEntries([...this.surrogates.keys()].map((name) => [name, SAVED_DOUBLE]));
    await writer.data(columns, Object.fromEntries(this.surrogates));
  }
}

const filled = defineColumn("impute", (column, _scope, missing: number, surrogate: number) => {
  const { sql, type, name } = column;
  const filler = castTo({ sql: doubleLiteral(surrogate), type: DOUBLE, name }, type).sql;
  const isPresent = `${castTo(column, DOUBLE).sql} <> ${doubleLiteral(missing)}`;
  return { sql: `CASE WHEN ${isPresent} THEN ${sql} ELSE ${filler} END`, type, name };
});

function checkedPairs(fields: readonly Field[], params: ImputerParams) {
  return columnPairs(params, "Imputer").map((pair) => {
    // As in Spark, a column may be filled in place.
    if (!sameName(pair.input, pair.output)) requireFree(fields, pair.output, "Imputer");
    return { ...pair, type: requireNumber(fields, pair.input, "Imputer's input").type };
  });
}

async function typicalValues(
  values: string,
  count: number,
  strategy: ImputerParams["strategy"],
  run: Run,
): Promise<[place: number, value: number][]> {
  // A long column is sorted into a table, which can spill.
  if (strategy === "median" && count === 1)
    return ((await exactQuantiles(values, [0.5], run)) ?? []).map((median) => [0, median]);
  const typical = {
    mean: `avg(a0) FROM (${values})`,
    median: `quantile_disc(a0, 0.5) FROM (${values})`,
    mode: `arg_min(a0, row(-n, a0)) FROM (SELECT place, a0, count(*) AS n FROM (${values}) GROUP BY place, a0)`,
  };
  return run.queries.values(`SELECT place, ${typical[strategy]} GROUP BY place`);
}

registerStage(Imputer);
registerModel(ImputerModel, async (reader) => {
  const saved = await reader.data(v.record(v.string(), savedDouble));
  const facts = reader.facts(v.object({ kindlingWholeColumns: v.optional(v.array(v.string())) }));
  return [0, { surrogates: new Map(Object.entries(saved)), wholeColumns: facts.kindlingWholeColumns }];
});
