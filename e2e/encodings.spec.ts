import { DataScreen } from "./data-screen.ts";
import { expect, test } from "./fixtures.ts";

test("a guessed encoding is shown, and can be changed", async ({ studio, page }) => {
  const data = new DataScreen(page);
  // "Łódź" in Windows-1250, as Python encodes it.
  const buffer = Buffer.from("town,n\n\xa3\xf3d\x9f,1\nOslo,2\n", "latin1");
  await studio.addFiles({ name: "towns.csv", mimeType: "text/csv", buffer });
  await data.open("towns.csv");
  await expect(page.getByText(/^Read as/)).toContainText("windows-1252");
  await expect(page.getByRole("note")).toContainText('as they may on line 2, set "Encoding"');

  await studio.button("Change").click();
  await page.getByLabel("Encoding").selectOption({ label: "utf-8, Unicode" });
  await expect(page.getByRole("alert")).toContainText("is not valid utf-8 text on line 2");
  await page.getByLabel("Encoding").selectOption({ label: "windows-1250, Central European" });
  await data.expectRows(["Łódź | 1", "Oslo | 2"]);
});
