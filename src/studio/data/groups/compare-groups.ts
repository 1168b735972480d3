import { sampleOf } from "../../../charts/chart-action.ts";
import { percent, short } from "../../../charts/chart.ts";
import { meansChart } from "../../../charts/group-means.ts";
import { sum } from "../../../core/numbers.ts";
import { countOf } from "../../../core/errors.ts";
import { isNumeric } from "../../../data/types.ts";
import { filtered } from "../../../drivers/spark-sql.ts";
import type { Plan } from "../../../frame/plan/plan.ts";
import type { Run } from "../../../frame/run.ts";
import { requireField } from "../../../ml/columns.ts";
import { groupMoments, type GroupMoments } from "../../../ml/stat/group-moments.ts";
import type { Sample } from "../../../ml/stat/statistic.ts";
import { welchPairs, type WelchPair } from "../../../ml/stat/welch.ts";
import { code, python, text } from "../../../notebook/written-cells.ts";
import { compareShares } from "./compare-shares.ts";
import { type Compared, comparedGroups, frameCode, leading, sizesTable } from "./group-sizes.ts";
import type { Comparison, Finding } from "./question.ts";
import { NO_CAUSE, pText, pWords, SIGNIFICANT } from "./test-words.ts";

const MOST_LISTED_PAIRS = 15;

/** Tests whether a number's mean, or a category's shares, differ between groups. */
export async function compareGroups(
  input: Plan,
  rows: number,
  run: Run,
  asked: Required<Comparison>,
): Promise<Finding> {
  const sample = await sampleOf(input, run, "Compare groups");
  const { type } = requireField(sample.fields, asked.value, "The column to compare");
  const compared = await comparedGroups(input, rows, asked, run);
  const { sizes, condition, remarks } = compared;
  const tested = sizes.filter(({ isSmall }) => !isSmall);
  if (tested.length === 1 && sizes.length > 1) {
    const sentence = `Nearly all rows have ${asked.by} ${tested[0].group}, and no other group is large enough to compare with it.`;
    return {
      sentence,
      remarks,
      tables: [sizesTable(compared, asked)],
      charts: [],
      cells: { python: [], typescript: [] },
    };
  }
  const own = { ...sample, input: condition ? filtered(input, condition) : input };
  const found = await (isNumeric(type) ? compareMeans : compareShares)(own, compared, asked);
  return { ...found, remarks: [...found.remarks, ...remarks] };
}

async function compareMeans(
  sample: Sample,
  compared: Compared,
  asked: Required<Comparison>,
): Promise<Finding> {
  const { by, value } = asked;
  const found = await groupMoments(sample, value, by);
  const pairs = welchPairs(found.groups, value, by);
  const groups = found.groups.filter(({ rows }) => rows > 1);
  const isAny = pairs.some(({ adjustedPValue }) => adjustedPValue < SIGNIFICANT);
  const listed = pairs
    .toSorted((a, b) => Math.abs(b.statistic || 0) - Math.abs(a.statistic || 0))
    .slice(0, MOST_LISTED_PAIRS);
  const remarks = [
    pairs.length === 1
      ? "Tested by Welch's t-test."
      : "Each pair is tested by Welch's t-test, with Holm's allowance for testing many.",
    isAny &&
      `The groups account for ${percent(explainedShare(groups))} of the variation in ${value}. ${NO_CAUSE}`,
    groups.length < found.groups.length &&
      `Not tested: ${countOf(found.groups.length - groups.length, "group")} of one row.`,
    listed.length < pairs.length && `The table has the ${listed.length} clearest of ${pairs.length} pairs.`,
  ];
  const [x, y] = [by, value].map((name) => JSON.stringify(name));
  const frame = frameCode(compared);
  const about = text(`
## Compare groups

Welch's t-test compares the means of every two groups. An \`adjustedPValue\` below 0.05 is a difference that chance
alone seldom makes.`);
  return {
    sentence: verdict(groups, pairs, by, value),
    remarks: remarks.filter((remark) => remark !== false),
    tables: [
      sizesTable(
        compared,
        asked,
        `Mean ${value}`,
        new Map(found.groups.map(({ group, mean }) => [group, short(mean)])),
      ),
      {
        label: "Pairs",
        head: ["Groups", "Difference", "95% interval", pairs.length > 1 ? "Adjusted p-value" : "p-value"],
        rows: listed.map((pair) => [
          `${pair.group1} minus ${pair.group2}`,
          short(pair.difference),
          `${short(pair.lower)} to ${short(pair.upper)}`,
          pText(pair.adjustedPValue),
        ]),
      },
    ],
    charts: [meansChart({ ...found, leftOut: 0 }, { x: by, y: value }).toOutput()],
    cells: {
      python: [
        about,
        python(`from kindling import WelchTTest, charts\n\ncharts.groupMeans(${frame}, x=${x}, y=${y})`),
        python(`display(WelchTTest.test(${frame}, ${y}, ${x}))`),
      ],
      typescript: [
        about,
        code(`await charts.groupMeans(${frame}, { x: ${x}, y: ${y} })`),
        code(`await WelchTTest.test(${frame}, ${y}, ${x})`),
      ],
    },
  };
}

function verdict(groups: GroupMoments[], pairs: WelchPair[], by: string, value: string): string {
  const byMean = leading(groups).toSorted((a, b) => a.mean - b.mean);
  const [low, high] = [byMean[0], byMean.at(-1)!];
  if (groups.every(({ mean }) => mean === low.mean))
    return `Mean ${value} is ${short(low.mean)} in every group of ${by}.`;
  const [lowest, highest] = [low, high].map(({ group, rows }) => `${group} (${countOf(rows, "row")})`);
  const clear = pairs.filter(({ adjustedPValue }) => adjustedPValue < SIGNIFICANT).length;
  if (pairs.length === 1) {
    const chance = clear ? "more than chance would explain" : "which chance alone could explain";
    return `Mean ${value} is ${short(high.mean)} where ${by} is ${highest}, and ${short(low.mean)} where it is ${lowest}: a gap of ${short(high.mean - low.mean)}, ${chance} (${pWords(pairs[0].pValue)}).`;
  }
  const many =
    clear === 0
      ? "no two groups differ"
      : clear === pairs.length
        ? "every two groups differ"
        : `${clear} of the ${pairs.length} pairs of groups differ${clear === 1 ? "s" : ""}`;
  const among = byMean.length < groups.length ? "Among the larger groups, mean" : "Mean";
  return `${among} ${value} runs from ${short(low.mean)} where ${by} is ${lowest} to ${short(high.mean)} where it is ${highest}. In all, ${many} by more than chance would explain.`;
}

/** Eta squared. */
function explainedShare(groups: GroupMoments[]): number {
  const mean = sum(groups.map((group) => group.rows * group.mean)) / sum(groups.map(({ rows }) => rows));
  const between = sum(groups.map((group) => group.rows * (group.mean - mean) ** 2));
  return between / (between + sum(groups.map(({ rows, variance }) => (rows - 1) * variance)));
}
