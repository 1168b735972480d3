import { expect, test } from "vitest";
import { holidaysIn, isHoliday } from "./holidays.ts";

const daysOf = (country: string, year: number) =>
  [...holidaysIn([country], year, year)]
    .toSorted((a, b) => a - b)
    .map((day) => new Date(day * 1000).toISOString().slice(5, 10))
    .join(" ");

test("holidays fall where the published calendars have them", () => {
  expect(daysOf("US", 2023)).toBe(
    "01-01 01-02 01-16 02-20 05-29 06-19 07-04 09-04 10-09 11-10 11-11 11-23 12-25",
  );
  expect(daysOf("gb", 2021)).toBe("01-01 04-02 04-05 05-03 05-31 08-30 12-25 12-26 12-27 12-28");
  expect(daysOf("DE", 2024)).toBe("01-01 03-29 04-01 05-01 05-09 05-20 10-03 12-25 12-26");
  // Easter Monday in its earliest, latest and most awkward years.
  for (const [year, day] of Object.entries({
    1954: "04-19",
    1981: "04-20",
    2008: "03-24",
    2038: "04-26",
    2000: "04-24",
  }))
    expect(daysOf("FR", Number(year))).toContain(day);
});

test("a holiday is a real day or a known country", () => {
  expect(["2024-02-29", "us", "2023-02-29", "24-12-25", "XX", "constructor"].map(isHoliday)).toEqual([
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});
