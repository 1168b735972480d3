import * as v from "valibot";
import { didYouMean, KindlingError } from "../core/errors.ts";
import { actionOn, noted } from "../frame/boundary.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import type { Field } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { findField, requireFree } from "../ml/columns.ts";
import { FittedModel } from "../ml/feature/fitted-model.ts";
import { SAVED_DOUBLE, SAVED_STRING, savedArray } from "../ml/persistence/data-types.ts";
import type { StageWriter } from "../ml/persistence/save.ts";
import { modelClass, registerModel } from "../ml/prediction/model-class.ts";
import type { ModelColumn, Operation } from "../ml/row/operation.ts";
import type { Transformer } from "../ml/stage.ts";
import { StoredReport, type ForecastReport } from "./report.ts";
import { readSeries, searchSeries, type Forecasted, type ReadSeries } from "./run-search.ts";
import { KIND, type AutoForecastParams } from "./settings.ts";
import { afterSteps, stepsForNewRows, TableSteps } from "./table-steps.ts";
import { componentTable, FORECAST_COLUMNS, forecastTable, historyTable, withForecasts } from "./tables.ts";
import { LayoutShape, toPanel, type NamedPanel } from "./to-panel.ts";

const DOUBLES = savedArray(SAVED_DOUBLE);

/** The forecast of each series, and the totals that it came from. `transform` gives each row the forecast for its series and time. */
export class ForecastModel extends modelClass(
  FittedModel<AutoForecastParams, Forecasted>,
  KIND,
  "kindling.ml.ForecastModel",
) {
  /** The parameters of the fit, which later changes must not reach. */
  private readonly fitted: AutoForecastParams = this.params;
  /** @internal */
  readonly panel: NamedPanel = toPanel(
    this.learned.totals,
    this.learned.layout,
    this.fitted,
    () => undefined,
  );
  /** @internal */
  readonly forecastPlan: Plan = forecastTable(this.learned, this.panel);

  /** @internal */
  static of(params: AutoForecastParams, learned: Forecasted, uid: string): ForecastModel {
    return new ForecastModel({ features: [], given: params, uid }, learned);
  }

  /** What the search did and found, with its errors beside those of the naive guess. */
  get report(): ForecastReport {
    return structuredClone(this.learned.report);
  }

  /** A row for each series and period ahead, with `forecast`, `lower_80`, `upper_80`, `lower_95` and `upper_95`. */
  forecast(): DataFrame {
    return noted(this, "forecast", [], new DataFrame(this.forecastPlan));
  }

  /** A row for each series and past period, with its value. That is null where it was filled in. */
  history(): DataFrame {
    return noted(this, "history", [], new DataFrame(historyTable(this.learned, this.panel, this.valueName)));
  }

  /** The past values, parted into `trend`, a column for each season, and the `rest`. */
  components(): DataFrame {
    return noted(this, "components", [], new DataFrame(componentTable(this.learned, this.panel)));
  }

  /**
   * A new model that has these rows too, and forecasts from their end. Where they cover times that it has, they replace those.
   * If it was made from a table with steps, the rows take those first.
   */
  update(frame: DataFrame): Promise<ForecastModel> {
    const input = planOf(frame, "update");
    return actionOn(this, "update", [frame], `Forecasting ${this.valueName}`, async (run) => {
      const model = await this.updateIn(run, await this.afterSteps(input, run));
      model.learned.report.notes.forEach((text) => run.notice(text));
      return model;
    });
  }

  /** @internal A copy that holds this table's steps. */
  withTable(table: TableSteps): ForecastModel {
    return ForecastModel.of(this.fitted, { ...this.learned, table }, this.uid);
  }

  /** @internal */
  afterSteps(input: Plan, run: Run): Promise<Plan> {
    return afterSteps(input, stepsForNewRows(this.learned.table), run);
  }

  /** @internal Its series with these rows added, which have taken its steps. */
  async withRows(input: Plan, run: Run): Promise<ReadSeries> {
    const { fields } = await run.analyze(input);
    const missing = this.rowOperations()[0].inputs.find(({ name }) => !findField(fields, name));
    if (missing) {
      const near = didYouMean(
        missing.name,
        fields.map(({ name }) => name),
      );
      throw new KindlingError(
        `The new rows have no column "${missing.name}".${near} A forecast takes rows like those that it was made from, with their values.`,
      );
    }
    return readSeries(input, this.fitted, run, this.learned);
  }

  /** @internal `update` within a run, for rows that have taken its steps. */
  async updateIn(run: Run, input: Plan): Promise<ForecastModel> {
    return ForecastModel.of(this.fitted, await searchSeries(await this.withRows(input, run), run), this.uid);
  }

  /** @internal The columns of new rows. With no formula for a single row, only the engine can run it. */
  override rowOperations(): Operation[] {
    const { timeCol, seriesCols, knownCols, labelCol, aggregate } = this.fitted;
    const as = (type: ModelColumn["type"]) => (name: string) => ({ name, type });
    const inputs = [
      as("date")(timeCol),
      ...seriesCols.map(as("category")),
      ...[...knownCols, ...(aggregate === "count" ? [] : [labelCol])].map(as("number")),
    ];
    return [{ inputs, outputs: FORECAST_COLUMNS }];
  }

  /** @internal The name of the values in `history`. */
  get valueName(): string {
    return this.learned.layout.aggregate === "count" ? "count" : this.fitted.labelCol;
  }

  /** @internal */
  override get shownFacts(): object {
    const { series, frequency, horizon } = this.learned.report;
    return { series, frequency, horizon };
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: AutoForecastParams): Plan {
    for (const name of FORECAST_COLUMNS) requireFree(fields, name, this.name);
    return withForecasts(input, fields, params, this.learned, this.panel);
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const { layout, totals, forecasts, report, table } = this.learned;
    const { series, ...ends } = totals;
    const given = Object.fromEntries(Object.entries(this.fitted).filter(([, value]) => value !== undefined));
    writer.metadata(this, given, { kindlingForecast: { layout, ends, report, table } });
    const columns = {
      key: SAVED_STRING,
      first: SAVED_DOUBLE,
      sums: DOUBLES,
      counts: DOUBLES,
      known: savedArray(DOUBLES),
    };
    const lists = (all: Float64Array[]) => all.map((own) => [...own]);
    await writer.table(
      "totals",
      columns,
      series.map((own) => ({
        ...own,
        sums: [...own.sums],
        counts: [...own.counts],
        known: lists(own.known),
      })),
    );
    await writer.table(
      "forecasts",
      { columns: savedArray(DOUBLES) },
      forecasts.map((own) => ({ columns: lists(own) })),
    );
  }
}

/** @internal The forecast that a model is, or that a pipeline ends with. */
export function forecastIn(model: Transformer): ForecastModel | undefined {
  const last: unknown = model.leafStages.at(-1);
  return last instanceof ForecastModel ? last : undefined;
}

const Doubles = v.pipe(
  v.array(v.union([v.number(), v.nan()])),
  v.transform((values) => Float64Array.from(values)),
);
const Facts = v.object({
  kindlingForecast: v.object({
    layout: LayoutShape,
    ends: v.object({
      times: v.tuple([v.number(), v.number()]),
      arePartial: v.tuple([v.boolean(), v.boolean()]),
    }),
    report: StoredReport,
    table: v.optional(TableSteps),
  }),
});

registerModel(ForecastModel, async (reader) => {
  const { layout, ends, report, table } = reader.facts(Facts).kindlingForecast;
  const series = await reader.table(
    "totals",
    v.object({ key: v.string(), first: v.number(), sums: Doubles, counts: Doubles, known: v.array(Doubles) }),
  );
  const forecasts = (await reader.table("forecasts", v.object({ columns: v.array(Doubles) }))).map(
    ({ columns }) => columns,
  );
  reader.require(
    forecasts.length === report.series && series.length >= forecasts.length,
    "its series are incomplete",
  );
  return [0, { layout, totals: { ...ends, series }, forecasts, report, table }];
});
