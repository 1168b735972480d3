import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../../core/options.ts";
import { forecastIn } from "../../forecast/forecast-model.ts";
import { action } from "../../frame/boundary.ts";
import { planOf, type DataFrame } from "../../frame/data-frame.ts";
import { PipelineModel } from "../../ml/pipeline.ts";
import { markPrepared } from "../../ml/preparation/row-steps.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import { Transformer } from "../../ml/stage.ts";
import { storedSteps } from "../../recipe/apply-recipe.ts";
import { describeStep, Step } from "../../recipe/steps.ts";
import { summarise } from "../runs/fingerprint.ts";
import { inheritRun } from "../runs/recording.ts";
import { tableStepsOf } from "./forecast-tables.ts";
import { openPrepared, withTableSteps } from "./prepared-table.ts";

/**
 * Turns a model that was fitted on a file's rows after its steps into one that takes the file's raw rows. It keeps the
 * means and lookup tables that the steps used, and undoes a label such as a logarithm.
 * @example
 * await spark.createDataFrame([[12, 5], [24, 8], [48, 14]], ["months", "fee"]).write.csv("fees", { header: true });
 * const rows = (await spark.read.load("fees")).withColumn("years", expr("months / 12"));
 * const stages = [new RFormula({ formula: "fee ~ years" }), new LinearRegression()];
 * const steps = [{ kind: "derive", name: "years", formula: "months / 12" }];
 * const model = await withSteps(await new Pipeline({ stages }).fit(rows), "fees", { steps, rows });
 * await model.transform(spark.createDataFrame([{ months: 36 }])).show();
 */
export function withSteps(
  model: Transformer,
  path: string,
  options: {
    /** The steps, as a recipe stores them. By default, those that the file has on the Data screen. */
    steps?: readonly object[];
    /** The rows that the model was fitted on. It is an error if the steps give others. */
    rows?: DataFrame;
  } = {},
): Promise<PipelineModel> {
  requireThat(model instanceof Transformer, "The model", "a fitted model, such as fit gives", model);
  requireText(path, "The path");
  requireKnownOptions(options, ["steps", "rows"], "withSteps");
  const given = v.safeParse(v.optional(v.array(Step)), options.steps);
  requireThat(
    given.success,
    "The steps",
    'an array of a recipe\'s steps, as "Open as notebook" writes it',
    options.steps,
  );
  const rows = options.rows && planOf(options.rows, "withSteps's rows");
  const forecast = forecastIn(model);
  if (partsOfModel(model).steps || forecast?.learned.table?.steps.length)
    throw new KindlingError("This model holds its steps already. Use it as it is.");

  return action("withSteps", `Taking the steps of ${path}`, async (run) => {
    const steps = (given.output as Step[] | undefined) ?? (await storedSteps(path, run));
    const table = await openPrepared({ path, steps }, run.quiet());
    if (rows) {
      const [own, theirs] = [await summarise(rows, run), await summarise(table.frame.plan, run)];
      if (own.fingerprint !== theirs.fingerprint || own.rows !== theirs.rows)
        throw new KindlingError(
          `The rows are not those that the steps make of "${path}". Make the same change to the steps. If you only chose other rows, leave out the option rows.`,
        );
      markPrepared(rows, table.source.steps.map(describeStep));
    }
    const whole = forecast
      ? new PipelineModel([...model.leafStages.slice(0, -1), forecast.withTable(tableStepsOf(table))])
      : await withTableSteps(model, table, run);
    return inheritRun(
      whole instanceof PipelineModel ? (whole as PipelineModel) : new PipelineModel<Transformer[]>([whole]),
      model,
    );
  });
}
