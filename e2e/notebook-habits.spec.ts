// What a Jupyter user does without thinking.
import { writeFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { expectAccessible } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { Studio, ipynb, textFile } from "./studio.ts";

const python = (source: string) => ({ language: "python" as const, source });
const markdown = (source: string) => ({ language: "markdown" as const, source });

async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) await page.keyboard.press(key);
}

async function enterSelectedCell(page: Page): Promise<void> {
  await page.locator(".notebook-cell[aria-current=true]").press("Enter");
  await expect(page.locator("textarea.inputarea:focus")).toBeAttached();
  await page.keyboard.press("ControlOrMeta+End");
}

/** As the editor shows it. */
const textOf = (studio: Studio, position: number) => studio.cell(position).locator(".view-lines");

/** Pastes a picture 40 pixels wide, as a file manager offers it: with its name as text. */
function pastePicture(page: Page): Promise<void> {
  return page.evaluate(async () => {
    const canvas = new OffscreenCanvas(40, 20);
    canvas.getContext("2d")!.fillRect(0, 0, 40, 20);
    const clipboardData = new DataTransfer();
    clipboardData.items.add(new File([await canvas.convertToBlob()], "my plot.png", { type: "image/png" }));
    clipboardData.setData("text/plain", "my plot.png");
    document.activeElement!.dispatchEvent(
      new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }),
    );
  });
}

test("maths, pasted pictures and links to headings work in the notebook, and in all that it is sent as", async ({
  studio,
  page,
  browser,
}, info) => {
  const fetched: string[] = [];
  page.on("request", (request) => fetched.push(request.url()));
  await studio.importCells([
    markdown("It costs $5 and $10. [To the end](#The-end)"),
    python("hidden_code = 1" + "\n".repeat(60)),
    markdown("## The end"),
  ]);
  await expect(studio.cell(1)).toContainText("It costs $5 and $10.");
  expect(fetched.filter((url) => /typeset|katex/i.test(url))).toEqual([]);

  await page.getByRole("link", { name: "To the end" }).click();
  await expect(page.getByRole("heading", { name: "The end" })).toBeInViewport();
  await expect(page).toHaveURL(/test\.ipynb$/);

  await enterSelectedCell(page);
  await page.keyboard.insertText("\nThe mean is $\\bar x$:\n$$\\frac{1}{n}\\sum_i x_i$$\n");
  await pastePicture(page);
  await expect(textOf(studio, 3)).toContainText("(attachment:my-plot.png)");
  // A picture leaves with its text, and comes back with it.
  await press(page, "ControlOrMeta+Z", "ControlOrMeta+Shift+Z", "Escape");

  async function expectWhole(reader: Page): Promise<void> {
    await expect(reader.locator(".katex")).toHaveCount(2);
    await expect(reader.getByAltText("my-plot.png")).toHaveJSProperty("naturalWidth", 40);
    const fonts = () =>
      reader.evaluate(() =>
        [...document.fonts].filter(({ status }) => status === "loaded").map(({ family }) => family),
      );
    await expect.poll(fonts).toContain("KaTeX_Math");
  }
  await studio.saved();
  await page.reload();
  await expectWhole(page);

  const { cells } = JSON.parse(
    String(await studio.downloadFrom(() => studio.chooseInMenu("Download .ipynb"))),
  );
  expect(cells[2].attachments).toEqual({ "my-plot.png": { "image/png": expect.stringMatching(/^iVBOR/) } });

  const html = await studio.downloadFrom(() => studio.chooseInMenu("Download HTML without code"));
  expect(String(html)).not.toContain("hidden_code");
  writeFileSync(info.outputPath("page.html"), html);
  const reader = await browser.newPage({ offline: true });
  await reader.goto(`file://${info.outputPath("page.html")}`);
  await expectWhole(reader);
  await reader.getByRole("link", { name: "To the end" }).click();
  await expect(reader.locator(":target")).toHaveText("The end");
  await reader.close();

  await studio.chooseInMenu("Share as a link");
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  const friend = await Studio.open(await browser.newPage(), link);
  await friend.button("Add to my notebooks").dblclick();
  await expectWhole(friend.page);
  await friend.goTo("Notebooks");
  await expect(friend.page.locator(".entries > li")).toHaveCount(1);
  await friend.page.close();
});

test("undo outlives rendering and other screens, and cells move between notebooks", async ({
  studio,
  page,
  context,
  site,
}) => {
  await studio.addFiles(textFile("other.ipynb", ipynb([python("here")])));
  await studio.importCells([markdown("Notes"), python("one"), python("two")]);
  await enterSelectedCell(page);
  await page.keyboard.insertText("Typo");
  await press(page, "Shift+Enter");
  await expect(studio.cell(1).locator(".markdown")).toHaveText("NotesTypo");
  await studio.edit(2);
  await page.keyboard.insertText("_more");
  await studio.goTo("Home");
  await expect(studio.cells).toHaveCount(0);
  await studio.openNotebook("test.ipynb");
  await studio.edit(2);
  await press(page, "ControlOrMeta+Z");
  await expect(textOf(studio, 2)).toHaveText("one");
  await press(page, "Escape", "k", "Enter", "ControlOrMeta+Z", "Escape");
  await expect(studio.cell(1).locator(".markdown")).toHaveText("Notes");

  await press(page, "b", "j", "m");
  await expect(studio.cell(3)).toHaveAttribute("data-language", "markdown");
  await press(page, "z");
  await expect(studio.cell(3)).toHaveAttribute("data-language", "python");
  await expect(studio.cells).toHaveCount(4);

  await press(page, "Shift+M");
  await expect(studio.cell(3)).toContainText(/one.*two/s);
  await studio.edit(3);
  await press(page, "Home", "Control+Shift+Minus", "Escape");
  await expect(studio.cells).toHaveText([/Notes/, /.*/, /one/, /two/]);

  await press(page, "Shift+ArrowUp", "ControlOrMeta+X");
  await expect(studio.cells).toHaveCount(2);
  await studio.openNotebook("other.ipynb");
  await expect(studio.cells).toHaveCount(1);
  await press(page, "ControlOrMeta+V");
  await expect(studio.cells).toHaveText([/here/, /one/, /two/]);
  await studio.saved();

  const later = await Studio.open(await context.newPage(), site);
  await later.openNotebook("test.ipynb");
  await later.cell(1).press("Shift+V");
  await expect(later.cells).toHaveText([/one/, /two/, /Notes/, /.*/]);
  await later.cell(2).press("z");
  await expect(later.cells).toHaveCount(2);
});

test("long lines wrap, Tab completes, and find and replace cross the cells", async ({ studio, page }) => {
  await studio.importCells([
    python(`trips = [${'"a long value", '.repeat(20)}last_word]`),
    markdown("About the trips"),
    python("\n".repeat(60) + "print(trips, roundtrips)"),
    "Math.flo",
  ]);
  await studio.edit(1);
  await expect(studio.cell(1).getByText("last_word")).toBeInViewport({ ratio: 1 });

  await press(page, "ControlOrMeta+F");
  await page.keyboard.type("trips");
  const status = page.getByRole("search").getByRole("status");
  await expect(status).toHaveText("1 of 4");
  await press(page, "Enter");
  await expect(studio.cell(2).locator(".found.shown")).toBeVisible();
  await press(page, "Enter");
  await expect(studio.cell(3).locator(".found.shown")).toBeInViewport();
  await expect(studio.cell(2).locator(".markdown")).toBeAttached();
  await studio.button("Whole words").click();
  await page.getByLabel("Replace with").fill("rides");
  await studio.button("Replace").click();
  await expect(status).toHaveText("1 of 2");
  await expectAccessible(page, "find and replace");
  await studio.button("Replace all").click();
  await press(page, "Escape");
  await expect(studio.cells).toContainText([/rides\s=/, /the rides/, /rides,\sroundtrips/]);
  await press(page, "z");
  await expect(studio.cells).toContainText([/trips\s=/, /the trips/, /rides,\sroundtrips/]);

  await studio.edit(4);
  await press(page, "Tab");
  await expect(page.locator(".suggest-widget.visible")).toContainText("floor");
  await press(page, "Tab");
  await expect(textOf(studio, 4)).toHaveText("Math.floor");
  await press(page, "Shift+Tab");
  await expect(page.locator(".monaco-hover:not(.hidden)")).toContainText("greatest integer");
});

test("History marks only what changed and keeps cells apart, and a double click acts once", async ({
  studio,
  page,
}) => {
  // Jupyter gave cells no ids before nbformat 4.5.
  const old = JSON.parse(ipynb(Array.from({ length: 20 }, (_, at) => python(`a = ${at}\nb = 2\nc = 3`))));
  for (const cell of old.cells) delete cell.id;
  await studio.addFiles(textFile("old.ipynb", JSON.stringify(old)));
  await studio.openNotebook("old.ipynb");
  await studio.setSource(2, "changed = 1");
  await studio.chooseInMenu("History");
  const shown = page.getByRole("group", { name: "Cells" }).locator("pre");
  await expect(shown).toHaveCount(20);
  await expect(shown.and(page.locator("[data-differs=true]"))).toHaveText([/^a = 1\s/]);
  expect(await shown.evaluateAll((all) => all.filter((one) => one.scrollHeight > one.clientHeight))).toEqual(
    [],
  );
  await studio.button("Restore").dblclick({ delay: 60 });
  await expect(studio.cell(2)).not.toContainText("changed");
  await studio.chooseInMenu("History");
  await expect(page.getByLabel("Version").getByRole("option")).toHaveCount(2);
  await press(page, "Escape");

  await studio.goTo("Notebooks");
  await studio.button("New notebook").dblclick();
  await expect(page.locator("textarea.inputarea")).toBeFocused();
  await studio.button("Add SQL cell").dblclick();
  await expect(studio.cells).toHaveCount(2);
  await studio.goTo("Notebooks");
  const rows = page.locator(".entries > li");
  await expect(rows).toHaveCount(2);

  // The second click comes when the other row has moved under the pointer.
  async function clickTwiceOnFirst(name: RegExp): Promise<void> {
    const buttons = page.getByRole("button", { name });
    await expect(buttons).toHaveCount(2);
    await buttons.first().click();
    await expect(buttons).toHaveCount(1);
    await buttons.hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await studio.saved();
    await page.reload();
    await expect(buttons).toHaveCount(1);
  }
  await clickTwiceOnFirst(/^Delete .*ipynb/);
  await page.getByRole("button", { name: /^Delete .*ipynb/ }).click();
  await expect(page.getByText("No notebooks yet")).toBeVisible();
  await studio.goTo("Storage");
  await clickTwiceOnFirst(/^Restore .*ipynb/);

  await studio.goTo("Reference");
  await page.getByLabel("Language").selectOption("typescript");
  await page.getByLabel("Search the reference").fill("left join");
  await press(page, "Enter");
  await expect(page.getByRole("heading", { name: "DataFrame.join" })).toBeVisible();
});
