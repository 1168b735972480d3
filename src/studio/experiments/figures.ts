export { formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";

export function formatParam(value: unknown): string {
  if (value === undefined) return "–";
  return Array.isArray(value) ? `[${value.join(", ")}]` : String(value);
}
