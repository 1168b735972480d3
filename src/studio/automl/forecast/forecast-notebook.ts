import { type NotebookLanguage, optionsCode } from "../../../core/code-text.ts";
import { KIND } from "../../../forecast/settings.ts";
import type { CellCode } from "../../../notebook/document.ts";
import { text } from "../../../notebook/written-cells.ts";
import type { RunRecord } from "../../../tracking/runs/read-runs.ts";
import { createNotebook } from "../../notebook/notebook-files.ts";
import type { Tables } from "../../tables/tables.ts";
import { readingCode } from "../open-as-notebook.ts";

/** A notebook that makes the forecast again from its table, or else opens the run's model. */
export async function openForecastNotebook(
  run: RunRecord,
  tables: Tables,
  language: NotebookLanguage,
): Promise<void> {
  const { params, isUpdate, report } = run.forecast!;
  const cell = (python: string, typescript: string): CellCode => ({
    language,
    source: language === "python" ? python : typescript,
  });
  const shown = (code: string, wait = "await ") => cell(`display(${code})`, wait + code);
  const { rows, source } = await readingCode(run, tables, language);
  const given = Object.entries({ ...params, horizon: report?.horizon }).filter(
    ([name, value]) => JSON.stringify(value) !== JSON.stringify(Reflect.get(KIND.specs, name)?.default),
  );
  const options = optionsCode(Object.fromEntries(given), language).join(", ");
  const found = `experiment(${JSON.stringify(run.experiment)}).run(${JSON.stringify(run.id)})`;
  const making: CellCode[] =
    source && !isUpdate
      ? [
          text("# The forecast\n\nThese cells make it again. First, the rows."),
          { language, source: rows },
          text("`AutoForecast` tries several methods on the past, and blends the best."),
          cell(
            `from kindling import AutoForecast, charts\n\nmodel = AutoForecast(${options}).fit(df)\nprint(model.report.headline)`,
            `const model = await new AutoForecast(${options}).fit(df);\nconsole.log(model.report.headline);`,
          ),
        ]
      : [
          text(
            "# The forecast\n\nThe run's model holds its series. `model.update(rows)` adds newer rows to them.",
          ),
          cell(
            `from kindling import charts, experiment\n\nmodel = ${found}.bestModel()\nprint(model.report.headline)`,
            `const run = await ${found};\nconst model = await run.bestModel<ForecastModel>();\nconsole.log(model.report.headline);`,
          ),
        ];
  await createNotebook(run.name.replaceAll("/", "-"), [
    ...making,
    shown("charts.forecast(model)"),
    shown("charts.forecastComponents(model)"),
    ...(report?.errors ? [shown("charts.forecastErrors(model)")] : []),
    shown("model.forecast()", ""),
  ]);
}
