import { KindlingError } from "../core/errors.ts";
import { DOUBLE } from "../data/types.ts";
import type { Field } from "../frame/expr/scope.ts";
import { findField, unsuitable } from "../ml/columns.ts";
import type { Outlined } from "../ml/outline.ts";
import type { Accessors } from "../ml/params.ts";
import { registerLoader } from "../ml/persistence/load.ts";
import { Estimator, type Fitting } from "../ml/stage.ts";
import { ForecastModel } from "./forecast-model.ts";
import { forecastObservers } from "./observer.ts";
import { requireColumns } from "./read-rows.ts";
import type { ForecastReport } from "./report.ts";
import { readSeries, searchSeries } from "./run-search.ts";
import { KIND, valueWords, type AutoForecastParams } from "./settings.ts";
import { FORECAST_COLUMNS } from "./tables.ts";

export interface AutoForecast extends Accessors<AutoForecastParams> {}

/**
 * Forecasts one series or many, from readings or from raw events. It tries several methods on the past, blends the best,
 * and gives 80% and 95% bands.
 * @example
 * const days = spark.range(140).selectExpr("date_add(DATE'2024-01-01', int(id)) AS day", "50 + id / 7 + 10 * (id % 7) + 4 * rand(1) AS sales");
 * const model = await new AutoForecast({ timeCol: "day", labelCol: "sales", horizon: 7, numBacktests: 2 }).fit(days);
 * console.log(model.report.headline);
 * await model.forecast().show();
 */
export class AutoForecast extends Estimator<ForecastModel, AutoForecastParams> {
  /** Shared with copies, because `fit` works on a copy. */
  private readonly latest: { model?: ForecastModel } = {};

  constructor(options: Partial<AutoForecastParams> = {}) {
    super(KIND, options);
  }

  /** What the latest search did and found. */
  get report(): ForecastReport {
    if (this.latest.model) return this.latest.model.report;
    throw new KindlingError("This AutoForecast has no results yet. Call its fit first.");
  }

  /** @internal */
  override get progressLabel(): string {
    return `Forecasting ${valueWords(this.params)}`;
  }

  /** @internal */
  outputs(fields: readonly Field[], params: AutoForecastParams): Outlined[] {
    requireColumns(fields, params);
    const taken = [params.timeCol, ...params.seriesCols]
      .map((name) => findField(fields, name)!.name)
      .find((name) => FORECAST_COLUMNS.includes(name.toLowerCase()));
    if (taken) throw unsuitable(`The forecast has a column "${taken}" of its own. Rename yours first.`);
    return FORECAST_COLUMNS.map((name) => ({ name, type: DOUBLE }));
  }

  /** @internal */
  async learn(fitting: Fitting<AutoForecastParams>): Promise<ForecastModel> {
    const { data, params, run } = fitting;
    const series = await readSeries(data.plan, params, run);
    const search = async () => new ForecastModel(this.originOf(fitting), await searchSeries(series, run));
    const record = forecastObservers.get(run.session) ?? search;
    const model = await record({ uid: this.uid, params, input: data.plan, run, search });
    model.learned.report.notes.forEach((text) => run.notice(text));
    return (this.latest.model = model);
  }
}

registerLoader(KIND, (reader) => reader.restore(new AutoForecast()));
