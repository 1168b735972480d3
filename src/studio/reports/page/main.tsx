// The entry of an exported report, which computes from the figures in its own file.
import "../../ui/tokens.css";
import "../../ui/controls.css";
import "../../ui/layout.css";
import "./page.css";
import { createRoot } from "react-dom/client";
import type { PageFormulas } from "../../../notebook/html/formulas.ts";
import { openPage } from "../../../reports/page/open-page.ts";
import { Formulas } from "../view/formulas.ts";
import { ExportedReport } from "./ExportedReport.tsx";

const formulas = new Map(JSON.parse(document.getElementById("formulas")!.textContent) as PageFormulas);

function inOrder(markdown: string) {
  let next = 0;
  return () => formulas.get(markdown)![next++];
}

const root = document.getElementById("root")!;
root.hidden = true;
void openPage(document.getElementById("figures")!.textContent)
  .then((page) =>
    createRoot(root).render(
      <Formulas value={inOrder}>
        <ExportedReport page={page} />
      </Formulas>,
    ),
  )
  .finally(() => (root.hidden = false));
