// The entry of an exported report, which computes from the figures in its own file.
import "../../ui/tokens.css";
import "../../ui/controls.css";
import "../../ui/layout.css";
import "./page.css";
import { createRoot } from "react-dom/client";
import { openPage } from "../../../reports/page/open-page.ts";
import { ExportedReport } from "./ExportedReport.tsx";

const root = document.getElementById("root")!;
root.hidden = true;
void openPage(document.getElementById("figures")!.textContent)
  .then((page) => createRoot(root).render(<ExportedReport page={page} />))
  .finally(() => (root.hidden = false));
