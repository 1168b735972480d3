import { expect } from "@playwright/test";
import type { OpenLesson, PrintedLesson } from "./lesson.ts";

/** What Spark finds in all the trips of the lesson's dates. See scripts/spark/record_lesson.py. */
export interface Reference {
  trips: number;
  cleaned: number;
  trafficBins: Record<string, number>;
  area: number;
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** Counts of a random draw lie within five deviations of their mean. */
function expectDrawn(count: number, from: number, share: number) {
  expect(Math.abs(count - from * share)).toBeLessThanOrEqual(5 * Math.sqrt(from * share * (1 - share)));
}

export async function checkNumbers(lesson: PrintedLesson, reference: Reference, fraction: number) {
  expect(await lesson.numbers("datasets.nycTaxi")).toEqual([reference.trips]);
  const [cleaned, sampled] = await lesson.numbers("const cleaned");
  expectDrawn(sampled, reference.trips, fraction);
  expectDrawn(cleaned, reference.cleaned, fraction);

  const bins = await lesson.text("const featured");
  const counts = Object.entries(reference.trafficBins).map(([bin, all]) => {
    const count = Number(new RegExp(`${bin}\\|\\s*(\\d+)`).exec(bins)![1]);
    expectDrawn(count, all, fraction);
    return count;
  });
  const [train, test] = await lesson.numbers("randomSplit");
  expect([sum(counts), train + test]).toEqual([cleaned, cleaned]);
  expectDrawn(train, cleaned, 0.7);

  // The reference has another split, so the areas differ by sampling. This is about four standard errors.
  const [area] = await lesson.numbers("const area");
  expect(Math.abs(area - reference.area)).toBeLessThan(1.2 / Math.sqrt(test));
  return area;
}

export async function checkCharts(lesson: OpenLesson, testArea: number) {
  await expect((await lesson.chart("charts.histogram")).locator(".mark-rect.role-mark path")).toHaveCount(25);
  expect(
    await (await lesson.chart("charts.boxPlot")).locator(".mark-rule.role-mark line").count(),
  ).toBeGreaterThanOrEqual(7);
  const scatter = await lesson.chart("charts.scatter");
  expect(await lesson.dotsIn(scatter)).toBe(2000);
  await expect(scatter).toContainText("random sample of 2,000");

  // The area under the line as it is drawn, from its pixels.
  const roc = await lesson.chart("charts.roc");
  const path = await roc.locator(".mark-line.role-mark path").first().getAttribute("d");
  const points = path!
    .slice(1)
    .split("L")
    .map((point) => point.split(",").map(Number));
  const [width, height] = [points.at(-1)![0], points[0][1]];
  const drawn =
    sum(points.slice(1).map(([x, y], at) => (x - points[at][0]) * (height - (y + points[at][1]) / 2))) /
    (width * height);
  const stated = Number(/Area under the curve: ([\d.]+\d)/.exec((await roc.textContent())!)![1]);
  expect(drawn).toBeCloseTo(stated, 3);
  expect(Math.abs(stated - testArea)).toBeLessThan(0.025);
}

export async function checkWorkers(lesson: OpenLesson) {
  const { studio } = lesson;
  expect(await studio.page.evaluate(() => crossOriginIsolated)).toBe(true);
  const progress = lesson.output("const fitTips", "progress");
  await progress.scrollIntoViewIfNeeded();
  await expect(progress.locator("svg path, svg polyline").first()).toBeAttached();
  // Work goes to whichever worker is awake, and on a busy machine one may finish this small fit alone.
  await expect(async () => {
    const blocks = await studio
      .cell(lesson.position("const fitTips"))
      .locator("[data-blocks-by-worker]")
      .getAttribute("data-blocks-by-worker");
    const busy = blocks!.split(",").filter((count) => Number(count) > 0);
    if (busy.length < 2) await studio.runCell(lesson.position("const fitTips"));
    expect(busy.length).toBeGreaterThan(1);
  }).toPass({ timeout: 40_000 });
}
