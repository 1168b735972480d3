import { expectAccessible } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";

test("by keyboard alone: a notebook is made and run, its variables are listed, and an example runs apart", async ({
  studio,
  page,
}) => {
  const { keyboard } = page;
  async function tabTo(name: string | RegExp): Promise<void> {
    const target = page.getByRole("button", { name, exact: true }).and(page.locator(":focus"));
    for (let presses = 0; presses < 60 && (await target.count()) === 0; presses++)
      await keyboard.press("Tab");
    await expect(target).toBeFocused();
  }

  await studio.command("New TypeScript notebook");
  await expect(page.locator("textarea.inputarea")).toBeFocused();
  await keyboard.insertText('const few = spark.range(3); await few.write.json("mine"); const size = 3');
  await keyboard.press("Shift+Enter");
  await expect(studio.cell(1)).toHaveAttribute("data-status", "ok");

  await studio.command("Variables and tables");
  const panel = page.getByRole("complementary", { name: "Variables and tables" });
  await expect(panel.getByRole("listitem")).toHaveText(["few DataFrame", "size number3"]);
  await keyboard.press("Escape");
  await tabTo("Show few in a new cell");
  await keyboard.press("Enter");
  await expect(studio.output(3, "table")).toContainText("3 rows · 1 column");

  await keyboard.press("?");
  await expect(page.getByRole("dialog", { name: "Keyboard shortcuts" })).toContainText("Add a cell above");
  await keyboard.press("Escape");
  await expect(studio.cell(3)).toBeFocused();
  await expectAccessible(page, "notebook");

  await studio.command("DataFrame.groupBy");
  await expect(page.getByRole("heading", { name: "DataFrame.groupBy" })).toBeVisible();
  await tabTo("Run");
  await keyboard.press("Enter");
  await expect(page.locator('.example [data-output="text"]')).toContainText("+---");

  await studio.setSource(page.locator(".example"), 'spark.read.json("mine")');
  await keyboard.press("Control+Enter");
  await expect(page.locator('.example [data-output="error"]')).toContainText('"mine"');
  await keyboard.press("Escape");
  await expect(studio.button("Run")).toBeFocused();
});
