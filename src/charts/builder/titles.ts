// The names that a chart gives itself and its axes, where the user gave none.
import { isCode, wordsIn } from "../numbers.ts";
import { isRepeating } from "./periods.ts";
import type { Dimension, Measure } from "./request.ts";
import { type ChartSettings, ROLES, SHARE_TESTS, TIME_UNITS } from "./settings.ts";

const LEADS = {
  sum: "total",
  mean: "mean",
  median: "median",
  min: "lowest",
  max: "highest",
  distinct: "distinct",
};
type Lead = keyof typeof LEADS;
const SPELLINGS: Record<string, Lead> = { total: "sum", avg: "mean", average: "mean" };
const AGGREGATED = /^(sum|avg|mean|median|min|max|distinct)(?:_(.+)|\((.+)\))$/;

/** A name from code, such as `trip_distance` or `meanTip` or `CreditScore`, as words. Any other stays as the user wrote it. */
function asWords(name: string): string {
  if (/^count\((1|\*)\)$/.test(name)) return "count";
  const [, lead, ...inner] = AGGREGATED.exec(name) ?? [];
  if (lead) return led(SPELLINGS[lead] ?? (lead as Lead), inner[0] ?? inner[1]);
  if (!/^\p{L}[\p{L}\d_]*$/u.test(name)) return name;
  const isCamel = /^\p{L}\p{Ll}+\p{Lu}/u.test(name);
  const parted = isCamel
    ? name
        .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ")
        .replace(/(?<!\p{L})\p{Lu}(?=\p{Ll})/gu, (capital) => capital.toLowerCase())
    : name;
  return parted.replace(/_+/g, " ").trim();
}

/** The aggregate that a column's name says it already is. */
function leadOf(name: string): Lead | undefined {
  const [first = ""] = wordsIn(name);
  return Object.hasOwn(SPELLINGS, first)
    ? SPELLINGS[first]
    : Object.hasOwn(LEADS, first)
      ? (first as Lead)
      : undefined;
}

function led(aggregate: Lead, name: string): string {
  const [words, already] = [asWords(name), leadOf(name)];
  if (already === aggregate || (aggregate === "sum" && /^count$/i.test(words))) return words;
  const isTwice = already !== undefined && already !== "sum";
  return isTwice
    ? `${aggregate === "sum" ? "sum" : LEADS[aggregate]} of ${words}`
    : `${LEADS[aggregate]} ${words}`;
}

/** "pH" and "a.b" keep their case. */
const capitalised = (text: string) =>
  text.replace(/^\p{Ll}(?=\p{Ll}*( |$))/u, (first) => first.toUpperCase());

export const columnTitle = (name: string) => capitalised(asWords(name));

export const isMean = (name: string) => leadOf(name) === "mean" || leadOf(name) === "median";

const LEVEL =
  /^(rate|ratio|share|pct|percent|percentage|price|age|temp|temperature|score|rating|speed|lat|latitude|lon|longitude)$/;

/** The aggregate that most likely makes sense for a column of numbers. */
export function likelyAggregate(name: string): NonNullable<ChartSettings["aggregate"]> {
  const already = leadOf(name);
  if (already === "min" || already === "max") return already;
  if (isMean(name) || (already !== "sum" && wordsIn(name).some((word) => LEVEL.test(word)))) return "mean";
  return isCode(name) ? "distinct" : "sum";
}

/** `isPlain` says that no group has more than one row, so that nothing was aggregated. */
export function measureTitle({ aggregate, column, share }: Measure, isPlain = false): string {
  if (aggregate === "count" || column === undefined) return "Rows";
  if (aggregate !== "share")
    return isPlain && aggregate !== "distinct" ? columnTitle(column) : capitalised(led(aggregate, column));
  const test = share && share.test !== "is" ? ` ${SHARE_TESTS[share.test].toLowerCase()}` : "";
  const value = share?.test === "missing" ? "" : ` ${share?.value ?? "…"}`;
  return `Share where ${asWords(column)} is${test}${value}`;
}

export function dimensionTitle({ column, by, unit }: Dimension): string {
  const [title, name] = [columnTitle(column), unit && by === "time" && TIME_UNITS[unit].toLowerCase()];
  return name && title.toLowerCase() !== name ? `${title} (${name})` : title;
}

/** What the settings measure. Without an aggregate, numbers are added up and anything else is counted. */
export function measureOf(settings: ChartSettings, isNumber = true): Measure {
  const { type, x, y, value, aggregate, share, references } = settings;
  if (type === "box") return { aggregate: "median", column: y };
  if (type === "histogram" && references?.some((line) => line.value === "mean"))
    return { aggregate: "mean", column: x };
  const column = type === "heatmap" ? value : ROLES[type].y?.measures && y;
  if (column === undefined) return { aggregate: "count" };
  if (aggregate === "share") return { aggregate, column, share };
  return { aggregate: aggregate ?? (isNumber ? "sum" : "distinct"), column };
}

/** The chart's own title, or one that says what it shows. A drawn chart knows its time unit and its measure better. */
export function chartTitle(
  settings: ChartSettings,
  measured = measureTitle(measureOf(settings)),
  unit = settings.timeUnit,
): string {
  const { type, title, x, y, color, facet, yTimeUnit } = settings;
  if (title) return title;
  const named = (name: string | undefined, own?: typeof unit) =>
    name !== undefined &&
    (own ? TIME_UNITS[own].toLowerCase().replace(isRepeating(own) ? " the" : "", "") : asWords(name));
  const splits = [named(ROLES[type].color && color), named(facet)];
  const by = (lead: string, ...names: (string | false)[]) => {
    const all = [...new Set([...names, ...splits])].filter((name) => name !== false);
    if (all.length === 0) return lead;
    return `${lead}${lead.startsWith("Share where") ? "," : ""} by ${[all.slice(0, -1).join(", "), all.at(-1)].filter(Boolean).join(" and ")}`;
  };
  if (type === "histogram") return by(`Distribution of ${asWords(x ?? "values")}`);
  if (type === "scatter") return by(`${columnTitle(y ?? "y")} against ${asWords(x ?? "x")}`);
  if (type === "box") return by(settings.yTitle || columnTitle(y ?? "values"), named(x, unit));
  if (type === "heatmap") return by(settings.legendTitle || measured, named(x, unit), named(y, yTimeUnit));
  return by(settings.yTitle || measured, named(x, unit));
}
