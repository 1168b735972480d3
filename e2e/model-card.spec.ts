import { unzipSync } from "fflate";
import { downloaded, drop, passengers, searchEnded, startSearch } from "./automl-screen.ts";
import { expect, test } from "./fixtures.ts";

test("a model's page has its card, a typical row, warnings about strange input, and one download", async ({
  studio,
  page,
}) => {
  test.slow();
  await studio.goTo("AutoML");
  await drop(page, "passengers.csv", passengers(300, 1));
  await startSearch(studio, "Survived", 1);
  await searchEnded(page);
  await studio.button("Register model").click();
  await page.getByRole("dialog").getByLabel("Name").fill("survival");
  await studio.button("Register").click();
  await expect(page.getByText('Registered "survival", version 1.')).toBeVisible();
  await studio.goTo("Models");
  await expect(page.getByRole("row", { name: /^survival/ })).toContainText("Random split");
  await page.getByRole("link", { name: "survival" }).click();
  await expect(page.getByLabel("Details")).toContainText('300 rows of "passengers.csv"');

  const form = page.getByLabel("Score one row");
  const sex = form.getByLabel("Sex", { exact: true });
  await expect(sex).toHaveValue(/male$/);
  await form.locator(".with-choices", { hasText: "Sex" }).getByLabel("Known values").selectOption("female");
  await expect(sex).toHaveValue("female");
  await sex.fill("unknown");
  await studio.button("Predict").click();
  await expect(form).toContainText('"Sex" has a value that the model never saw: "unknown".');
  await drop(page, "new.csv", passengers(60, 2, false).replaceAll("female", "woman"));
  await expect(page.getByLabel("Score a file")).toContainText(/never saw in \d+ of 60 rows: "woman"/);

  await page.getByLabel("Where").selectOption("On the command line");
  await expect(page.getByLabel("Example code")).toContainText("kindling predict");
  const { bytes } = await downloaded(page, page.getByRole("button", { name: "Download", exact: true }));
  expect(Object.keys(unzipSync(bytes))).toEqual(expect.arrayContaining(["model-card.html", "example.json"]));
});
