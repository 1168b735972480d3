import { drop } from "./automl-screen.ts";
import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";

test.use({ locale: "en-GB" });

test("the Data screen asks about a date, keeps the answer for like files, and brings a total back", async ({
  studio,
  page,
}) => {
  const data = new DataScreen(page);
  await drop(page, "march.csv", "day,net\n03/04/2025,120.5\n01/02/2025,83.25\n07/03/2025,61\nRazem,264.75\n");
  await studio.saved();
  await data.open("march.csv");
  // The browser's language breaks the tie, and the question stays.
  await data.expectRows(["2025-04-03 | 120.5", "2025-02-01 | 83.25", "2025-03-07 | 61.0"]);
  await expect(page.getByRole("note")).toContainText('To keep it, set "Totals" to "Keep"');
  const question = page.getByRole("group", { name: 'Which date is 03/04/2025 in the column "day"?' });
  await question.getByRole("button", { name: "4 March 2025" }).click();
  await data.expectRows(["2025-03-04 | 120.5", "2025-01-02 | 83.25", "2025-07-03 | 61.0"]);
  await expect(question).toBeHidden();

  await page.getByRole("button", { name: "Change", exact: true }).click();
  await data.fill({ Totals: "Keep" });
  await expect(page.getByRole("cell", { name: "Razem" })).toBeVisible();

  await drop(page, "april.csv", "day,net\n04/05/2025,17\n");
  await studio.saved();
  await data.open("april.csv");
  await data.expectRows(["2025-04-05 | 17"]);
  await expect(page.getByRole("note")).toContainText('because "march.csv" was written so');
});
