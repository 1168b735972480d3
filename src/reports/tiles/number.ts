// A headline number under the filters, with its change against an earlier period.
import { spanText } from "../../charts/builder/periods.ts";
import { exact, formatNumber } from "../../charts/numbers.ts";
import type { Answer } from "../cube/query.ts";
import { chosenSpans, isPeriod, periodAt, type Spans } from "../periods.ts";
import { type Asking, cutsTime, type PlannedFigure, type PlannedNumber } from "../planned.ts";
import type { Change, NumberResult } from "../results.ts";
import { isFar } from "../../charts/builder/request.ts";

export const NO_FIGURE = "–";

/** A group's figure, or NaN. A group with no rows has none of what can be counted or added up. */
export function figureAt({ measure, at }: PlannedFigure, answer: Answer, group: number): number {
  if (group >= 0 && group < answer.rows.length)
    return (at === undefined ? answer.rows : answer.figures[at])[group];
  return ["count", "distinct", "sum"].includes(measure.aggregate) ? 0 : NaN;
}

export function numberResult({ figure, query, compare }: PlannedNumber, asking: Asking): NumberResult {
  const { ask, chosen, keys, table } = asking;
  const whole = (own = chosen) => figureAt(figure, ask(query!, own), 0);
  if (!compare) return shown(figure, whole());

  const dates = table.fields.filter((field) => chosen[field.id] && cutsTime(field));
  if (dates.length === 0) {
    const answer = ask(compare.query);
    const spanKeys = Array.from(answer.codes[0], (code) => keys[compare.query.by[0]][code]);
    const [earlier, current] = [0, 1].map((key) => figureAt(figure, answer, spanKeys.indexOf(key)));
    return compared(figure, compare.spans, current, earlier);
  }

  // The chosen dates take the place of the latest period.
  const [{ id, dimension }] = dates;
  const [[start, ...others], { unit, column }] = [chosen[id], dimension];
  const isOnePeriod = dates.length === 1 && others.length === 0 && column === compare.comparison.column;
  if (!isOnePeriod || !isPeriod(unit) || typeof start !== "number" || isFar(start))
    return {
      ...shown(figure, whole()),
      period: "The chosen dates",
      note: "Only a single period is compared.",
    };
  const spans = chosenSpans(periodAt(start, unit), compare.coverage, { ...compare.comparison, unit });
  return compared(
    figure,
    spans,
    whole(),
    spans.earlier ? whole({ ...chosen, [id]: [spans.earlier[0]] }) : NaN,
  );
}

function shown({ format }: PlannedFigure, value: number): NumberResult {
  if (Number.isNaN(value)) return { kind: "number", value: null, text: NO_FIGURE, exact: "No value" };
  return { kind: "number", value, text: formatNumber(value, format), exact: exact(value) };
}

function compared(figure: PlannedFigure, spans: Spans, value: number, earlier: number): NumberResult {
  const result = { ...shown(figure, value), period: spanText(spans.current), note: spans.note };
  if (!spans.earlier || Number.isNaN(value)) return result;
  const earlierPeriod = spanText(spans.earlier);
  if (Number.isNaN(earlier)) return { ...result, note: `${earlierPeriod} has no value to compare with.` };
  const earlierText = formatNumber(earlier, figure.format);
  return { ...result, change: { ...changeOf(figure, value, earlier), earlier, earlierText, earlierPeriod } };
}

function changeOf(
  { format }: PlannedFigure,
  value: number,
  earlier: number,
): Pick<Change, "text" | "direction"> {
  const size = Math.abs(value - earlier);
  if (size <= 1e-12 * Math.abs(earlier)) return { text: "No change", direction: "none" };
  let text = formatNumber(size, format);
  if (format.style === "percent")
    text = `${formatNumber(100 * size, size >= 0.001 ? { decimals: 1 } : {})} points`;
  // A percentage of nothing, or across zero, would mean nothing.
  else if (earlier > 0 && value >= 0) text = formatNumber(size / earlier, { style: "percent" });
  return value > earlier ? { text: `+${text}`, direction: "up" } : { text: `−${text}`, direction: "down" };
}
