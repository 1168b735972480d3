import type { View } from "vega";
import type { Config } from "vega-lite";
import { Handler } from "vega-tooltip";
import type { Spec } from "../../charts/builder/axes.ts";
import { configOf, paperConfig } from "../../charts/render/theme.ts";
import { readPicture, viewOf } from "../../charts/render/view.ts";
import { theme, themeColor } from "../shell/theme.ts";

export function themeConfig(): Config {
  const [text, muted, border, strong, accent, surface] = [
    "text",
    "muted",
    "border",
    "border-strong",
    "chart",
    "surface",
  ].map(themeColor);
  return configOf({ isDark: theme.get() === "dark", text, muted, border, strong, accent, surface });
}

/** Draws into `element`. Call `finalize` to free the drawing. */
export function drawChart(
  spec: Spec,
  width: number,
  element: HTMLElement,
  config = themeConfig(),
): Promise<View> {
  // The default tooltip would load an image that a row names.
  const tooltip = new Handler({ formatTooltip, disableDefaultStyle: true }).call;
  return viewOf(spec, width, config, { container: element, hover: true, tooltip });
}

/** Draws for a file that is read elsewhere. A `note` becomes part of the picture. */
export function drawForPaper<T>(
  spec: Spec,
  width: number,
  read: (view: View) => Promise<T>,
  note?: string,
): Promise<T> {
  return readPicture({ spec, note }, width, paperConfig(), read);
}

function formatTooltip(value: unknown, escape: (text: unknown) => string): string {
  const text = (item: unknown) => escape(item instanceof Date ? item.toJSON() : item);
  if (typeof value !== "object" || value === null || value instanceof Date) return text(value);
  const rows = Object.entries(value).map(([key, item]) => `<dt>${escape(key)}</dt><dd>${text(item)}</dd>`);
  return `<dl>${rows.join("")}</dl>`;
}
