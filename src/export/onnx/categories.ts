// The matching of categories. ONNX has no sound way to fold text, so the usual spellings are listed.
import { categoryMatcher } from "../../ml/feature/match-category.ts";
import { type Column, type Graph } from "./graph.ts";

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
