import { DOUBLE } from "../data/types.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { literal } from "../frame/expr/expression.ts";
import { select } from "../frame/plan/plan.ts";
import {
  BINARY_LABEL,
  checkedColumn,
  defineColumn,
  partOf,
  requireField,
  WEIGHT,
  type NumberRule,
} from "../ml/columns.ts";
import type { Sample } from "../ml/stat/statistic.ts";
import { frameChart } from "./chart-action.ts";
import { Chart, diagonal, nothingToDraw, type ChartOptions } from "./chart.ts";
import { unitSquare } from "./curves.ts";

export interface CalibrationOptions extends ChartOptions {
  /** The true class, 0 or 1. Default: `"label"`. */
  labelCol?: string;
  /** The probability of class 1, or a vector with one for each class. Default: `"probability"`. */
  probabilityCol?: string;
  /** How much each row counts. */
  weightCol?: string;
  /** How many equal ranges the probabilities are put in. Default: 10. */
  bins?: number;
}

const secondPart = defineColumn("secondPart", (vector) => ({
  sql: partOf(vector, 1),
  type: DOUBLE,
  name: vector.name,
}));

const PROBABILITY: NumberRule = {
  holds: (value) => `${value} BETWEEN 0 AND 1`,
  explain: (column, rows, example) =>
    `"${column}" must be from 0 to 1, but it is something else, such as ${example}, in ${rows}. Use a model's "probability".`,
};

/**
 * How often class 1 is true, against the probability that a model gave it. An honest model lies on the dashed
 * line.
 * @example
 * const scored = spark.range(300).selectExpr("id / 300 AS score", "IF(rand(1) < id / 300, 1, 0) AS label");
 * await charts.calibration(scored, { probabilityCol: "score" });
 */
export function calibration(frame: DataFrame, options: CalibrationOptions = {}): Promise<Chart> {
  const known = ["labelCol", "probabilityCol", "weightCol", ["bins", 2, 100]] as const;
  return frameChart(["charts.calibration", "Scoring"], frame, options, known, calibrationChart);
}

/** @internal */
export async function calibrationChart({ input, fields, run, stage }: Sample, options: CalibrationOptions) {
  const { labelCol = "label", probabilityCol = "probability", weightCol, bins = 10 } = options;
  const checked = (name: string, role: string, rule: NumberRule) => {
    const { type } = requireField(fields, name, `${stage}'s ${role}`);
    const isPair = type.kind === "vector" && type.parts[1]?.kind === "number";
    return checkedColumn(isPair ? secondPart(name) : name, rule);
  };
  const { sql } = await run.select(
    select(input, [
      checked(probabilityCol, "probabilityCol", PROBABILITY),
      checked(labelCol, "labelCol", BINARY_LABEL),
      weightCol ? checked(weightCol, "weightCol", WEIGHT) : literal(1),
    ]),
  );
  const groups = await run.queries.values<number[]>(
    `SELECT sum(a0 * a2) / sum(a2), sum(a1 * a2) / sum(a2), count(*), sum(a2)::DOUBLE FROM (${sql}) WHERE a2 > 0 ` +
      `GROUP BY least(floor(a0 * ${bins}), ${bins - 1}) ORDER BY 1`,
  );
  if (groups.length === 0) throw nothingToDraw(0, []);
  const total = groups.reduce((sum, group) => sum + group[3], 0);
  const gap = groups.reduce(
    (sum, [predicted, actual, , weight]) => sum + (Math.abs(predicted - actual) * weight) / total,
    0,
  );

  const { encoding, tooltip: shares } = unitSquare("Predicted probability", "Share that is true");
  const data = { values: groups.map(([x, y, rows]) => ({ x, y, rows })) };
  const tooltip = [...shares, { field: "rows", title: "Rows", format: "," }];
  const size = { field: "rows", type: "quantitative", legend: null, scale: { range: [16, 220] } };
  const layer = [
    { data, mark: { type: "line", strokeWidth: 2, aria: false }, encoding },
    { data, mark: { type: "circle", opacity: 1 }, encoding: { ...encoding, size, tooltip } },
    diagonal(0, 1),
  ];
  const subtitle = `Off by ${gap.toFixed(3)} on average`;
  return new Chart(
    { title: { text: options.title ?? "Calibration", subtitle }, height: 320, layer },
    `Calibration curve. ${subtitle}.`,
  );
}
