import "@fontsource-variable/inter/wght.css";
import "@fontsource-variable/jetbrains-mono/wght.css";
import "./ui/tokens.css";
import "./ui/controls.css";
import "./ui/layout.css";
import "./shell/shell.css";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import { moveOldCharts } from "./data/old-charts.ts";
import { engines } from "./engines/engines.ts";
import { reportInterruptions } from "./notebook/report-interruptions.ts";
import { openLaunchedFiles } from "./offline/install.ts";
import { isolate } from "./offline/isolate.ts";
import { keepOfflineCopy } from "./offline/offline-copy.ts";
import { App } from "./shell/App.tsx";
import { warnOfPrivateWindow } from "./storage/private-window.ts";
import { dropRepeatedPresses } from "./ui/one-press.ts";

dropRepeatedPresses();

void isolate().then(() => {
  flushSync(() => createRoot(document.getElementById("root")!).render(<App />));
  void keepOfflineCopy(engines().ready);
  void warnOfPrivateWindow();
  void moveOldCharts();
  void reportInterruptions();
  openLaunchedFiles();
});
