import { downloaded, drop, openScored, searchEnded } from "./automl-screen.ts";
import { expect, test } from "./fixtures.ts";

/** Simulated calls, one a day. Of each ten calls about a plan, so many end in a sale. */
const SALES = { gold: 9, silver: 4, basic: 1 };
const calls = Array.from({ length: 1500 }, (_, day) => {
  const plan = (["gold", "silver", "basic"] as const)[day % 3];
  return { day, plan, sold: Math.floor(day / 3) % 10 < SALES[plan] ? "yes" : "no" };
});

test("costs give the profit that a hand computes, and a ranked list that goes with the model", async ({
  studio,
  page,
}) => {
  test.slow();
  await studio.goTo("AutoML");
  await drop(page, "calls.csv", ["day,plan,sold", ...calls.map((call) => Object.values(call))].join("\n"));
  await page.getByLabel("Column to predict").selectOption("sold");
  await page.getByText("More settings").click();
  await page.getByLabel("Trials, at most").fill("1");
  await page.getByLabel("Split by time").selectOption("day");
  await page.getByLabel("Use day as").selectOption("unused");
  await studio.button("Start").click();
  await searchEnded(page);

  await page.getByRole("tab", { name: "Segments" }).click();
  // It says "no" to silver, and so is wrong about its four sales in ten.
  await expect(page.getByRole("table", { name: "Weak segments" }).getByRole("row").nth(1)).toContainText(
    /^plansilver10040\.0%/,
  );
  await expect(page.getByRole("img", { name: /^Errors by plan/ }).locator("svg.marks")).toBeAttached();

  await page.getByRole("tab", { name: "Decide" }).click();
  await page.getByLabel("Cost of an action").fill("7");
  await page.getByLabel("Value of a success").fill("30");
  await studio.button("Find the best threshold").click();

  // The latest fifth is held out. A call pays where more than 7 in 30 sell, which is for gold and silver.
  const heldOut = calls.slice(1200);
  const byHand = (called: typeof calls) => {
    const sales = called.filter(({ sold }) => sold === "yes").length;
    const profit = 30 * sales - 7 * called.length;
    return [profit, Math.round((1000 * profit) / heldOut.length), called.length, sales].map((figure) =>
      figure.toLocaleString("en-US"),
    );
  };
  const best = byHand(heldOut.filter(({ plan }) => plan !== "basic"));
  expect(best).toEqual(["2,500", "8,333", "200", "130"]);
  const ways = page.getByRole("table", { name: "Ways to act" }).getByRole("row");
  const showsProfit = async () => {
    await expect(ways.nth(1).getByRole("cell")).toHaveText([/^Above the best threshold/, ...best]);
    await expect(ways.nth(2).getByRole("cell")).toHaveText(["Everyone", ...byHand(heldOut)]);
  };
  await showsProfit();
  await page.reload();
  await page.getByRole("tab", { name: "Decide" }).click();
  await expect(page.getByLabel("Value of a success")).toHaveValue("30");
  await showsProfit();
  await expect(page.getByRole("img", { name: /^Profit curve/ }).locator("svg.marks")).toBeAttached();
  const html = String((await downloaded(page, studio.button("Download report"))).bytes);
  for (const text of ["2,500", "silver"]) expect(html).toContain(text);

  await drop(page, "leads.csv", "name,plan\nAna,basic\nBo,silver\nCy,gold\n");
  await expect(page.getByLabel("Ranked list")).toContainText("Act on the first 2 of 3 rows");
  const showsList = async () => {
    await openScored(page);
    const rows = page.getByRole("table", { name: "Rows", exact: true }).getByRole("row");
    await expect(rows.nth(1)).toContainText(/Cy.*true.*plan = gold \(\+/);
    await expect(rows.nth(3)).toContainText(/Ana.*false.*plan = basic/);
  };
  await showsList();
  await expect(page.getByRole("heading", { name: "leads_ranked" })).toBeVisible();

  await page.goBack();
  await expect(page.getByLabel("File to rank")).toHaveValue("leads.csv");
  await studio.button("Register model").click();
  await studio.button("Register").click();
  await expect(page.getByText('Registered "sold", version 1.')).toBeVisible();
  await studio.button("Open as notebook").click();
  await page.getByRole("menuitem", { name: "In Python" }).click();
  await studio.runAll();
  await expect(page.getByRole("img", { name: /^Profit curve.*The peak is 8,333/ })).toBeAttached();
  await expect(page.locator(".grid").last()).toContainText("plan = gold (+");

  await studio.goTo("Models");
  await page.getByRole("link", { name: "sold" }).click();
  await expect(page.getByLabel("Score a file")).toContainText(
    'An action costs 7, and a row that is "yes" is worth 30.',
  );
  await page.getByLabel("File to score").selectOption("leads.csv");
  await page.getByLabel("Order").selectOption({ index: 1 });
  await expect(page.getByLabel("Score a file")).toContainText("Act on the first 2 of 3 rows");
  await showsList();
});
