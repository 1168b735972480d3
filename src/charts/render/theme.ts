import type { Config } from "vega-lite";

/** The colours of tokens.css that a chart uses. */
export interface Palette {
  isDark: boolean;
  text: string;
  muted: string;
  border: string;
  strong: string;
  accent: string;
  surface: string;
}

/** The light theme, for where there is no page to read it from. */
export const LIGHT: Palette = {
  isDark: false,
  text: "#1f1c19",
  muted: "#5f5953",
  border: "#e8e5e1",
  strong: "#d2cdc7",
  accent: "#dd6326",
  surface: "#ffffff",
};

/** After the accent, Okabe and Ito's colours, which colour-blind readers can tell apart. */
const SERIES = {
  light: ["#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#999999"],
  dark: ["#56b4e9", "#009e73", "#cc79a7", "#f0e442", "#0072b2", "#999999"],
};

export function configOf({ isDark, text, muted, border, strong, accent, surface }: Palette): Config {
  const guide = {
    labelColor: muted,
    labelFontSize: 12,
    titleColor: text,
    titleFontSize: 12,
    titleFontWeight: 500,
  } as const;
  return {
    background: "transparent",
    font: '"Inter Variable", system-ui, sans-serif',
    view: { stroke: null },
    title: {
      color: text,
      subtitleColor: muted,
      subtitlePadding: 5,
      fontSize: 14,
      fontWeight: 600,
      anchor: "start",
      offset: 16,
    },
    axis: {
      ...guide,
      gridColor: border,
      domainColor: strong,
      tickColor: strong,
      titlePadding: 10,
      labelPadding: 4,
    },
    legend: guide,
    header: { ...guide, labelColor: text },
    mark: { color: accent, tooltip: true },
    rule: { color: muted },
    text: { color: text },
    tick: { color: text },
    style: {
      guide: { color: text },
      halo: { stroke: surface, strokeWidth: 4, strokeJoin: "round" },
      inside: { color: "#111111" },
    },
    range: {
      category: [accent, ...SERIES[isDark ? "dark" : "light"]],
      heatmap: isDark ? ["#40281a", accent, "#ffe6cf"] : ["#fce8da", accent, "#6b2204"],
    },
  };
}

/** For a file that is read elsewhere: on white, in a font that every machine has. */
export function paperConfig(): Config {
  return { ...configOf(LIGHT), background: "white", padding: 8, font: "Helvetica, Arial, sans-serif" };
}
