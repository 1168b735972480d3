import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { inProject } from "../api/testing/session.ts";
import { openPage } from "../reports/page/open-page.ts";

const folder = mkdtempSync(join(tmpdir(), "kindling-report-"));
afterAll(() => rmSync(folder, { recursive: true }));

const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
const writeReport = (name: string, column: string) => {
  const [table, compare] = ["january.csv", { column: "sold", unit: "day" }];
  const tiles = [{ id: "total", kind: "number", table, measure: { column }, compare, width: 3, height: 2 }];
  write(
    name,
    JSON.stringify({ version: 1, title: "Sales", filters: [{ id: "shop", table, column: "shop" }], tiles }),
  );
};
write("january.csv", "sold,shop,net\n2024-01-01 00:30:00,north,1.5\n");
write(
  "later.csv",
  "sold,shop,net\n2024-02-01 00:30:00,north,2\n2024-02-02 00:30:00,north,3\n2024-02-02 00:30:00,south,4\n",
);
writeReport("Sales.report.json", "net");
writeReport("Broken.report.json", "gross");

const report = (...args: string[]) =>
  spawnSync(process.execPath, [inProject("bin/kindling.js"), "report", ...args], {
    cwd: folder,
    encoding: "utf8",
    env: { ...process.env, TZ: "America/Los_Angeles" },
  });

test("it writes the page for another month's file, in any time zone, and says what that holds", async () => {
  const { status, stdout, stderr } = report(
    "Sales.report.json",
    "--source",
    "later.csv",
    "--out",
    "page.html",
  );
  expect(stdout, stderr).toMatch(
    /^Wrote 1 tile to page.html \(\d+ kB\)\.\n.*3 rows of later.csv[^]*smallest group has 1 row/,
  );
  expect(status).toBe(0);
  const page = await openPage(
    /id="figures">([^<]+)/.exec(readFileSync(join(folder, "page.html"), "utf8"))![1],
  );
  const { field } = page.results({}).filters.shop as { field: string };
  expect(page.results({}).tiles.total).toMatchObject({
    value: 7,
    period: "Feb 2, 2024",
    change: { text: "+250%" },
  });
  expect(page.results({ [field]: ["north"] }).tiles.total).toMatchObject({
    value: 3,
    change: { text: "+50%" },
  });
});

test("a tile that cannot be computed writes nothing", () => {
  expect(report("Broken", "--out", "broken.html")).toMatchObject({
    status: 1,
    stderr: 'broken.html was not written.\nTile 1: The table has no column "gross" now.\n',
  });
  expect(existsSync(join(folder, "broken.html"))).toBe(false);
  expect(report("Sales.report.json", "--out", "page.pdf").stderr).toContain("--out must end in .html");
});
