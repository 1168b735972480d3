// Forecasts of the Data screen's tables, for the AutoML screen and the command line alike.
import { countOf } from "../../core/errors.ts";
import { AutoForecast } from "../../forecast/auto-forecast.ts";
import { ForecastModel } from "../../forecast/forecast-model.ts";
import { searchSeries, type ReadSeries } from "../../forecast/run-search.ts";
import { afterSteps, stepsForNewRows, type TableSteps } from "../../forecast/table-steps.ts";
import type { FileOptions } from "../../data/read-options.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { openFileIn } from "../../recipe/open-file.ts";
import { orUndefined } from "../../recipe/source/read-like.ts";
import { describeStep } from "../../recipe/steps.ts";
import { recordForecastIn } from "../runs/record-forecast.ts";
import { RunWriter, type RunStart } from "../runs/run-writer.ts";
import type { PreparedTable } from "./prepared-table.ts";

export function tableStepsOf({ source, first }: PreparedTable): TableSteps {
  const { proven, chosen } = first.source.reading ?? {};
  const { dayFirst, decimal } = { ...proven, ...chosen };
  return { ...source, reading: { dayFirst, decimal } } as TableSteps;
}

/** The ways in which the model's own table wrote dates and numbers, where this file leaves them open. */
export async function readingFor(model: ForecastModel, file: string, run: Run): Promise<FileOptions> {
  const known = Object.entries(model.learned.table?.reading ?? {}).filter(([, value]) => value !== undefined);
  const own = known.length > 0 ? (await openFileIn(run, file).catch(orUndefined))?.reading : undefined;
  if (!own?.proven) return {};
  return Object.fromEntries(
    known.filter(([name]) => Reflect.get({ ...own.proven, ...own.chosen }, name) === undefined),
  );
}

/** A table's rows after its own steps, and then after those of the model's that it lacks. The model's own table is taken as it is now. */
export function newRowsOf(model: ForecastModel, { source, frame }: PreparedTable, run: Run): Promise<Plan> {
  const { table } = model.learned;
  const own = source.steps.map(describeStep);
  const steps =
    table?.path === source.path
      ? []
      : stepsForNewRows(table).filter((step) => !own.includes(describeStep(step)));
  if (steps.length > 0)
    run.notice(`The new rows take the ${countOf(steps.length, "step")} of "${table!.path}".`);
  return afterSteps(frame.plan, steps, run);
}

export interface ForecastStart extends Pick<RunStart, "experiment" | "name"> {
  /** Where the rows came from. */
  table: PreparedTable;
  /** The model that they were added to. */
  earlier?: ForecastModel;
  onStart?(id: string): unknown;
}

/** Searches, and records that as a run. */
export async function forecastTable(
  series: ReadSeries,
  start: ForecastStart,
  run: Run,
): Promise<ForecastModel> {
  const { experiment, name, table, earlier, onStart } = start;
  const { params, input } = series;
  const source = { ...table.source, inModel: true };
  const writer = new RunWriter(run.session, { experiment, name, kind: "forecast", source });
  writer.record.forecast = { params, isUpdate: earlier && true };
  const { uid } = earlier ?? new AutoForecast();
  const search = async () => {
    void onStart?.(writer.id);
    const learned = await searchSeries(series, run);
    const isOwn = !earlier || earlier.learned.table?.path === source.path;
    return ForecastModel.of(params, { ...learned, table: isOwn ? tableStepsOf(table) : learned.table }, uid);
  };
  return recordForecastIn(writer, { params, input, run, search });
}
