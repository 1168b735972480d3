// The card of a forecast, which takes new rows where other models score them.
import { countOf } from "../../core/errors.ts";
import type { ForecastModel } from "../../forecast/forecast-model.ts";
import { stepsForNewRows } from "../../forecast/table-steps.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { describeStep } from "../../recipe/steps.ts";
import type { ModelVersion } from "../../tracking/registry/read-registry.ts";
import { forecastMetrics } from "../../tracking/runs/record-forecast.ts";
import { formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import type { Fact, ModelCard } from "./model-card.ts";
import type { Snippet } from "./snippets.ts";

export function forecastCard({ inputs }: ModelVersion, model: ForecastModel): ModelCard {
  const { report, table } = model.learned;
  const steps = stepsForNewRows(table).map(describeStep);
  const value = model.learned.layout.aggregate === "count" ? "the number of rows" : `"${model.valueName}"`;
  const { timeCol, seriesCols, knownCols } = model.params;
  const parts = [
    [[timeCol], "The time"],
    [seriesCols, "Named the series"],
    [knownCols, "Known in advance"],
  ] as const;
  const partOf = (name: string) =>
    parts.find(([names]) => names.some((own) => sameName(own, name)))?.[1] ?? "The value";
  return {
    task: `Forecasts ${value}, ${report.span} ahead.`,
    warnings: [],
    data: [
      ["Made from", table ? `"${table.path}"` : "Not on record"],
      ["Series", report.series.toLocaleString("en-US")],
      ["Last period", report.lastPeriod],
    ],
    judging: [report.headline],
    scores: Object.entries(forecastMetrics(report)).map(([name, score]): Fact => [
      metricTitle(name),
      formatFigure(score),
    ]),
    inputs: inputs.map((input) => ({ ...input, typical: "", choices: [], range: partOf(input.name) })),
    inputNote:
      steps.length > 0
        ? `New rows first take the table's ${countOf(steps.length, "step")}, and must then have these columns.`
        : undefined,
    steps,
    outputs: [
      ["forecast", "The value that is expected, for each series and period ahead."],
      ["lower_80, upper_80", "A band that should hold 80% of the values."],
      ["lower_95, upper_95", "One that should hold 95%."],
    ],
  };
}

export function forecastSnippets({ name, version }: ModelVersion): Snippet[] {
  return [
    {
      route: "cell",
      title: "In a notebook",
      note: "Where the model is registered under this name and number. Put your file in place of new-rows.csv.",
      code: `const rows = await spark.read.load("new-rows.csv");\nconst ahead = await registry.predict(${JSON.stringify(name)}, rows, ${version});\nawait ahead.show();`,
    },
    {
      route: "command",
      title: "On the command line",
      note: "In the unzipped download, with the package kindling-studio installed. Put your file in place of new-rows.csv.",
      code: "npx kindling predict . new-rows.csv --out forecast.csv",
    },
  ];
}
