import { withoutSecrets } from "../../workspace/remote/secrets.ts";
import { download } from "../workspace/workspace.ts";
import type { SharedPage } from "./html-page.ts";
import { reviewSecrets } from "./review-secrets.tsx";

/** Saves the page as `name`.html, once the user has seen any secrets in it. */
export async function downloadHtml(name: string, page: SharedPage): Promise<void> {
  const parts = [
    { place: "the title", content: [page.title, page.subtitle] },
    ...page.sections.map((content) => ({ place: content.place ?? `"${content.heading}"`, content })),
  ];
  const removed = await reviewSecrets(parts, "Download");
  if (!removed) return;
  const { htmlPage } = await import("./html-page.ts");
  download(`${name}.html`, new Blob([await htmlPage(withoutSecrets(page, removed))]));
}
