// Every expected figure is worked out here, with plain loops over the rows as hyparquet decodes them.
import { readFile } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";
import { realFile } from "./real-file.ts";
import { ReportEditor, type ReportReader } from "./reports-screen.ts";

const [JANUARY, FEBRUARY] = ["01", "02"].map((month) =>
  realFile(`taxi/tlc_parquet/green_tripdata_2022-${month}.parquet`),
);
const DAY = 86_400_000;

async function tripsIn(path: string) {
  const compressors = { GZIP: (bytes: Uint8Array) => new Uint8Array(gunzipSync(bytes)) };
  const rows = await parquetReadObjects({ file: await asyncBufferFromFile(path), compressors });
  return rows.map((row) => ({
    time: row.lpep_pickup_datetime.getTime() as number,
    vendor: String(row.VendorID),
    payment: String(row.payment_type ?? "(missing)"),
    zone: Number(row.PULocationID),
    passengers: row.passenger_count as number | null,
    tip: row.tip_amount as number,
    total: row.total_amount as number,
  }));
}
type Trip = Awaited<ReturnType<typeof tripsIn>>[number];

const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const mean = (values: number[]) => sum(values) / values.length;
const revenue = (trips: Trip[]) => sum(trips.map(({ total }) => total));
const meanTip = (trips: Trip[]) => mean(trips.map(({ tip }) => tip));
const zones = (trips: Trip[]) => new Set(trips.map(({ zone }) => zone)).size;
const between = (trips: Trip[], from: number, to: number) =>
  trips.filter(({ time }) => time >= from && time < to);
const written = (value: number, decimals = 0) =>
  value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

function groups(trips: Trip[], key: "vendor" | "payment"): [string, Trip[]][] {
  return [...new Set(trips.map((trip) => trip[key]))].map((name) => [
    name,
    trips.filter((trip) => trip[key] === name),
  ]);
}

interface Month {
  trips: Trip[];
  start: number;
  days: number;
  /** The Monday of its last whole week. */
  lastWeek: number;
}

async function expectFigures(
  report: ReportReader,
  month: Month,
  chosen: { vendor?: string[]; payment?: string[] } = {},
) {
  const ofVendors = month.trips.filter(({ vendor }) => chosen.vendor?.includes(vendor) ?? true);
  const trips = ofVendors.filter(({ payment }) => chosen.payment?.includes(payment) ?? true);
  await expect(report.number("Trips")).toHaveText(written(trips.length));
  await report.drawn();
  await expect(report.number("Pickup zones")).toHaveText(written(zones(trips)));
  await expect(report.number("Mean tip")).toHaveText(`$${written(meanTip(trips), 2)}`);
  expect(await report.exact("Mean tip")).toBeCloseTo(meanTip(trips), 9);

  const [week, before] = [0, 7 * DAY].map((back) =>
    revenue(between(trips, month.lastWeek - back, month.lastWeek + 7 * DAY - back)),
  );
  expect(await report.exact("Revenue")).toBeCloseTo(week, 5);
  const percent = Number(Math.abs((100 * (week - before)) / before).toFixed(1));
  await expect(report.tile("Revenue")).toContainText(
    `${week > before ? "+" : "−"}${percent}% from $${written(before)} in`,
  );

  // A chart is not narrowed by the choice among its own bars.
  const bars = (await report.marks("Mean tip by payment")).map(({ x, value }) => [x, value]);
  expect(Object.fromEntries(bars)).toEqual(
    Object.fromEntries(
      groups(ofVendors, "payment").map(([name, own]) => [name, expect.closeTo(meanTip(own), 9)]),
    ),
  );

  const days = Array.from({ length: month.days }, (_, day) => month.start + day * DAY);
  const dots = (await report.marks("Trips by day")).filter(({ value }) => value > 0);
  expect(new Map(dots.map(({ xKey, value }) => [xKey, value]))).toEqual(
    new Map(
      days
        .map((day) => [day, between(trips, day, day + DAY).length] as const)
        .filter(([, count]) => count > 0),
    ),
  );

  const rows = [...groups(trips, "vendor"), ["All", trips] as const].map(([name, own]) => {
    const known = own.flatMap(({ passengers }) => passengers ?? []);
    return [name, written(own.length), known.length > 0 ? written(mean(known), 2) : "–", written(zones(own))];
  });
  expect((await report.rows("Vendors")).toSorted()).toEqual(rows.toSorted());
}

test("January's report is sent again with February's file, and its page filters offline", async ({
  studio,
  page,
}) => {
  const january = {
    trips: await tripsIn(JANUARY),
    start: Date.UTC(2022, 0),
    days: 31,
    lastWeek: Date.UTC(2022, 0, 24),
  };
  const february = {
    trips: await tripsIn(FEBRUARY),
    start: Date.UTC(2022, 1),
    days: 28,
    lastWeek: Date.UTC(2022, 1, 21),
  };
  expect([january.trips.length, february.trips.length]).toEqual([62_495, 69_399]);
  const [data, editor] = [new DataScreen(page), new ReportEditor(page)];
  await studio.addFiles(JANUARY);

  await editor.create("Green taxis");
  await editor.addTile("Headline number", { Title: "Trips" });
  await editor.addTile("Headline number", {
    Title: "Mean tip",
    Measure: "tip_amount",
    Aggregate: "Mean",
    Format: "Currency",
    Decimals: "2",
  });
  await editor.addTile("Headline number", { Title: "Pickup zones", Measure: "PULocationID" });
  await editor.addTile("Headline number", {
    Title: "Revenue",
    Measure: "total_amount",
    Format: "Currency",
    Decimals: "0",
    Dates: "lpep_pickup_datetime",
    Period: "Week",
  });
  await editor.addTile(
    "Chart",
    "Line",
    { "X axis": "lpep_pickup_datetime", "Group by": "Day" },
    { Title: "Trips by day" },
  );
  await editor.addTile(
    "Chart",
    { Bars: "payment_type", Size: "tip_amount", Aggregate: "Mean" },
    { Title: "Mean tip by payment" },
  );
  await editor.addTile(
    "Summary table",
    { Title: "Vendors", Column: "VendorID" },
    "Add a figure",
    { Measure: "passenger_count", Aggregate: "Mean", Decimals: "2" },
    "Add a figure",
    { Measure: "PULocationID" },
  );
  await editor.addFilter({ Column: "VendorID", Label: "Vendor" });
  await editor.addFilter({ Column: "payment_type", Label: "Payment" });
  await expectFigures(editor, january);
  await editor.clickMark("Mean tip by payment", "1");
  await editor.filter("Vendor", "1", "2");
  await expectFigures(editor, january, { vendor: ["1", "2"], payment: ["1"] });

  await data.open("green_tripdata_2022-01.parquet");
  await data.replaceSource({ name: "next month.parquet", buffer: await readFile(FEBRUARY) });
  await editor.open("Green taxis");
  await expect(page.getByText('now read from "next month.parquet"')).toBeVisible();
  await expectFigures(editor, february);

  await studio.button("Export").click();
  await expect(page.getByRole("dialog")).toContainText("69,399 rows");
  const { html, reader, faults } = await editor.savePage();
  expect(html.length).toBeLessThan(3e6);
  await expectFigures(reader, february);
  await reader.filter("Vendor", "2");
  await expectFigures(reader, february, { vendor: ["2"] });
  await reader.clickMark("Mean tip by payment", "1");
  await expectFigures(reader, february, { vendor: ["2"], payment: ["1"] });
  // Cash trips record no tip, so their bar has no height to click on.
  await reader.filter("Mean tip by payment", "2");
  await expectFigures(reader, february, { vendor: ["2"], payment: ["2"] });
  await reader.filter("Vendor", "All");
  await reader.filter("Payment", "All", "(missing)");
  await expectFigures(reader, february, { payment: ["(missing)"] });
  expect(faults).toEqual([]);
  await reader.page.context().close();
});
