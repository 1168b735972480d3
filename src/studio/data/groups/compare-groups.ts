import { sampleOf } from "../../../charts/chart-action.ts";
import { percent, short } from "../../../charts/chart.ts";
import { meansChart } from "../../../charts/group-means.ts";
import { sum } from "../../../core/numbers.ts";
import { countOf } from "../../../core/errors.ts";
import { isNumeric } from "../../../data/types.ts";
import type { Plan } from "../../../frame/plan/plan.ts";
import type { Run } from "../../../frame/run.ts";
import { requireField } from "../../../ml/columns.ts";
import { groupMoments, type GroupMoments } from "../../../ml/stat/group-moments.ts";
import type { Sample } from "../../../ml/stat/statistic.ts";
import { welchPairs, type WelchPair } from "../../../ml/stat/welch.ts";
import { code, python, text } from "../../../tutorials/lesson.ts";
import { compareShares } from "./compare-shares.ts";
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
  return isNumeric(type) ? compareMeans(sample, asked) : compareShares(sample, rows, asked);
}

async function compareMeans(sample: Sample, { by, value }: Required<Comparison>): Promise<Finding> {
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
  const about = text(`
## Compare groups

Welch's t-test compares the means of every two groups. An \`adjustedPValue\` below 0.05 is a difference that chance
alone seldom makes.`);
  return {
    sentence: verdict(groups, pairs, by, value),
    remarks: remarks.filter((remark) => remark !== false),
    table: {
      label: "Pairs",
      head: ["Groups", "Difference", "95% interval", pairs.length > 1 ? "Adjusted p-value" : "p-value"],
      rows: listed.map((pair) => [
        `${pair.group1} minus ${pair.group2}`,
        short(pair.difference),
        `${short(pair.lower)} to ${short(pair.upper)}`,
        pText(pair.adjustedPValue),
      ]),
    },
    charts: [meansChart(found, { x: by, y: value }).toOutput()],
    cells: {
      python: [
        about,
        python(`from kindling import WelchTTest, charts\n\ncharts.groupMeans(df, x=${x}, y=${y})`),
        python(`display(WelchTTest.test(df, ${y}, ${x}))`),
      ],
      typescript: [
        about,
        code(`await charts.groupMeans(df, { x: ${x}, y: ${y} })`),
        code(`await WelchTTest.test(df, ${y}, ${x})`),
      ],
    },
  };
}

function verdict(groups: GroupMoments[], pairs: WelchPair[], by: string, value: string): string {
  const byMean = groups.toSorted((a, b) => a.mean - b.mean);
  const [low, high] = [byMean[0], byMean.at(-1)!];
  if (low.mean === high.mean) return `Mean ${value} is ${short(low.mean)} in every group of ${by}.`;
  const clear = pairs.filter(({ adjustedPValue }) => adjustedPValue < SIGNIFICANT).length;
  if (pairs.length === 1) {
    const chance = clear ? "more than chance would explain" : "which chance alone could explain";
    return `Mean ${value} is ${short(high.mean)} where ${by} is ${high.group}, and ${short(low.mean)} where it is ${low.group}: a gap of ${short(high.mean - low.mean)}, ${chance} (${pWords(pairs[0].pValue)}).`;
  }
  const many =
    clear === 0
      ? "no two groups differ"
      : clear === pairs.length
        ? "every two groups differ"
        : `${clear} of the ${pairs.length} pairs of groups differ${clear === 1 ? "s" : ""}`;
  return `Mean ${value} runs from ${short(low.mean)} where ${by} is ${low.group} to ${short(high.mean)} where it is ${high.group}, and ${many} by more than chance would explain.`;
}

/** Eta squared. */
function explainedShare(groups: GroupMoments[]): number {
  const mean = sum(groups.map((group) => group.rows * group.mean)) / sum(groups.map(({ rows }) => rows));
  const between = sum(groups.map((group) => group.rows * (group.mean - mean) ** 2));
  return between / (between + sum(groups.map(({ rows, variance }) => (rows - 1) * variance)));
}
