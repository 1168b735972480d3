import { type ChartSettings, type ChartType, ROLES } from "./settings.ts";

const MEASURED: ChartType[] = ["bar", "line", "area", "pie", "heatmap"];
const GROUPED: ChartType[] = [...MEASURED, "box"];
const ALONG_AN_AXIS: ChartType[] = ["line", "area", "scatter", "histogram"];
const BUT_PIE: ChartType[] = [...ALONG_AN_AXIS, "bar", "box", "heatmap"];

/** The types of chart that have each setting. All have those that are not listed, apart from the columns. */
const TYPES_WITH: Partial<Record<keyof ChartSettings, ChartType[]>> = {
  aggregate: MEASURED,
  share: MEASURED,
  timeUnit: GROUPED,
  yTimeUnit: ["heatmap"],
  order: GROUPED,
  limit: ["bar", "pie", "box"],
  layout: ["bar", "area", "histogram"],
  bins: ["histogram"],
  min: BUT_PIE,
  max: BUT_PIE,
  xMin: ALONG_AN_AXIS,
  xMax: ALONG_AN_AXIS,
  labels: ["bar", "pie"],
  trend: ["bar", "line", "area", "scatter"],
  references: [...ALONG_AN_AXIS, "bar", "box"],
};

export function applies(setting: keyof ChartSettings, type: ChartType): boolean {
  if (setting === "y" || setting === "value" || setting === "color") return setting in ROLES[type];
  return TYPES_WITH[setting]?.includes(type) ?? true;
}

/** Whether a figure is shown as a length from zero, so that an axis without zero would mislead. */
export const startsAtZero = (type: ChartType) => type === "bar" || type === "area" || type === "histogram";
