// Spark SQL's row expressions, for one row.
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  isInteger,
  isNumeric,
  isTime,
  TIMESTAMP,
  typeName,
  type SqlType,
} from "../../data/types.ts";
import type { Cell } from "../../ml/row/row-vector.ts";
import type { SqlWork, Step } from "../scoring/operations.ts";
import { inStep, Unsupported, type Term } from "../scoring/terms.ts";
import { castValue, fitted, numberOf, type Value } from "../scoring/values.ts";
import { compare, functionFor } from "./sql-functions.ts";

/** A row's inputs, and after them the terms that have been computed. */
type Slots = (Value | undefined)[];
type Evaluate = (row: Slots) => Value;

const keyOf = (values: readonly Value[]) =>
  JSON.stringify(values.map((value) => (value === null ? null : String(value))));

/** The functions that may give a value for a null, or leave an argument uncomputed. */
function choice(name: string, args: readonly Evaluate[]): Evaluate | undefined {
  const [a, b, c] = args;
  switch (name) {
    case "if":
      return (row) => (a(row) ? b(row) : c(row));
    case "coalesce":
      return (row) => args.reduce((found: Value, next) => found ?? next(row), null);
    case "isnull":
      return (row) => a(row) === null;
    case "isnan":
      return (row) => Number.isNaN(a(row));
    case "nanvl":
      return (row) => (Number.isNaN(a(row)) ? b(row) : a(row));
    case "and":
    case "or":
      return (row) => {
        const [values, decisive] = [args.map((arg) => arg(row)), name === "or"];
        return values.includes(decisive) ? decisive : values.includes(null) ? null : !decisive;
      };
    case "greatest":
    case "least":
      return (row) =>
        args.reduce((best: Value, next) => {
          const value = next(row);
          return best === null || (value !== null && compare(value, best) === (name === "least" ? -1 : 1))
            ? value
            : best;
        }, null);
  }
}

/** From the values of the inputs to those of the terms. A term that several others use is computed once. */
export function evaluator(terms: readonly Term[], inputCount: number): (inputs: readonly Value[]) => Value[] {
  const known = new Map<Term, Evaluate>();
  const build = (term: Term): Evaluate => {
    if (term.kind === "unsupported") throw new Unsupported(term.what);
    if (term.kind === "input") return (row) => row[term.at]!;
    if (term.kind === "value") return () => term.value;
    const args = term.args.map(compile);
    if (term.kind === "cast")
      return (row) => castValue(args[0](row), term.args[0].type, term.type, term.strict);
    if (term.kind === "pick") return (row) => term.values[Number(args[0](row) ?? -1)] ?? null;
    if (term.kind === "find") {
      const places = new Map(term.keys.map((key, at) => [keyOf(key), BigInt(at)]));
      return (row) => {
        const key = args.map((arg) => arg(row));
        return key.includes(null) && !term.matchesNull ? null : (places.get(keyOf(key)) ?? null);
      };
    }
    const chosen = choice(term.name, args);
    if (chosen) return chosen;
    const apply = functionFor(term);
    return (row) => {
      const values = args.map((arg) => arg(row));
      return values.includes(null) ? null : apply(...(values as never[]));
    };
  };
  const compile = (term: Term): Evaluate => {
    if (!known.has(term)) {
      const evaluate = inStep(term, () => build(term));
      const slot = inputCount + known.size;
      known.set(term, (row) => (row[slot] === undefined ? (row[slot] = evaluate(row)) : row[slot]));
    }
    return known.get(term)!;
  };
  const results = terms.map(compile);
  return (inputs) => {
    const row: Slots = [...inputs, ...Array<undefined>(known.size)];
    return results.map((result) => result(row));
  };
}

/** The type of training, unless the value needs another: 2.5 is not cut to fit a column that held whole numbers. */
function typeOf(cell: Cell, { sqlType, parsedAs }: SqlWork["columns"][number]): SqlType {
  if (cell === null || typeof cell === "string") return sqlType;
  if (parsedAs && typeof cell === "boolean") return parsedAs.kind === "boolean" ? BOOLEAN : sqlType;
  if (parsedAs) return isTime(parsedAs) ? TIMESTAMP : isNumeric(parsedAs) ? DOUBLE : sqlType;
  if (typeof cell !== "number") return sqlType;
  if (sqlType.kind === "decimal")
    return numberOf(castValue(cell, DOUBLE, sqlType), sqlType) === cell ? sqlType : DOUBLE;
  if (!isInteger(sqlType)) return sqlType;
  const fits = (type: SqlType) => Number.isInteger(cell) && fitted(BigInt(cell), 0, type) === BigInt(cell);
  return [sqlType, BIGINT].find(fits) ?? DOUBLE;
}

function valueOf(cell: Cell, type: SqlType): Value {
  if (cell === null || isTime(type)) return cell as Value;
  if (type.kind === "string") return String(cell);
  if (isInteger(type)) return BigInt(cell as number | string);
  return castValue(Number(cell), DOUBLE, type);
}

function cellOf(value: Value, type: SqlType): Cell {
  return typeof value === "bigint" ? numberOf(value, type) : value;
}

/** From the cells of the inputs to those of the outputs, or to undefined for a row that is dropped. */
export function sql({ columns, termsFor, outputs }: Step<SqlWork>): (inputs: Cell[]) => Cell[] | undefined {
  const compiled = new Map<string, { terms: Term[]; evaluate: ReturnType<typeof evaluator> }>();
  const compiledFor = (types: SqlType[]) => {
    const key = types.map(typeName).join();
    if (!compiled.has(key)) {
      if (compiled.size > 200) compiled.clear();
      const terms = termsFor(types);
      compiled.set(key, { terms, evaluate: evaluator(terms, types.length) });
    }
    return compiled.get(key)!;
  };
  // What cannot be computed is refused as the model loads.
  compiledFor(columns.map(({ sqlType }) => sqlType));
  return (cells) => {
    const types = columns.map((column, at) => typeOf(cells[at], column));
    const { terms, evaluate } = compiledFor(types);
    const values = evaluate(cells.map((cell, at) => valueOf(cell, types[at])));
    if (outputs.length === 0) return values[0] ? [] : undefined;
    // A category that came as a number stays one, so that it is found by its value.
    return terms.map((term, at) =>
      term.kind === "input" && term.type.kind === "string" ? cells[term.at] : cellOf(values[at], term.type),
    );
  };
}
