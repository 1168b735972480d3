// The training table's steps that a model carries, as terms.
import { DOUBLE, INT, isNumeric, isTime, STRING, TIMESTAMP, type SqlType } from "../../data/types.ts";
import { childrenOf, type Expr } from "../../frame/expr/expression.ts";
import { parseNamed } from "../../frame/sql/parse-expression.ts";
import { parseTypeText } from "../../frame/sql/parse-type.ts";
import { Tokens } from "../../frame/sql/tokens.ts";
import { UNSIZED_VECTOR } from "../../ml/outline.ts";
import type { Operation as Step, Preparation } from "../../ml/preparation/preparation.ts";
import type { ModelColumn } from "../../ml/row/operation.ts";
import { sqlName } from "../../recipe/spark-text.ts";
import { numberSql, plainNumberSql } from "../../recipe/spelt-numbers.ts";
import { plainTimeSql, timeSql } from "../../recipe/spelt-times.ts";
import type { PendingSql, RawColumn } from "./operations.ts";
import { comparedAs, termOf } from "./term-of.ts";
import {
  castTerm,
  constant,
  partsOf,
  requireScalar,
  Unsupported,
  type Spelling,
  type Term,
} from "./terms.ts";
import { castValue } from "./values.ts";

type Formula = Step & { kind: "formula" };
type Columns = Map<string, Term>;

const keyOf = (name: string) => name.toLowerCase();
const parse = (sql: string) => parseNamed(new Tokens(sql));

function patternsIn(expr: Expr): string[] {
  const pattern = expr.kind === "call" && expr.name.startsWith("to_") && expr.args[1];
  return pattern && pattern.kind === "literal"
    ? [String(pattern.value)]
    : childrenOf(expr).flatMap(patternsIn);
}

/** What a retype reads, if `formula` and the one before it are the pair that the Data screen writes. */
function spellingOf(formula: Formula, before: Step | undefined, text: Term): Spelling | undefined {
  const { sql, type } = formula;
  const name = sqlName(formula.name);
  if (before?.kind !== "formula" || before.name !== formula.name) return undefined;
  if ((type === "double" || type === "bigint") && before.sql === plainNumberSql(name)) {
    const mark = ([".", ","] as const).find((own) => sql === numberSql(name, own, type));
    return mark && { text, mark };
  }
  if ((type !== "date" && type !== "timestamp") || before.sql !== plainTimeSql(name)) return undefined;
  const patterns = [...new Set(patternsIn(parse(sql)))];
  return sql === timeSql(name, patterns, type) ? { text, patterns } : undefined;
}

function lookUp(
  { keys, columns: added, rows, matchesNull, step }: Step & { kind: "lookup" },
  columns: Columns,
): void {
  const cells = (at: number, type: SqlType) =>
    rows.map((row) => castValue(row[at], STRING, requireScalar(type)));
  const orRefused = (type: SqlType, build: () => Term): Term => {
    try {
      return { ...build(), step: step.text };
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      return { kind: "unsupported", what: error.what, type, step: step.text };
    }
  };
  const place = orRefused(INT, () => {
    const sides = keys.map(({ name, type: written }, at) => {
      const [own, type] = [columns.get(keyOf(name))!, parseTypeText(written)];
      const common = comparedAs(own, constant(null, type));
      return {
        own: castTerm(own, common),
        values: cells(at, type).map((one) => castValue(one, type, common)),
      };
    });
    const table = rows.map((_, row) => sides.map(({ values }) => values[row]));
    return { kind: "find", args: sides.map(({ own }) => own), keys: table, matchesNull, type: INT };
  });
  for (const [at, { name, type: written }] of added.entries()) {
    const type = parseTypeText(written);
    const column = orRefused(type, () => ({
      kind: "pick",
      args: [place],
      values: cells(keys.length + at, type),
      type,
    }));
    columns.set(keyOf(name), column);
  }
}

/** The columns after the steps, for inputs of these types. It follows `RowSteps.extend`. `read` lists the inputs that are given. */
function columnsAfter(
  { inputs, operations }: Preparation,
  types: readonly SqlType[],
  read = [...types.keys()],
): Columns {
  const columns: Columns = new Map(
    inputs.map(({ name }, at) => {
      const [type, place] = [types[at], read.indexOf(at)];
      // A date may be given with a time of day.
      const isDay = type.kind === "date" && operations.length > 0;
      return [keyOf(name), castTerm({ kind: "input", at: place, type: isDay ? TIMESTAMP : type }, type)];
    }),
  );
  const parsed = new Set(
    inputs
      .filter(({ parsedAs }, at) => parsedAs && types[at].kind !== "string")
      .map(({ name }) => keyOf(name)),
  );
  let replaced: Term | undefined;
  for (const [at, operation] of operations.entries()) {
    if (operation.kind === "lookup") lookUp(operation, columns);
    else if (operation.kind === "rename") {
      const [from, to] = [operation.from, operation.to].map(keyOf);
      const own = columns.get(from);
      if (parsed.delete(from)) parsed.add(to);
      if (own && columns.delete(from)) columns.set(to, own);
    } else {
      const [key, type] = [keyOf(operation.name), parseTypeText(operation.type)];
      const isParsed = operation.step.kind === "retype" && parsed.has(key);
      if (isParsed && type.kind === "string") continue;
      parsed.delete(key);
      const term = isParsed
        ? castTerm(columns.get(key)!, type)
        : termOf(parse(operation.sql), (name) => columns.get(keyOf(name)), type);
      const spelling =
        !isParsed && replaced ? spellingOf(operation, operations[at - 1], replaced) : undefined;
      replaced = columns.get(key);
      // A formula that only names a column must not take that column's step from it.
      const isCopy = [...columns.values()].includes(term);
      columns.set(key, isCopy ? term : { ...term, step: operation.step.text, spelling });
    }
  }
  return columns;
}

/** In the type that the fitted stages take it as. */
function usedAs(term: Term, use: ModelColumn["type"]): Term {
  if (use === "number") return castTerm(term, DOUBLE);
  if (use === "date") return isTime(term.type) ? term : castTerm(term, TIMESTAMP);
  if (use === "category" && term.type.kind === "boolean") return term;
  if (use === "category" || use === "text") return { ...castTerm(term, STRING), step: term.step };
  return {
    kind: "unsupported",
    what: `a column of ${use === "words" ? "arrays" : "vectors"}`,
    type: DOUBLE,
    step: term.step,
  };
}

export function rawColumnOf({
  name,
  type,
  parsedAs,
}: Preparation["inputs"][number]): RawColumn & { sqlType: SqlType } {
  if (type === "vector") return { name, type, sqlType: UNSIZED_VECTOR };
  const sqlType = parseTypeText(type);
  if (type === "array<string>") return { name, type: "words", sqlType };
  const own = isTime(sqlType) ? "date" : isNumeric(sqlType) || type === "boolean" ? "number" : "category";
  return { name, type: own, sqlType, ...(parsedAs && { parsedAs: parseTypeText(parsedAs) }) };
}

/** `uses` are the columns that the fitted stages read. Those that no step touches go straight to them. */
export function stepOperations(preparation: Preparation, uses: readonly ModelColumn[]): PendingSql[] {
  const inputs = preparation.inputs.map(rawColumnOf);
  const types = inputs.map(({ sqlType }) => sqlType);
  const columns = columnsAfter(preparation, types);
  const termFor = ({ name }: ModelColumn) => columns.get(keyOf(name))!;
  const known = uses.filter(termFor);
  const changed = known.filter((use) => {
    const term = termFor(use);
    return term.kind !== "input" || keyOf(inputs[term.at].name) !== keyOf(use.name);
  });
  const read = [...partsOf(changed.map(termFor))]
    .flatMap((term) => (term.kind === "input" ? term.at : []))
    .toSorted((a, b) => a - b);
  const outputs = known.filter((use) => {
    const term = termFor(use);
    return changed.includes(use) || (term.kind === "input" && read.includes(term.at));
  });
  if (outputs.length === 0) return [];
  const termsFor = (given: readonly SqlType[]) => {
    const all = types.map((type, at) => given[read.indexOf(at)] ?? type);
    const own = columnsAfter(preparation, all, read);
    return outputs.map(({ name, type }) => usedAs(own.get(keyOf(name))!, type));
  };
  const columnsRead = read.map((at) => inputs[at]);
  return [
    {
      inputs: columnsRead,
      outputs: outputs.map(({ name }) => name),
      workFor: () => ({ kind: "sql", columns: columnsRead, termsFor }),
    },
  ];
}
