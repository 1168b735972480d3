import { expect, test } from "./fixtures.ts";
import { Studio } from "./studio.ts";

const MARKUP = "<b onclick=alert(1)>bold";

test("a notebook goes out as HTML, as .ipynb with pictures, and as a link with no data", async ({
  studio,
  page,
  browser,
}) => {
  await studio.runCells([
    { language: "markdown", source: `# Sales\n${MARKUP}` },
    `await display(spark.createDataFrame([{ "${MARKUP}": 1234 * 2 }]));
     await display(charts.histogram(spark.range(100), "id"));`,
  ]);
  const html = await studio.downloadFrom(() => studio.chooseInMenu("Download as HTML"));
  const reader = await browser.newPage({ offline: true });
  await reader.setContent(html.toString());
  await expect(reader.getByRole("heading", { name: "Sales" })).toBeVisible();
  await expect(reader.locator("th, td")).toHaveText([MARKUP, /^2,468/]);
  await expect(reader.locator("script, b, link")).toHaveCount(0);
  expect(
    await reader.getByRole("img").evaluate((image: HTMLImageElement) => image.naturalWidth),
  ).toBeGreaterThan(700);
  await reader.close();

  const { cells } = JSON.parse(
    (await studio.downloadFrom(() => studio.chooseInMenu("Download .ipynb"))).toString(),
  );
  expect(cells[1].outputs[0].data["text/html"]).toContain("<td>2468");
  expect(Buffer.from(cells[1].outputs[1].data["image/png"], "base64").toString("latin1", 1, 4)).toBe("PNG");

  await studio.chooseInMenu("Share as a link");
  const friend = await Studio.open(
    await browser.newPage(),
    await page.getByRole("textbox", { name: "Link" }).inputValue(),
  );
  await friend.button("Add to my notebooks").click();
  await expect(friend.cell(2)).toContainText("histogram");
  await expect(friend.button("Trust and run")).toBeVisible();
  await expect(friend.page.locator("[data-output]")).toHaveCount(0);
  await friend.page.close();
});
