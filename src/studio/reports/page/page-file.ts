import { formulasOf } from "../../../notebook/html/formulas.ts";
import { type Page, pageHtml } from "../../../reports/page/html.ts";

/** The whole HTML file of an exported report. */
export async function pageFile(page: Page): Promise<string> {
  return pageHtml((await import("virtual:report-page")).default, page, await formulasOf(page.texts));
}
