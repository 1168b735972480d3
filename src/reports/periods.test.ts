import fc from "fast-check";
import { spanText } from "../charts/builder/periods.ts";
import { expect, test } from "vitest";
import type { Comparison } from "./format.ts";
import { latestSpans } from "./periods.ts";
import { coverageOf, type Day } from "./plan/time-coverage.ts";

const [HOUR, DAY] = [3_600_000, 86_400_000];

function daysOf(from: string, to: string, keep: (day: Date) => boolean = () => true): Day[] {
  const count = (Date.parse(to) - Date.parse(from)) / DAY + 1;
  return Array.from({ length: count }, (_, at) => Date.parse(from) + at * DAY)
    .filter((day) => keep(new Date(day)))
    .map((day) => ({ day, rows: 1000, first: day, last: day + 23 * HOUR }));
}

function compared(days: Day[], unit: Comparison["unit"], more: Partial<Comparison> = {}): string {
  const { current, earlier } = latestSpans(coverageOf(days)!, { column: "day", unit, ...more });
  return [current, ...(earlier ? [earlier] : [])].map(spanText).join(" / ");
}

test("the latest period is set against its like", () => {
  const stray = (day: string) => daysOf(day, day).map((own) => ({ ...own, rows: 2 }));
  const january = [...stray("2009-01-01"), ...daysOf("2022-01-01", "2022-01-31"), ...stray("2022-02-01")];
  expect(compared(january, "week")).toBe("Jan 24–30, 2022 / Jan 17–23, 2022");
  expect(compared(january, "month")).toBe("Jan 2022");
  expect(compared(daysOf("2023-01-01", "2023-02-12"), "month")).toBe("Feb 1–12, 2023 / Jan 1–12, 2023");
  expect(compared(daysOf("2023-01-15", "2023-02-28"), "month")).toBe("Feb 15–28, 2023 / Jan 15–28, 2023");
  expect(compared(daysOf("2023-01-01", "2023-03-30"), "month", { toDate: true })).toBe(
    "Mar 1–28, 2023 / Feb 2023",
  );
  expect(compared(daysOf("2022-01-01", "2023-03-15"), "month", { against: "year" })).toBe(
    "Feb 2023 / Feb 2022",
  );
  expect(compared(daysOf("2022-01-01", "2023-03-15"), "year")).toBe(
    "Jan 1 – Mar 15, 2023 / Jan 1 – Mar 15, 2022",
  );
});

test("a table's own rhythm decides whether its last period is whole", () => {
  const weekdays = (day: Date) => day.getUTCDay() % 6 !== 0;
  // 31 March 2024 was a Sunday, and 31 May a Friday.
  expect(compared(daysOf("2024-01-01", "2024-03-29", weekdays), "month")).toBe("Mar 2024 / Feb 2024");
  expect(compared(daysOf("2024-01-01", "2024-05-29", weekdays), "month")).toBe("Apr 2024 / Mar 2024");
  expect(
    compared(
      daysOf("2024-01-01", "2024-05-01", (day) => day.getUTCDate() === 1),
      "month",
    ),
  ).toBe("May 2024 / Apr 2024");
  const cut = daysOf("2024-01-01", "2024-01-10");
  cut[9].last -= 12 * HOUR;
  expect(compared(cut, "day")).toBe("Jan 9, 2024 / Jan 8, 2024");
  expect(
    compared(
      daysOf("2024-01-01", "2024-03-31", (day) => day.getUTCMonth() !== 1),
      "month",
    ),
  ).toBe("Mar 2024");
});

test("whatever days a table covers, a part is compared only with a part as long, and says so", () => {
  const comparisons = fc.record({
    column: fc.constant("day"),
    unit: fc.constantFrom("day", "week", "month", "quarter", "year"),
    against: fc.constantFrom("previous", "year"),
    toDate: fc.boolean(),
  });
  fc.assert(
    fc.property(
      fc.integer({ min: 19_000, max: 20_500 }),
      fc.integer({ min: 1, max: 900 }),
      comparisons,
      (start, length, comparison) => {
        const span = [start * DAY, (start + length) * DAY] as const;
        const { current, earlier, isPart, note } = latestSpans({ span, holes: [] }, comparison as Comparison);
        for (const [from, to] of earlier ? [current, earlier] : [current])
          expect(span[0] <= from && from < to && to <= span[1]).toBe(true);
        if (!earlier || isPart) expect(note).toBeTruthy();
        if (!earlier) return;
        expect(earlier[1]).toBeLessThanOrEqual(current[0]);
        const excess = Math.abs(current[1] - current[0] - (earlier[1] - earlier[0])) / DAY;
        expect(excess).toBeLessThanOrEqual(
          comparison.unit === "week" || (isPart && comparison.unit === "month") ? 0 : 3,
        );
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});
