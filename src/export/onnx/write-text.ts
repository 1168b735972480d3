// Text from numbers and from other text.
import { isInteger, type SqlType } from "../../data/types.ts";
import { ELEMENT, NULL_TEXT, type Graph } from "./graph.ts";

const DIGITS = [..."0123456789"];
const MOST_PLACES = 8;

export const joined = (graph: Graph, texts: readonly string[]): string =>
  texts.reduce((a, b) => graph.op("StringConcat", [a, b]));

/** A number as Spark spells it. A row whose double needs an exponent or over 8 places is refused. */
export function numberText(graph: Graph, value: string, type: SqlType): string {
  const isNull = graph.op("IsNaN", [value]);
  const size = graph.where(isNull, 0, graph.op("Abs", [value]));
  const places = type.kind === "decimal" ? type.scale : isInteger(type) ? 0 : MOST_PLACES;
  const all = graph.op("Floor", [
    graph.op("Add", [graph.op("Mul", [size, 10 ** places]), places > 0 ? 0.5 : 0]),
  ]);
  const last = (count: number) => graph.op("Mod", [all, 10 ** count], { fmod: 1 });
  const isFloating = !isInteger(type) && type.kind !== "decimal";
  const isPlain = graph.op("Or", [graph.op("Equal", [size, 0]), graph.within(size, 1e-3, 1e7, "Less")]);
  const isExact = graph.op("Equal", [graph.op("Div", [all, 10 ** places]), size]);
  const fits = graph.op("And", [isExact, isFloating ? isPlain : graph.op("Less", [all, 2 ** 53])]);
  graph.refuse(graph.not(fits));
  const fraction = Array.from({ length: places }, (_, at) => {
    const digit = graph.op("Floor", [graph.op("Div", [last(places - at), 10 ** (places - at - 1)])]);
    const isSpare = isFloating && at > 0 && graph.op("Equal", [last(places - at), 0]);
    return graph.text(isSpare ? graph.where(isSpare, 10, digit) : digit, [
      ...DIGITS.map((own) => (at === 0 ? `.${own}` : own)),
      "",
    ]);
  });
  const units = graph.op("Cast", [graph.where(fits, size, 0)], { to: ELEMENT.int64 });
  const text = joined(graph, [
    graph.text(graph.number(graph.op("Less", [value, 0])), ["", "-"]),
    graph.op("Cast", [units], { to: ELEMENT.string }),
    ...fraction,
  ]);
  return graph.where(isNull, graph.sameText(NULL_TEXT), text);
}
