import { AxeBuilder } from "@axe-core/playwright";
import { type Locator, type Page, expect, test } from "@playwright/test";

async function seriousFindings(page: Page): Promise<string[]> {
  const { violations } = await new AxeBuilder({ page })
    .options({ iframes: false, resultTypes: ["violations"] })
    .setLegacyMode()
    .analyze();
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) =>
      nodes.slice(0, 3).map(({ html, any }) => `${id}: ${html.slice(0, 160)} ${any[0]?.message ?? ""}`),
    );
}

/** What only a pointer can use, and charts with no text in their place. */
function outOfReach(page: Page): Promise<string[]> {
  return page.evaluate(() => {
    const isClicked = (element: Element) =>
      Object.entries(element).some(
        ([key, props]) => key.startsWith("__reactProps") && (props.onClick || props.onPointerDown),
      );
    // Arrow keys or listed shortcuts reach what is inside these.
    const ownKeys =
      '[role="tablist"], [role="menu"], [role="listbox"], .editor, .add-cell.between, [aria-current="false"] .result-name';
    const controls = [...document.querySelectorAll<HTMLElement>("body *")].filter(
      (element) => isClicked(element) || element.matches("a[href], button, input, select, summary"),
    );
    return [
      ...controls.filter(
        (element) =>
          element.checkVisibility() &&
          element.tabIndex < 0 &&
          !element.closest(ownKeys) &&
          !element.querySelector("a[href], button, input"),
      ),
      ...[...document.querySelectorAll(":is(svg, canvas).marks")].filter(
        (chart) => (chart.closest('[role="img"]')?.getAttribute("aria-label") ?? "").length < 20,
      ),
    ].map((element) => element.outerHTML.slice(0, 160));
  });
}

/** Checks what is on screen in both themes, and keeps a picture of each with the test's results. */
export async function expectAccessible(page: Page, name: string): Promise<void> {
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(page.locator("html")).toHaveAttribute("data-theme", colorScheme);
    // Colours are measured as they are at rest.
    await expect(page.locator('main :is(.loading, [aria-busy="true"], [data-stale="true"])')).toHaveCount(0);
    expect.soft(await seriousFindings(page), `${name}, ${colorScheme}`).toEqual([]);
    await page.screenshot({ path: test.info().outputPath(`${name} (${colorScheme}).png`) });
  }
  expect.soft(await outOfReach(page), name).toEqual([]);
}

/** Controls past the window's sides, text that is cut off there, and text too small or too squeezed to read. */
function unfitForPhone(page: Page): Promise<string[]> {
  return page.evaluate(() => {
    const isOutside = ({ left, right }: DOMRect) => left < -1 || right > innerWidth + 1;
    /** A wide table, diagram or piece of code may scroll sideways in a box that fits. */
    const scrollsInBox = (element: Element) => {
      const wide = element.closest('table, [role="table"], [role="grid"], pre, .editor, .plan-graph, .katex');
      for (let box = wide; box && !box.matches("main, dialog"); box = box.parentElement)
        if (
          box.matches(".editor") ||
          (box.scrollWidth > box.clientWidth && /auto|scroll/.test(getComputedStyle(box).overflowX))
        )
          return !isOutside(box.getBoundingClientRect());
      return false;
    };
    const hasText = (element: Element) =>
      [...element.childNodes].some((node) => node instanceof Text && node.data.trim());
    const scope = document.querySelector("dialog[open]") ?? document.body;
    const unfit = [
      ...scope.querySelectorAll("*:not(svg *, .katex *, .visually-hidden, .monaco-aria-container *)"),
    ].filter((element) => {
      const isControl = element.matches("a[href], button, input, select, textarea, summary, [role=menuitem]");
      if (!(isControl || hasText(element)) || !element.checkVisibility()) return false;
      if (hasText(element) && parseFloat(getComputedStyle(element).fontSize) < 11) return true;
      const isProse = element.matches("p:not(table *)") && element.textContent.length > 80;
      if (isProse && !element.matches(".truncate") && element.getBoundingClientRect().width < 180)
        return true;
      return isOutside(element.getBoundingClientRect()) && !scrollsInBox(element);
    });
    const sliding = [...document.querySelectorAll("html, main, dialog[open], .notebook-scroll")].filter(
      (box) => box.scrollWidth > box.clientWidth + 1,
    );
    return [...unfit.slice(0, 6), ...sliding].map((element) => element.outerHTML.slice(0, 160));
  });
}

export async function expectFitsPhone(page: Page, name: string): Promise<void> {
  const usual = page.viewportSize()!;
  await page.setViewportSize({ width: 390, height: 800 });
  // Charts and editors take a moment to follow their boxes.
  await expect
    .configure({ soft: true })
    .poll(() => unfitForPhone(page), { message: `${name}, at 390 px`, timeout: 5000 })
    .toEqual([]);
  await page.screenshot({ path: test.info().outputPath(`${name} (phone).png`) });
  await page.setViewportSize(usual);
}

/** Presses Tab until the control has the focus. Each stop on the way must be in sight, and show that it has it. */
export async function tabTo(control: Locator): Promise<void> {
  await expect(control).toBeEnabled();
  const [{ keyboard }, handle] = [control.page(), (await control.elementHandle())!];
  for (let presses = 0; presses < 150; presses++) {
    const { key, fault } = await handle.evaluate((target, isFirst) => {
      const focused = document.activeElement!;
      const marked = [focused, focused.parentElement, focused.closest(".notebook-cell")].some((element) => {
        const style = element && getComputedStyle(element);
        return style && (style.outlineStyle !== "none" || style.boxShadow !== "none");
      });
      const hasCaret = focused.matches(
        "body, main, textarea, input:not([type]), [type=text], [type=search], .notebook-cell",
      );
      const { top, bottom } = focused.getBoundingClientRect();
      const isFine = isFirst || hasCaret || (marked && bottom > 0 && top < innerHeight);
      const isBefore = focused.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_PRECEDING;
      return {
        key:
          focused === target
            ? undefined
            : focused.closest(".monaco-editor")
              ? "Escape"
              : isBefore
                ? "Shift+Tab"
                : "Tab",
        fault: isFine ? undefined : focused.outerHTML.slice(0, 160),
      };
    }, presses === 0);
    expect.soft(fault, "The focus can be seen").toBeUndefined();
    if (!key) return;
    await keyboard.press(key);
  }
  throw new Error(`The Tab key does not reach ${control}.`);
}

/** Presses an arrow key until the tab or the item of a menu has the focus. */
export async function arrowTo(item: Locator, arrow: string): Promise<void> {
  const page = item.page();
  for (let presses = 0; presses < 20; presses++) {
    if (await item.evaluate((element) => element === document.activeElement)) return;
    const before = await page.evaluateHandle(() => document.activeElement);
    await page.keyboard.press(arrow);
    await page.waitForFunction((earlier) => document.activeElement !== earlier, before);
  }
  throw new Error(`${arrow} does not reach ${item}.`);
}

/** Works a button, link or tab by keyboard alone. */
export async function press(control: Locator, key = "Enter"): Promise<void> {
  if ((await control.getAttribute("role")) === "tab") {
    await tabTo(control.locator('xpath=../*[@aria-selected="true"]'));
    await arrowTo(control, "ArrowRight");
  } else await tabTo(control);
  await control.page().keyboard.press(key);
}

/** The numbered steps of a journey. Each ends on a screen that is checked and pictured. */
export function stepsOn(page: Page, { alsoOnPhone = false } = {}) {
  let count = 0;
  return (title: string, act: () => Promise<unknown>) =>
    test.step(title, async () => {
      await act();
      const name = `${String(++count).padStart(2, "0")} ${title.replace("?", "")}`;
      if (alsoOnPhone) await expect(page.locator(".working")).toHaveCount(0);
      await expectAccessible(page, name);
      if (alsoOnPhone) await expectFitsPhone(page, name);
    });
}
