import { AxeBuilder } from "@axe-core/playwright";
import { type Page, expect, test } from "@playwright/test";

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

/** The numbered steps of a journey. Each ends on a screen that is checked and pictured. */
export function stepsOn(page: Page) {
  let count = 0;
  return (name: string, act: () => Promise<unknown>) =>
    test.step(name, async () => {
      await act();
      await expectAccessible(page, `${String(++count).padStart(2, "0")} ${name}`);
    });
}
