import { buildChart } from "../../../charts/builder/build-chart.ts";
import type { ChartSettings } from "../../../charts/builder/settings.ts";
import { percent, short } from "../../../charts/chart.ts";
import { sum } from "../../../core/numbers.ts";
import { independence } from "../../../compute/stat/tests.ts";
import { countOf, KindlingError } from "../../../core/errors.ts";
import { STRING } from "../../../data/types.ts";
import { call, cast, columnNamed } from "../../../frame/expr/expression.ts";
import { type Plan, select } from "../../../frame/plan/plan.ts";
import type { Sample } from "../../../ml/stat/statistic.ts";
import { code, python, text } from "../../../notebook/written-cells.ts";
import { methodName } from "../../../recipe/spark-text.ts";
import { type Compared, frameCode, leading, sizesTable } from "./group-sizes.ts";
import type { Comparison, Finding } from "./question.ts";
import { NO_CAUSE, pWords, SIGNIFICANT } from "./test-words.ts";

const MOST_VALUES = 100;
/** Cochran's rule: the test is rough when more than a fifth of the cells expect fewer rows than this. */
const FEWEST_EXPECTED = 5;

/** A chi-square test of whether a category has the same shares in every group. */
export async function compareShares(
  { input, run }: Sample,
  compared: Compared,
  asked: Required<Comparison>,
): Promise<Finding> {
  const { by, value } = asked;
  const both = [by, value].map(columnNamed);
  const condition = call("and", ...both.map((own) => call("isnotnull", own)));
  const present: Plan = { kind: "filter", input, condition };
  const texts = both.map((own) => cast(own, STRING));
  const { sql } = await run.select(select(present, texts));
  const cells = await run.queries.values<[string, string, number]>(
    `SELECT a0, a1, count(*) FROM (${sql}) GROUP BY a0, a1 ORDER BY a0, a1 LIMIT ${MOST_VALUES ** 2 + 1}`,
  );
  const [groups, values] = ([0, 1] as const).map((side) =>
    distinct(
      cells.map((cell) => cell[side]),
      [by, value][side],
    ),
  );
  const lines = groups.map(() => new Float64Array(values.length));
  for (const [group, own, count] of cells) lines[groups.indexOf(group)][values.indexOf(own)] = count;

  const { pValue, statistic, degreesOfFreedom } = independence(lines);
  const [sizes, totals] = [lines.map(sum), values.map((_, at) => sum(lines.map((line) => line[at])))];
  const counted = sum(sizes);
  const gaps = groups.flatMap((group, down) =>
    values.map((own, at) => {
      const expected = (sizes[down] * totals[at]) / counted;
      const excess = (lines[down][at] - expected) / Math.sqrt(expected);
      const [share, overall] = [lines[down][at] / sizes[down], totals[at] / counted];
      return { group, own, count: lines[down][at], size: sizes[down], expected, excess, share, overall };
    }),
  );
  const large = leading(groups.map((group, at) => ({ group, rows: sizes[at] })));
  // A value that one or two rows have is always far from what is expected.
  const telling = gaps.filter(
    ({ group, count }) => count >= FEWEST_EXPECTED && large.some((own) => own.group === group),
  );
  const widest = (telling.length > 0 ? telling : gaps).reduce((best, gap) =>
    gap.excess > best.excess ? gap : best,
  );
  const strength = Math.sqrt(statistic / (counted * (Math.min(groups.length, values.length) - 1)));
  const remarks = [
    `Tested by Pearson's chi-square, which is ${short(statistic)} with ${countOf(degreesOfFreedom, "degree")} of freedom.`,
    pValue < SIGNIFICANT &&
      `The link has the strength ${strength.toFixed(2)}, by Cramér's V from 0 to 1. ${NO_CAUSE}`,
    gaps.filter(({ expected }) => expected < FEWEST_EXPECTED).length > gaps.length / 5 &&
      "Many pairs of values are rare, so the p-value is rough.",
  ];
  const settings: ChartSettings = { type: "bar", x: by, color: value, layout: "shares" };
  return {
    sentence:
      pValue < SIGNIFICANT
        ? `The mix of ${value} differs by ${by}, more than chance would explain (${pWords(pValue)}): where ${by} is ${widest.group}, ${value} is ${widest.own} in ${percent(widest.share)} of the ${countOf(widest.size, "row")}, against ${percent(widest.overall)} overall.`
        : `The mix of ${value} differs by ${by} no more than chance alone could explain (${pWords(pValue)}).`,
    remarks: remarks.filter((remark) => remark !== false),
    charts: [await buildChart(present, counted, settings, run)],
    tables: [
      sizesTable(
        compared,
        asked,
        `Commonest ${value}`,
        new Map(
          groups.map((group, down) => {
            const most = Math.max(...lines[down]);
            return [group, `${values[lines[down].indexOf(most)]} (${percent(most / sizes[down])})`];
          }),
        ),
      ),
    ],
    cells: cellsOf(frameCode(compared), asked, settings),
  };
}

function distinct(all: string[], column: string): string[] {
  const values = [...new Set(all)];
  if (values.length >= 2 && values.length <= MOST_VALUES) return values;
  throw new KindlingError(
    values.length < 2
      ? `A comparison needs at least 2 values of "${column}", but the rows that have both columns have ${values.length}. Choose another column, or check the filters.`
      : `"${column}" has more than ${MOST_VALUES} distinct values, too many to compare. Choose a column of categories, or keep some of them with a filter.`,
  );
}

function cellsOf(
  frame: string,
  { by, value }: Required<Comparison>,
  settings: ChartSettings,
): Finding["cells"] {
  const [group, own] = [by, value].map((name) => JSON.stringify(methodName(name)));
  const about = text(`
## Compare groups

A chi-square test asks whether a category has the same mix in every group. A \`pValue\` below 0.05 is a difference that
chance alone seldom makes.`);
  const pairs = `${frame}.select(${group}, ${own}).dropna()`;
  const inPython = [
    about,
    { ...python(`pairs = ${pairs}\ndisplay(pairs)`), charts: [settings] },
    python(`
from pyspark.ml import Pipeline
from pyspark.ml.feature import StringIndexer, VectorAssembler
from pyspark.ml.stat import ChiSquareTest
from pyspark.sql.functions import col

named = pairs.toDF("group", "value").select(col("group").cast("string"), col("value").cast("string"))
numbering = Pipeline(stages=[
    StringIndexer(inputCols=["group", "value"], outputCols=["label", "index"]),
    VectorAssembler(inputCols=["index"], outputCol="features"),
])
numbered = numbering.fit(named).transform(named)

display(ChiSquareTest.test(numbered, "features", "label", True))`),
  ];
  const typescript = [
    about,
    { ...code(`const pairs = ${pairs};\npairs`), charts: [settings] },
    code(`
const named = pairs.toDF("group", "value").select(col("group").cast("string"), col("value").cast("string"));
const numbering = new Pipeline({
  stages: [
    new StringIndexer({ inputCols: ["group", "value"], outputCols: ["label", "index"] }),
    new VectorAssembler({ inputCols: ["index"], outputCol: "features" }),
  ],
});
const numbered = (await numbering.fit(named)).transform(named);

await ChiSquareTest.test(numbered, "features", "label", true)`),
  ];
  return { python: inPython, typescript };
}
