import { tableLabel } from "../../workspace/table-names.ts";
import type { Route } from "./routes.ts";
import { SCREENS } from "./screens.ts";

function nameOf({ screen, path }: Route): string | undefined {
  if (screen === "shared") return "Shared notebook";
  if (screen === "data" && path) return tableLabel(path);
  if (["notebooks", "reference"].includes(screen) && path) return path;
  return SCREENS.slice(1).find((known) => known.screen === screen)?.label;
}

/** The tab's title: what is open, or else the screen. */
export function titleOf(route: Route): string {
  const name = nameOf(route);
  return name ? `${name} · Kindling` : "Kindling: PySpark, reports and forecasts in your browser";
}
