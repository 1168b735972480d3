import type { Vector } from "apache-arrow";
import { didYouMean, KindlingError, listNames } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import type { SqlType } from "../../data/types.ts";
import { computeBeside } from "../plan/compute-beside.ts";
import type { Run } from "../run.ts";
import { uniformSql } from "./random.ts";
import { hasPart, type Expr, type LiteralValue, type Variable } from "./expression.ts";

/** A column of a relation. */
export interface Field {
  /** Its name in the engine, which users never choose. Columns with the same values share it. */
  id: string;
  name: string;
  type: SqlType;
  /** The table or alias that it came from. */
  qualifier?: string;
  /** For an index made by `StringIndexer`: what each value stands for. */
  levels?: readonly string[];
  /** What it was on its side of each join that it came through. */
  origins?: readonly Origin[];
  /** For a key that a join by name hid. Its side's `b.*` still has it. */
  isJoinKey?: boolean;
}

/** A column as one plan has it. */
export interface Origin {
  plan: object;
  id: string;
}

/** A column that must be added to the input before an expression can run, such as a window's or a subquery's. */
export type Layer = (from: string, run: Run) => string | Promise<string>;

/** A resolved expression: DuckDB SQL that has Spark's meaning, and Spark's type and name for it. */
export interface Typed {
  sql: string;
  type: SqlType;
  name: string;
  levels?: readonly string[];
  /** Set when it is a plain column. */
  field?: Field;
  /** Set when it is a literal. */
  constant?: { value: LiteralValue };
  /** Whether it is the same in every row, as `1 / 4` is. */
  isFixed?: boolean;
  /** Set when it is written as `array(…)`. */
  items?: readonly Typed[];
  /** Set when it is a lambda: resolves its body for these values. */
  lambda?: { arity: number; apply(values: readonly Pick<Typed, "sql" | "type">[]): Typed };
}

/** A condition that no row may meet. If one does, the rows are counted so that the error can say how many. */
export interface Guard {
  id: number;
  failsWhen: string;
  /** SQL for a value worth showing from a failing row. */
  example?: string;
  explain(rows: number, example: string | null): string;
}

/** A call of one of DuckDB's aggregates, and its parts. */
export interface AggregateCall {
  sql: string;
  engineName: string;
  args: readonly string[];
  distinct: boolean;
  filter: string;
  /** The keys of its ORDER BY. */
  order?: string;
}

export const GUARD_MARK = "kindling guard ";

/** The columns that an expression can see. */
export interface Visible {
  fields: readonly Field[];
  /** Columns that an earlier step dropped. Filters and sorts can still reach them, as in Spark. */
  hidden: readonly Field[];
  /** How many steps beneath have dropped rows. */
  epoch: number;
}

export class UnknownColumnError extends KindlingError {}

let nextId = 1;

export function newFieldId(): string {
  return `c${nextId++}`;
}

const sharedLayers = new WeakMap<Visible, Map<string, { id: string; layer: Layer }>>();

/** Resolves one expression's columns, and notes what it needs from its input. */
export class Scope {
  readonly uses = new Set<string>();
  readonly guards: Guard[] = [];
  readonly layers: Layer[] = [];
  readonly aggregateCalls: AggregateCall[] = [];
  hasWindow = false;

  /** Rises whenever an expression reads something that differs between rows. */
  rowReads = 0;
  /** The values of the variables of the lambdas whose bodies are being resolved. */
  readonly bindings = new Map<Variable, Typed>();
  readonly variables: string[] = [];

  constructor(
    readonly visible: Visible,
    readonly seesHidden = false,
  ) {}

  get fields(): readonly Field[] {
    return this.visible.fields;
  }

  position(index: number): Typed {
    const { fields } = this.visible;
    if (fields[index]) return this.field(fields[index]);
    throw new KindlingError(
      `There is no column number ${index + 1}. Use a number from 1 to ${fields.length}, or a name.`,
    );
  }

  /** Notes that the expression reads a column of its input, and returns the column's id. */
  use(id: string): string {
    this.rowReads++;
    this.uses.add(id);
    return id;
  }

  field(field: Field): Typed {
    return { sql: this.use(field.id), type: field.type, name: field.name, levels: field.levels, field };
  }

  variable(variable: Variable): Typed {
    const value = this.bindings.get(variable);
    this.rowReads++;
    if (value) return value;
    throw new UnknownColumnError(
      "A lambda's variable cannot be used in an aggregate or a subquery, or outside its lambda. Explode the array, and use its rows.",
    );
  }

  /** Whether one of the expressions reads a variable of a lambda around it. */
  readsVariable(exprs: readonly Expr[]): boolean {
    const isBound = (part: Expr) => part.kind === "variable" && this.bindings.has(part);
    return this.bindings.size > 0 && exprs.some((expr) => hasPart(expr, isBound));
  }

  /** Adds a column to the input, and returns its id. */
  lift(sql: string | ((run: Run) => Promise<string>), id = newFieldId()): string {
    this.layer(
      async (from, run) =>
        `SELECT *, ${typeof sql === "string" ? sql : await sql(run)} AS ${id} FROM (${from})`,
    );
    return id;
  }

  layer(layer: Layer): void {
    // A layer may disturb the rows' order, which their numbers restore.
    this.use(ROW_ID);
    this.layers.push(layer);
  }

  /** Adds a layer that makes one column, and returns its id. Equal keys over one input share the column. */
  sharedLayer(key: string, make: (id: string) => Layer): string {
    const known = sharedLayers.get(this.visible) ?? new Map<string, { id: string; layer: Layer }>();
    sharedLayers.set(this.visible, known);
    const id = known.get(key)?.id ?? newFieldId();
    if (!known.has(key)) known.set(key, { id, layer: make(id) });
    this.layer(known.get(key)!.layer);
    return id;
  }

  /** Adds a column that `compute` makes outside SQL, from Arrow IPC of `args`. Equal keys over one input share it. */
  computeOutside(
    args: string[],
    type: SqlType,
    compute: (batch: Uint8Array) => Promise<Vector[]>,
    key = newFieldId(),
  ): string {
    return this.sharedLayer(
      key,
      (id) => (from, run) =>
        computeBeside(from, { args, outputs: [{ id, type }], passed: ["*"], compute }, run),
    );
  }

  /** SQL for the result of one of DuckDB's aggregates, over a window if one is given. */
  aggregate(call: Omit<AggregateCall, "sql">, window?: string): string {
    const { engineName, distinct, filter, order } = call;
    const args = order ? [...call.args.slice(0, -1), `${call.args.at(-1)} ORDER BY ${order}`] : call.args;
    const sql = `(${engineName}(${distinct ? "DISTINCT " : ""}${args.join(", ")})${filter && ` FILTER (${filter})`}${window === undefined ? "" : ` OVER (${window})`})`;
    this.rowReads++;
    this.aggregateCalls.push({ ...call, args, sql });
    return sql;
  }

  /** SQL for the row's number, which rises but may skip. */
  rowNumber(): string {
    return this.use(ROW_ID);
  }

  /** SQL for a number in [0, 1) that depends only on the row and the seed. */
  uniform(seed: number | bigint, stream: number): string {
    this.use(ROW_ID);
    return uniformSql(seed, this.visible.epoch, stream);
  }

  /** SQL that is `value` in rows that pass the guard, and fails the query otherwise. */
  guarded(value: string, guard: Omit<Guard, "id">): string {
    const id = nextId++;
    this.guards.push({ ...guard, id });
    return `CASE WHEN ${guard.failsWhen} THEN error('${GUARD_MARK}${id}') ELSE ${value} END`;
  }
}

export function sameName(a: string | undefined, b: string): boolean {
  return a?.toLowerCase() === b.toLowerCase();
}

export function unknownColumn(name: string, fields: readonly Field[]): UnknownColumnError {
  const names = fields.map((field) => field.name);
  const qualified = fields.flatMap((field) => (field.qualifier ? `${field.qualifier}.${field.name}` : []));
  const hint = didYouMean(name, name.includes(".") ? [...qualified, ...names] : names);
  const choices = names.length > 0 ? `The columns are ${listNames(names)}.` : "There are no columns here.";
  return new UnknownColumnError(`There is no column "${name}".${hint} ${choices}`);
}
