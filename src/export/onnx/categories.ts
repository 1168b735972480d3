// The matching of categories. ONNX has no sound way to fold text, so the usual spellings are listed.
import { KindlingError } from "../../core/errors.ts";
import { categoryMatcher } from "../../ml/feature/match-category.ts";
import { NULL_TEXT, type Column, type Graph } from "./graph.ts";

type Levels = readonly (string | null)[];

const ANSWERS = ["yes", "y", "true", "t", "1", "no", "n", "false", "f", "0"];

function spellingsOf(level: string): string[] {
  const tidy = level.trim().replace(/\s+/g, " ");
  const lower = tidy.toLowerCase();
  const raised = (where: RegExp) => lower.replace(where, (letter) => letter.toUpperCase());
  const numbers = Number.isFinite(Number(tidy)) ? ["", ".0"].map((end) => `${Number(tidy)}${end}`) : [];
  const plain = [tidy, lower, tidy.toUpperCase(), raised(/^./u), raised(/(?<!\p{L})\p{L}/gu), ...numbers];
  return [...new Set(plain)].flatMap((own) => [own, ` ${own}`, `${own} `, ` ${own} `]);
}

/** The column with each listed spelling replaced by its level. Other text stays. */
export function asLevels(graph: Graph, column: Column, levels: Levels): Column {
  if (!column.isText) return column;
  const match = categoryMatcher(levels);
  const known = levels.filter((level) => level !== null);
  const places = new Map(known.map((level, at) => [level, at]));
  const table = new Map<string, number>();
  for (const text of [...known, ...ANSWERS].flatMap(spellingsOf)) {
    const level = match(text);
    if (level !== undefined && level !== text && text !== "") table.set(text, places.get(level)!);
  }
  const place = graph.lookUp(column, [...table.keys()], [...table.values()], NaN);
  return { ...column, name: graph.where(graph.op("IsNaN", [place]), column.name, graph.text(place, known)) };
}

function numberOf(label: string): number {
  const value = label === "true" ? 1 : label === "false" ? 0 : Number(label);
  if (label === "NaN" || (label.trim() !== "" && !Number.isNaN(value))) return value;
  throw new KindlingError(
    `The category "${label}" is of a column that ONNX holds as a number. Make that column before the pipeline, and fit it on the result.`,
  );
}

/** The value that goes with each row's label. Labels that are all numbers or flags are found however a caller spells them. */
export function byLabel(
  graph: Graph,
  column: Column,
  labels: readonly (string | null)[],
  values: readonly number[],
  other: number,
): string {
  const texts = labels.filter((label) => label !== null);
  const table = new Map<string | number, number>();
  const isPlain = (label: string) => [String(Number(label)), `${Number(label)}.0`].includes(label);
  const spellings = (label: string | null): string[] => {
    if (label === null) return [NULL_TEXT, ""];
    if (texts.every(isPlain)) return [String(Number(label)), `${Number(label)}.0`];
    return /^(true|false)$/.test(label) && texts.length <= 2
      ? [label[0].toUpperCase() + label.slice(1), label.toUpperCase()]
      : [];
  };
  if (column.isText)
    labels.forEach((label, at) => spellings(label).forEach((own) => table.set(own, values[at])));
  for (const [at, label] of labels.entries()) {
    const key = column.isText || label === null ? label : numberOf(label);
    if (key !== null && !Number.isNaN(key)) table.set(key, values[at]);
  }
  return graph.lookUp(column, [...table.keys()], [...table.values()], other);
}
