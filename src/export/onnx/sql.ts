// Spark SQL's row expressions as ONNX operators. A null is NaN, and a condition is 0, 1 or NaN.
import { isInteger, isTime, STRING, type SqlType } from "../../data/types.ts";
import { translateRegex, UnsupportedRegex } from "../../frame/functions/java-regex.ts";
import type { SqlWork, Step } from "../scoring/operations.ts";
import { inStep, partsOf, Unsupported, type Term } from "../scoring/terms.ts";
import { plainPattern } from "../scoring/time-layouts.ts";
import { fixedText, formatted } from "../scoring/time-terms.ts";
import { castValue, numberOf, type Value } from "../scoring/values.ts";
import { NULL_TEXT, number, text, type Column, type Graph } from "./graph.ts";
import { fromText, speltNumber, speltTime, timeByPattern } from "./read-text.ts";
import { castNumber, ofNumbers } from "./sql-numbers.ts";
import { joined, numberText } from "./write-text.ts";

type Of<Kind extends Term["kind"]> = Term & { kind: Kind };

/** For a test of text against fixed text: a regular expression for the whole of it. */
const MATCHES = new Map<string, (fixed: string) => string>([
  ["contains", (part) => `(?s).*${plainPattern(part)}.*`],
  ["startswith", (part) => `(?s)${plainPattern(part)}.*`],
  ["endswith", (part) => `(?s).*${plainPattern(part)}`],
  ["rlike", (pattern) => `(?s:.*)(?:${inRe2(pattern)})(?s:.*)`],
]);

function inRe2(pattern: string): string {
  try {
    return translateRegex(pattern).source;
  } catch (error) {
    throw error instanceof UnsupportedRegex ? new Unsupported(`the regular expression "${pattern}"`) : error;
  }
}

const plain = (value: Value, type: SqlType) => (value === null ? NaN : numberOf(value, type));

class Compiler {
  private readonly known = new Map<Term, Column>();

  constructor(
    private readonly graph: Graph,
    private readonly inputs: readonly Column[],
    /** Whether the terms look for empty text, which otherwise stands for a null. */
    private readonly keepsEmpty: boolean,
  ) {}

  compile(term: Term): Column {
    if (!this.known.has(term))
      this.known.set(
        term,
        inStep(term, () => this.build(term)),
      );
    return this.known.get(term)!;
  }

  isTrue(condition: Term): string {
    return this.graph.op("Equal", [this.compile(condition).name, 1]);
  }

  private build(term: Term): Column {
    const { graph } = this;
    const { type, spelling } = term;
    if (spelling) {
      const given = this.value(spelling.text);
      return number(
        "mark" in spelling
          ? speltNumber(graph, given, spelling.mark, type)
          : speltTime(graph, given, spelling.patterns, type),
      );
    }
    switch (term.kind) {
      case "unsupported":
        throw new Unsupported(term.what);
      case "input": {
        const column = this.inputs[term.at];
        if (column.isVector) throw new Unsupported("a vector");
        if (!column.isText || this.keepsEmpty) return column;
        return text(graph.where(this.isText(column, ""), graph.sameText(NULL_TEXT), column.name));
      }
      case "value":
        return type.kind === "string"
          ? text(graph.sameText((term.value as string | null) ?? NULL_TEXT))
          : number(graph.filled(plain(term.value, type)));
      case "pick": {
        const place = this.value(term.args[0]);
        return type.kind === "string"
          ? text(
              graph.text(
                place,
                term.values.map((own) => (own as string | null) ?? NULL_TEXT),
              ),
            )
          : number(
              graph.pick(
                place,
                term.values.map((own) => plain(own, type)),
              ),
            );
      }
      case "find":
        return number(this.find(term));
      case "cast":
        return this.cast(term);
      case "call":
        return (
          this.ofAnyType(term) ??
          number(
            ofNumbers(
              graph,
              term,
              term.args.map((arg) => this.value(arg)),
            ),
          )
        );
    }
  }

  /** Its tensor, which for text is one of strings. */
  private value(term: Term): string {
    const { name, spelt } = this.compile(term);
    return spelt ? numberText(this.graph, name, spelt) : name;
  }

  private isText(column: Column, wanted: string): string {
    return this.graph.op("Equal", [this.graph.lookUp(column, [wanted], [1], 0), 1]);
  }

  private isNull(term: Term): string {
    const column = this.compile(term);
    return column.isText ? this.isText(column, NULL_TEXT) : this.graph.op("IsNaN", [column.name]);
  }

  /** The place of each row's value among `keys`, or NaN. A null is found only by a null among them. */
  private placeAmong(term: Term, keys: readonly Value[]): string {
    const { graph } = this;
    const column = this.compile(term);
    const entries = keys.flatMap((key, at): [string | number, number][] => {
      if (key === null) return [];
      if (column.isText) return [[key as string, at]];
      const { spelt } = column;
      const value = spelt ? castValue(key, STRING, spelt) : key;
      if (spelt && castValue(value, spelt, STRING) !== key) return [];
      const own = plain(value, spelt ?? term.type);
      if (isInteger(spelt ?? term.type) && !Number.isSafeInteger(own))
        throw new Unsupported(`the key ${value}, which is too long for a double`);
      return Number.isNaN(own) ? [] : [[own, at]];
    });
    const place = graph.lookUp(
      column,
      entries.map(([key]) => key),
      entries.map(([, at]) => at),
      NaN,
    );
    return keys.includes(null) ? graph.where(this.isNull(term), keys.indexOf(null), place) : place;
  }

  /** Key by key, each row gets the number of its combination so far. */
  private find({ args, keys, matchesNull }: Of<"find">): string {
    const { graph } = this;
    const rows = [...keys.keys()].filter((row) => matchesNull || !keys[row].includes(null));
    let [codes, code] = [rows.map(() => 0), graph.filled(0)];
    for (const [at, arg] of args.entries()) {
      const values = [...new Set(rows.map((row) => keys[row][at]))];
      const places = new Map(values.map((value, place) => [value, place]));
      const combined = rows.map((row, own) => codes[own] * values.length + places.get(keys[row][at])!);
      const numbers = new Map(combined.map((value, own) => [value, rows[own]]));
      const given = graph.op("Add", [graph.op("Mul", [code, values.length]), this.placeAmong(arg, values)]);
      code = graph.lookUp(number(given), [...numbers.keys()], [...numbers.values()], NaN);
      codes = combined.map((value) => numbers.get(value)!);
    }
    return code;
  }

  private cast({ args: [given], type, strict }: Of<"cast">): Column {
    const { graph } = this;
    const from = given.type;
    if (from.kind === "void") return this.compile({ kind: "value", value: null, type });
    if (from.kind === "string") {
      const value = fromText(graph, this.value(given), type, strict);
      return number(
        type.kind === "float" || type.kind === "decimal"
          ? castNumber(graph, value, { kind: "double" }, type)
          : value,
      );
    }
    const value = this.value(given);
    if (type.kind !== "string") return number(castNumber(graph, value, from, type, strict));
    if (from.kind === "boolean") return text(graph.text(value, ["false", "true"]));
    if (from.kind === "timestamp") graph.refuse(graph.op("Greater", [value, graph.op("Floor", [value])]));
    if (isTime(from))
      return this.compile(formatted(given, from.kind === "date" ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss"));
    if (from.kind === "float") throw new Unsupported("the text of a float");
    return { ...number(value), spelt: from };
  }

  private ofAnyType({ name, args, type }: Of<"call">): Column | undefined {
    const { graph } = this;
    const [a, b, c] = args;
    const result = type.kind === "string" ? text : number;
    const unlessNull = (value: string) =>
      graph.where(
        args.map((arg) => this.isNull(arg)).reduce((x, y) => graph.op("Or", [x, y])),
        type.kind === "string" ? graph.sameText(NULL_TEXT) : NaN,
        value,
      );
    if (name === "if") return result(graph.where(this.isTrue(a), this.value(b), this.value(c)));
    if (name === "coalesce" || name === "nanvl")
      return result(
        args
          .slice(0, -1)
          .reduceRight(
            (rest, first) => graph.where(this.isNull(first), rest, this.value(first)),
            this.value(args.at(-1)!),
          ),
      );
    if (name === "isnull" || name === "isnan") return number(graph.number(this.isNull(a)));
    if (name === "read_time")
      return number(timeByPattern(graph, this.value(a), fixedText(b, "a date pattern")));
    if (name === "concat")
      return text(
        unlessNull(
          joined(
            graph,
            args.map((arg) => this.value(arg)),
          ),
        ),
      );
    const regexOf = MATCHES.get(name);
    if (regexOf)
      return number(
        unlessNull(graph.number(graph.matches(this.value(a), regexOf(fixedText(b, "a pattern"))))),
      );
    if (!args.some((arg) => arg.type.kind === "string")) return undefined;
    if (name !== "=")
      throw new Unsupported(/^\w/.test(name) ? `its function ${name}()` : `"${name}" between texts`);
    const [own, fixed] = a.kind === "value" ? [b, a] : [a, b];
    const isEqual =
      fixed.kind === "value"
        ? graph.op("Equal", [this.placeAmong(own, [fixed.value]), 0])
        : graph.equalTexts(this.value(a), this.value(b));
    return number(unlessNull(graph.number(isEqual)));
  }
}

function seeksEmptyText(term: Term): boolean {
  if (term.kind === "find") return term.keys.some((key) => key.includes(""));
  return (
    term.kind === "call" &&
    term.name === "=" &&
    term.args.some((arg) => arg.kind === "value" && arg.value === "")
  );
}

export function sql(graph: Graph, inputs: Column[], { columns, termsFor, outputs }: Step<SqlWork>): Column[] {
  const terms = termsFor(columns.map(({ sqlType }) => sqlType));
  const compiler = new Compiler(graph, inputs, [...partsOf(terms)].some(seeksEmptyText));
  if (outputs.length > 0)
    return terms.map((term) => (term.kind === "input" ? inputs[term.at] : compiler.compile(term)));
  graph.refuse(graph.not(compiler.isTrue(terms[0])));
  return [];
}
