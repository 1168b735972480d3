import type { SharedPage } from "../../notebook/html/html-page.ts";
import { pageSecrets } from "../../notebook/html/page-secrets.ts";
import { leftOut, withoutSecrets } from "../../workspace/remote/secrets.ts";
import { download } from "../workspace/workspace.ts";
import { askWhichToKeep } from "./review-secrets.tsx";

/** Saves the page as `name`.html, once the user has seen any secrets in it. */
export async function downloadHtml(name: string, page: SharedPage): Promise<void> {
  const secrets = pageSecrets(page);
  const kept = await askWhichToKeep(secrets, "Download");
  if (!kept) return;
  const { htmlPage } = await import("../../notebook/html/html-page.ts");
  download(`${name}.html`, new Blob([await htmlPage(withoutSecrets(page, leftOut(secrets, kept)))]));
}
