// The finding in plain sentences.
import { short } from "../charts/chart.ts";
import { countOf, listNames } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import type { Figures } from "./figures.ts";
import type { Measure } from "./measure.ts";
import { type Division, type Part, type Totals, valueOf } from "./parts.ts";
import { dayLabel } from "./periods.ts";
import type { Reason, Rows } from "./read-rows.ts";
import type { Sides } from "./sides.ts";

export interface Story extends Division {
  measure: Measure;
  sides: Sides;
  figures: Figures;
  isReal: boolean;
  table: Pick<Rows, "leftOut" | "isSample" | "panel" | "dimensions">;
}

const REASONS: Record<Reason, (isPeriods: boolean) => string> = {
  id: () => "as ids or free text",
  measure: () => "as copies or parts of the measure",
  side: (isPeriods) => `as copies of the ${isPeriods ? "period" : "group"}`,
};

const FEWEST_ROWS = 12;

const capital = (text: string) => text[0].toUpperCase() + text.slice(1);
const whole = (count: number) => count.toLocaleString("en-US");
const meanOf = ({ total, rows }: Totals) => total / rows;

function percentText(share: number): string {
  const size = Math.abs(100 * share);
  return `${size.toLocaleString("en-US", size < 1 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: size < 100 ? 1 : 0 })}%`;
}

/** Undefined from a base of zero or less, where a percentage misleads. */
function growthText(before: number, after: number): string | undefined {
  const growth = after / before - 1;
  if (!(before > 0 && after >= 0)) return undefined;
  return Math.abs(growth) < 5e-5 ? "0%" : `${growth < 0 ? "−" : "+"}${percentText(growth)}`;
}

/** Such as "in March 2025" or "where plan is Pro". */
function placeOf({ by, pair }: Sides, side: number): string {
  const { period, label } = pair[side];
  if (!period) return `where ${side === 0 ? by.name : "it"} is ${label}`;
  return `${period.first === period.last ? "on" : label.includes("–") ? "during" : "in"} ${label}`;
}

export function sideLabels({ by, pair }: Sides): string[] {
  return pair.map(({ period, label }) => (period ? label : `${by.name} is ${label}`));
}

export function titleOf({ measure, sides: { by, pair } }: Story): string {
  const [before, after] = pair.map(({ label }) => label);
  return `${capital(measure.name)}, ${pair[0].period ? `${before} to ${after}` : `by ${by.name}: ${before} to ${after}`}`;
}

function headline({ measure, sides, figures, before, after }: Story): string {
  const [name, from, to] = [
    capital(measure.name),
    figures.plain(figures.before),
    figures.plain(figures.after),
  ];
  const [first, second] = [placeOf(sides, 0), placeOf(sides, 1)];
  if (figures.change === 0) return `${name} is ${from} both ${first} and ${second}.`;
  const growth =
    measure.kind === "share" ? undefined : growthText(valueOf(before, measure), valueOf(after, measure));
  const change = `${figures.signed(figures.change)}${growth ? ` (${growth})` : ""}`;
  if (!sides.pair[0].period) return `${name} is ${from} ${first}, and ${to} ${second}: ${change}.`;
  return `${name} ${figures.change > 0 ? "rose" : "fell"} from ${from} ${first} to ${to} ${second}: ${change}.`;
}

function calendarSentence({ sides: { calendar, pair } }: Story, amount: string): string {
  const [before, after] = calendar!.days;
  const what =
    before === after
      ? "The periods have different days of the week"
      : `${pair[1].label} has ${countOf(after, "day")}${calendar!.hasGaps ? " with rows" : ""} against ${whole(before)}`;
  return `${what}, so the calendar alone makes ${amount}. The other parts allow for that.`;
}

function extremesSentence({ measure, sides }: Story, { before, after }: Part, amount: string): string {
  const rows = before.rows + after.rows;
  const place =
    before.rows > 0 && after.rows > 0
      ? ""
      : ` ${placeOf(sides, +(after.rows > 0)).replace(" it ", ` ${sides.by.name} `)}`;
  const size = `${measure.column!.name} ${rows === 1 ? "of" : "averaging"} ${short((before.total + after.total) / rows)}`;
  return `Just ${countOf(rows, "row")}${place}, with an extreme ${size}, make${rows === 1 ? "s" : ""} ${amount}. Check that ${rows === 1 ? "it is" : "they are"} right.`;
}

/** What happened in a segment of a count or a sum. */
function totalStory({ measure, figures, parts }: Story, { before, after }: Part): string {
  const [from, to] = [before, after].map(({ total }) => figures.level(total));
  const rest = parts.at(-1)!;
  const [own, others] = [{ before, after }, rest].map((part) =>
    growthText(part.before.weighted.total, part.after.total),
  );
  const course = `${measure.name} ${from === to ? `stayed at ${from}` : `went from ${from} to ${to}`}`;
  if (!own || !others) return course;
  return `${course}: ${own}${parts[0].kind === "calendar" ? " a day" : ""}, against ${others} in all other rows`;
}

/** The same of a mean or a share. */
function meanStory(story: Story, { before, after, mix, rate, cause }: Part): string {
  const { measure, figures, parts } = story;
  const course = (part: Pick<Part, "before" | "after">) =>
    `from ${figures.level(meanOf(part.before))} to ${figures.level(meanOf(part.after))}`;
  const rest = parts.at(-1)!;
  const shares = `the rows went from ${percentText(before.rows / story.before.rows)} to ${percentText(after.rows / story.after.rows)} of all`;
  const isMix = cause!.kinds.includes("mix") || Math.abs(mix) > Math.abs(rate);
  if (cause!.kinds.some((kind) => kind !== "mix"))
    return `${measure.kind === "share" ? "that share" : measure.name} went ${course({ before, after })}, and in all other rows ${course(rest)}${isMix ? `. Also, ${shares}` : ""}`;
  const overall = (part: Pick<Part, "before" | "after">) =>
    figures.level((part.before.total + part.after.total) / (part.before.rows + part.after.rows));
  const [own, others] = [overall({ before, after }), overall(rest)];
  return measure.kind === "share"
    ? `${shares}, and ${measure.column!.name} is ${measure.equals} in ${own} of them, against ${others} of the others`
    : `${shares}, and their ${measure.name} is ${own}, against ${others} for the others`;
}

function splitText({ measure, figures, table }: Story, { mix, rate }: Figures["parts"][number]): string {
  if (mix === 0 || rate === 0 || (table.panel && !measure.isMean)) return "";
  const [ofMix, ofRate] = measure.isMean ? ["the mix", "the rate"] : ["the number of rows", "their mean"];
  return `: ${figures.bare(mix)} from ${ofMix} and ${figures.bare(rate)} from ${ofRate}`;
}

function causeSentence(story: Story, part: Part, shown: Figures["parts"][number]): string {
  const { measure, figures, sides } = story;
  const { before, after, label, overlaps } = part;
  const makes = `That makes ${figures.signed(shown.change)}${splitText(story, shown)}.`;
  const start = overlaps ? "Of the remaining rows, where" : "Where";
  if (before.rows > 0 && after.rows > 0)
    return `${start} ${label}, ${(measure.isMean ? meanStory : totalStory)(story, part)}. ${makes}`;
  const [side, own] = after.rows > 0 ? [1, after] : [0, before];
  const state = sides.pair[0].period
    ? side
      ? "are new"
      : "are gone"
    : `occur only where ${sides.by.name} is ${sides.pair[side].label}`;
  const mean = measure.isMean ? `, with a ${measure.kind} of ${figures.level(meanOf(own))}` : "";
  return `${start} ${label}, the rows ${state}: ${whole(own.rows)} of them${mean}. ${makes}`;
}

/** Days with far more or fewer rows than usual, if they make much of a change in a count or a sum. */
function oddSentence({ measure, sides: { oddDays }, before, after }: Story): string | false {
  const missed = sum(oddDays.map(({ rows, usual }) => Math.abs(rows - usual)));
  const texts = oddDays.map(
    ({ day, rows, usual }) =>
      `${dayLabel(day)} has ${countOf(rows, "row")}, where that weekday usually has ${whole(usual)}`,
  );
  return (
    !measure.isMean &&
    missed > Math.abs(after.rows - before.weighted.rows) / 10 &&
    `${oddDays.length === 1 ? "One day is" : "Some days are"} out of line: ${texts.join("; ")}.`
  );
}

function restSentence(story: Story, shown: Figures["parts"][number]): string {
  const { figures, parts, isReal, table, sides } = story;
  const noun = sides.pair[0].period ? "change" : "difference";
  if (parts.some(({ kind }) => kind === "cause"))
    return `All other rows together make ${figures.signed(shown.change)}.`;
  if (table.dimensions.length === 0) return "No column is left to cut the rows by, so no cause can be named.";
  if (shown.change === 0 || oddSentence(story)) return "No segment stands out.";
  if (story.before.rows + story.after.rows < FEWEST_ROWS)
    return "There are too few rows to tell a cause from chance.";
  const subject = parts.length > 1 ? `the other ${figures.signed(shown.change)}` : `the ${noun}`;
  if (!isReal) return `No segment stands out, and chance alone could explain ${subject}.`;
  const split = splitText(story, shown);
  return `No segment stands out: as far as these rows can tell, ${subject} is spread evenly${split.replace(":", ", with")}.`;
}

/** Simpson's paradox: the whole moves against every one of its parts. */
function paradoxSentence({ measure, figures, parts, isReal }: Story): string | false {
  const way = Math.sign(figures.change);
  const own = parts.filter(({ kind }) => kind === "cause" || kind === "rest");
  const within = own.reduce((total, { rate }) => total + rate, 0);
  const isClear =
    Math.abs(within) > Math.abs(own.reduce((total, { mix, rate }) => total + mix + rate, 0)) / 10;
  const isOpposed =
    own.some(({ cause }) => cause?.kinds.includes("mix")) && own.every(({ rate }) => rate * way <= 0);
  return (
    measure.isMean &&
    isReal &&
    way !== 0 &&
    isOpposed &&
    isClear &&
    `The mix of rows is the whole reason: within each part, it went ${way > 0 ? "down" : "up"}. This is Simpson's paradox.`
  );
}

export function summaryOf(story: Story): string[] {
  const { parts, figures } = story;
  const sentences = parts.map((part, at) => {
    const amount = figures.signed(figures.parts[at].change);
    if (part.kind === "calendar") return calendarSentence(story, amount);
    if (part.kind === "extremes") return extremesSentence(story, part, amount);
    return part.kind === "cause"
      ? causeSentence(story, part, figures.parts[at])
      : restSentence(story, figures.parts[at]);
  });
  return [headline(story), paradoxSentence(story), ...sentences, oddSentence(story)].filter(
    (sentence) => sentence !== false,
  );
}

/** What any reader should bear in mind. */
export function notesOf({ measure, sides, parts, missing }: Story): string[] {
  const hasCause = parts.some(({ kind }) => kind === "cause");
  return [
    ...sides.notes,
    parts.some(({ overlaps }) => overlaps) && "A row that fits two segments counts in the first.",
    hasCause && measure.isMean && "The mix is a segment's share of the rows, and the rate is its own figure.",
    missing.some((rows) => rows > 0) &&
      `Rows with no ${measure.column!.name} do not count: ${whole(missing[0])} ${placeOf(sides, 0)}, and ${whole(missing[1])} ${placeOf(sides, 1)}.`,
    hasCause && "A segment shows where the difference lies, which may not be what brought it about.",
  ].filter((note) => typeof note === "string");
}

/** How the search went, for the analyst. */
export function methodOf({ sides, table }: Story): string[] {
  const leftOut = Object.entries(REASONS).flatMap(([reason, words]) => {
    const names = [...table.leftOut].flatMap(([name, own]) => (own === reason ? name : []));
    return names.length > 0
      ? `Not tried, ${words(Boolean(sides.pair[0].period))}: ${listNames(names, 8)}.`
      : [];
  });
  return [
    table.panel && "The rows look like totals, so each is set against its like on the other side.",
    ...leftOut,
    table.isSample && "Segments were sought in a sample. The figures are from all rows.",
  ].filter((note) => typeof note === "string");
}

export function tableOf({ measure, sides, figures, parts, before, after }: Story) {
  const hasSplit = measure.kind !== "count";
  const level = (side: Totals) => figures.level(valueOf(side, measure));
  const line = (
    label: string,
    own: Pick<Part, "before" | "after"> | undefined,
    changes: (number | undefined)[],
  ) => [
    label,
    ...(own ? [level(own.before), level(own.after)] : ["", ""]),
    ...(hasSplit ? [own ? `${whole(own.before.rows)} → ${whole(own.after.rows)}` : ""] : []),
    ...changes.slice(hasSplit ? 0 : 2).map((figure) => (figure === undefined ? "" : figures.bare(figure))),
  ];
  const add = (key: "mix" | "rate") => figures.parts.reduce((total, part) => total + part[key], 0);
  const split = measure.isMean ? ["From mix", "From rate"] : ["From rows", "From mean"];
  return {
    label: "Parts",
    head: [
      "Part",
      ...sides.pair.map(({ label }) => label),
      ...(hasSplit ? ["Rows", ...split] : []),
      measure.kind === "share" ? "Points" : "Change",
    ],
    rows: [
      ...parts.map((part, at) => {
        const { mix, rate, change } = figures.parts[at];
        return line(part.label, part.kind === "calendar" ? undefined : part, [mix, rate, change]);
      }),
      ...(parts.length > 1
        ? [line("Total", { before, after }, [add("mix"), add("rate"), figures.change])]
        : []),
    ],
  };
}
