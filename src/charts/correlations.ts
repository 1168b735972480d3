import { KindlingError } from "../core/errors.ts";
import { requireKnownOptions } from "../core/options.ts";
import { featureNames } from "../data/vector-type.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { requireVector } from "../ml/columns.ts";
import { correlationsOf, type CorrelationMethod } from "../ml/stat/correlation.ts";
import { statistic } from "../ml/stat/statistic.ts";
import { Chart, type ChartOptions } from "./chart.ts";
import { shadedGrid } from "./shaded-grid.ts";

export interface CorrelationsOptions extends ChartOptions {
  /** The vector of features. Default: `"features"`. */
  featuresCol?: string;
  /** Whether values are compared, or with `"spearman"` their ranks. Default: `"pearson"`. */
  method?: CorrelationMethod;
}

const NAME = "charts.correlations";
const MOST_FEATURES = 40;

/**
 * The correlation of every two features of a vector.
 * @example
 * const rows = spark.range(200).selectExpr("id % 3 * 5 + randn(1) AS x", "id % 3 + randn(2) AS y");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * await charts.correlations(data);
 */
export function correlations(frame: DataFrame, options: CorrelationsOptions = {}): Promise<Chart> {
  requireKnownOptions(options, ["featuresCol", "method", "title"], NAME);
  const { featuresCol = "features", method = "pearson" } = options;
  return statistic(NAME, frame, { featuresCol }, async (sample) => {
    const names = featureNames(requireVector(sample.fields, featuresCol, `${NAME}'s featuresCol`).parts);
    if (names.length > MOST_FEATURES) {
      throw new KindlingError(
        `There are ${names.length} features, and the chart has room for ${MOST_FEATURES}. Choose some with VectorSlicer.`,
      );
    }
    const cells = (await correlationsOf(sample, featuresCol, method)).flatMap((row, down) =>
      Array.from(row, (shade, at) => ({
        row: names[down],
        column: names[at],
        shade,
        text: Number.isNaN(shade) ? "–" : shade.toFixed(2).replace("-0.00", "0.00"),
      })),
    );
    const [strongest] = cells
      .filter(({ row, column, shade }) => row !== column && !Number.isNaN(shade))
      .toSorted((a, b) => Math.abs(b.shade) - Math.abs(a.shade));
    const kind = `${method === "pearson" ? "Pearson" : "Spearman"} correlations`;
    return new Chart(
      { title: options.title ?? kind, ...shadedGrid(cells, ["Feature", "With", "Correlation"]) },
      `${kind}.${strongest ? ` The strongest is ${strongest.text}, between ${strongest.row} and ${strongest.column}.` : ""}`,
      [cells.some(({ shade }) => Number.isNaN(shade)) && "A feature that does not vary has no correlation."],
    );
  });
}
