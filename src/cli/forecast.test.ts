import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { inProject } from "../api/testing/session.ts";

const folder = mkdtempSync(join(tmpdir(), "kindling-forecast-"));
afterAll(() => rmSync(folder, { recursive: true }));

test("a forecast has the series and time columns under their own names, and the same bits on any number of workers", () => {
  const salesOn = (day: number, size: number) => size * (10 + (day % 7));
  const lines = Array.from({ length: 70 }, (_, day) => {
    const date = new Date(Date.UTC(2024, 0, 1 + day)).toLocaleDateString("de-DE");
    const noise = ((day * day) % 5) / 100;
    return [1, 2].map(
      (size) => `${date};Shop ${size};${(salesOn(day, size) + noise).toFixed(2).replace(".", ",")}`,
    );
  });
  writeFileSync(join(folder, "sales.csv"), ["Sold on;shop.name;sales", ...lines.flat()].join("\n"));
  const [toOutput, toFile] = [
    ["--workers", "1"],
    ["--workers", "3", "--out", "ahead.csv", "--save", "model"],
  ].map((more) => {
    const args = [
      "forecast",
      "sales.csv",
      "--time",
      "Sold on",
      "--target",
      "sales",
      "--series",
      "shop.name",
      "--horizon",
      "3",
      ...more,
    ];
    return spawnSync(process.execPath, [inProject("bin/kindling.js"), ...args], {
      cwd: folder,
      encoding: "utf8",
    });
  });
  expect(toFile.stderr).toMatch(/2 series, by day\. Seasons: weekly\.[^]*Wrote 6 rows/);
  expect([
    readFileSync(join(folder, "ahead.csv"), "utf8"),
    existsSync(join(folder, "model/metadata")),
  ]).toEqual([toOutput.stdout, true]);
  const [header, ...rows] = toOutput.stdout
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect(header.join()).toBe("shop.name,Sold on,forecast,lower_80,upper_80,lower_95,upper_95");
  expect(rows.map(([shop, day, forecast]) => [shop, day, Number(forecast)])).toEqual(
    [1, 2].flatMap((size) =>
      [0, 1, 2].map((step) => [
        `Shop ${size}`,
        `2024-03-${11 + step}`,
        expect.closeTo(salesOn(70 + step, size), 0),
      ]),
    ),
  );

  // These two days could be read as the third of November and of December.
  const later = [70, 71].flatMap((day) =>
    [1, 2].map((size) => `${day - 59}/03/2024;Shop ${size};${salesOn(day, size)}`),
  );
  writeFileSync(join(folder, "later.csv"), ["Sold on;shop.name;sales", ...later].join("\n"));
  const next = spawnSync(process.execPath, [inProject("bin/kindling.js"), "predict", "model", "later.csv"], {
    cwd: folder,
    encoding: "utf8",
  });
  const [shop, day, forecast] = next.stdout.split("\n")[1]?.split(",") ?? [next.stderr];
  expect([shop, day, Number(forecast)]).toEqual(["Shop 1", "2024-03-13", expect.closeTo(salesOn(72, 1), 0)]);
});
