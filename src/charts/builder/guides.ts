// Reference lines and trend lines.
import { formatNumber, type NumberFormat } from "../numbers.ts";
import { rangeOf, type Spec } from "./axes.ts";
import { total } from "./levels.ts";
import type { Range } from "./request.ts";
import type { Reference } from "./settings.ts";

export interface Guide {
  level: number;
  text: string;
}

const roughly = (value: number) => (Math.abs(value) >= 1000 ? Math.round(value) : value);

/** `mean` is what a line at "mean" stands for, and `meanName` what it is called. */
export function guidesOf(
  references: Reference[] = [],
  format: NumberFormat,
  mean: number,
  meanName = "Mean",
): Guide[] {
  return references.flatMap(({ value, label }) => {
    const level = value === "mean" ? mean : value;
    const figure = formatNumber(value === "mean" ? roughly(mean) : level, format);
    const name = label || (value === "mean" ? meanName : "");
    return Number.isFinite(level) ? { level, text: [name, figure].filter(Boolean).join(": ") } : [];
  });
}

/** Rules across the view, at places on the axis `on`. They have data of their own, so each panel has them. */
export function guideLayers(guides: Guide[], on: "x" | "y"): Spec[] {
  if (guides.length === 0) return [];
  const [data, place] = [{ values: guides }, { [on]: { field: "level", type: "quantitative" } }];
  const end = on === "y" ? { x: "width", align: "right", dy: -4 } : { y: 0, align: "center", dy: -3 };
  const label = {
    type: "text",
    baseline: "bottom",
    fontSize: 11,
    fontWeight: 500,
    tooltip: false,
    aria: false,
    ...end,
  };
  const encoding = { ...place, text: { field: "text" } };
  return [
    {
      data,
      mark: {
        type: "rule",
        style: "guide",
        strokeDash: [5, 4],
        strokeWidth: 1.5,
        tooltip: false,
        aria: false,
      },
      encoding: place,
    },
    { data, mark: { ...label, style: "halo" }, encoding },
    { data, mark: label, encoding },
  ];
}

/** A least-squares line, and the stretch of x that it was fitted to. */
export interface Fit extends Range {
  slope: number;
  meanX: number;
  meanY: number;
}

export function fitOf(points: readonly (readonly [x: number, y: number])[]): Fit | undefined {
  const [meanX, meanY] = [0, 1].map((side) => total(points, (point) => point[side]) / points.length);
  const slope =
    total(points, ([x, y]) => (x - meanX) * (y - meanY)) / total(points, ([x]) => (x - meanX) ** 2);
  // Any two points lie on a line.
  if (points.length < 3 || !Number.isFinite(slope)) return undefined;
  return { slope, meanX, meanY, ...rangeOf(points.map(([x]) => x)) };
}

export const fitted = ({ slope, meanX, meanY }: Fit, x: number) => meanY + slope * (x - meanX);

export const TREND_MARK = {
  type: "line",
  strokeDash: [2, 3],
  strokeWidth: 2,
  strokeCap: "round",
  clip: true,
  tooltip: false,
  aria: false,
};

/** `per` is one step along x, such as a day, with its length. */
export function trendNote(fits: Fit[], format: NumberFormat, per: { name: string; length: number }): string {
  if (fits.length === 0) return "A trend line needs at least three points.";
  if (fits.length > 1) return "The dotted lines are least-squares trends.";
  const change = fits[0].slope * per.length;
  const isShare = format.style === "percent";
  const size = isShare
    ? `${formatNumber(100 * Math.abs(change))} points`
    : formatNumber(Math.abs(change), { ...format, decimals: Math.abs(change) >= 100 ? 0 : undefined });
  return `The dotted line is a least-squares trend: ${change < 0 ? "−" : "+"}${size} per ${per.name}.`;
}
