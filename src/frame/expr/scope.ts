import { analysis, didYouMean, KindlingError, listNames } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import type { Metadata, NamedType, SqlType } from "../../data/types.ts";
import { handleOf } from "../handle.ts";
import { withBatchResults } from "../plan/batches.ts";
import {
  drawnFrom,
  GUARD_MARK,
  SQL,
  withDraws,
  type CachedPlans,
  type Draw,
  type Guard,
  type Query,
  type SmallTable,
} from "../plan/fragment.ts";
import type { BatchFunction, Plan } from "../plan/plan.ts";
import { hashedSql, uniformSql } from "./random.ts";
import { hasPart, type Expr, type LiteralValue, type Variable } from "./expression.ts";

/** A column of a relation. */
export interface Field extends NamedType {
  /** Its name in the engine, which users never choose. Columns with the same values share it. */
  id: string;
  /** The table or alias that it came from. */
  qualifier?: string;
  /** For an index made by `StringIndexer`: what each value stands for. */
  levels?: readonly string[];
  /** The plan and id that it had before each join, so that `left.col(…)` still finds it. */
  origins?: readonly Origin[];
  /** Set on a key that a join by name has hidden, which `b.*` must still list. */
  isJoinKey?: boolean;
}

/** A column as one plan has it. */
export interface Origin {
  plan: Plan;
  id: string;
}

/** Adds a column that an expression needs to its input, such as a window's or a subquery's. */
export interface Layer {
  (from: Query, caches: CachedPlans): Query;
  /** Set where all that it adds is this SQL. */
  column?: { id: string; sql: string };
}

/** A resolved expression: DuckDB SQL that has Spark's meaning, and Spark's type and name for it. */
export interface Typed {
  sql: string;
  type: SqlType;
  name: string;
  /** False where Spark knows that it is never null. Leaving it out means true. */
  nullable?: boolean;
  metadata?: Metadata;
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
  lambda?: { arity: number; apply(values: readonly Pick<Typed, "sql" | "type" | "nullable">[]): Typed };
}

type Traits = Pick<Typed, "type" | "nullable" | "metadata" | "levels">;

/** What a value and the column that holds it have in common. */
export function traitsOf({ type, nullable, metadata, levels }: Traits): Traits {
  return { type, nullable, metadata, levels };
}

/** A call of one of DuckDB's aggregates. */
export interface AggregateCall {
  engineName: string;
  args: readonly string[];
  distinct?: boolean;
  filter?: string;
  /** The keys of its ORDER BY. */
  order?: string;
}

export function aggregateSql({ engineName, args, distinct, filter, order }: AggregateCall): string {
  const listed = `${distinct ? "DISTINCT " : ""}${args.join(", ")}${order ? ` ORDER BY ${order}` : ""}`;
  return `${engineName}(${listed})${filter ? ` FILTER (${filter})` : ""}`;
}

/** The columns that an expression can see. */
export interface Visible {
  fields: readonly Field[];
  /** Columns that an earlier step dropped. Filters and sorts can still reach them, as in Spark. */
  hidden: readonly Field[];
  /** How many earlier steps have dropped rows. It varies the random draws between steps. */
  epoch: number;
  /** Set where the random draws are Spark's own. */
  small?: SmallTable;
  /** Set on the two sides of a join, as its condition sees them. */
  isJoin?: boolean;
}

export class UnknownColumnError extends KindlingError {}

let nextId = 1;

export function newFieldId(): string {
  return `c${nextId++}`;
}

/** The columns that `computeOutside` has added over each input, by key. */
const outsideColumns = new WeakMap<Visible, Map<string, { id: string; layer: Layer }>>();

type KnownDraw = { draw: Draw; layer: Layer };

/** The draws over each input, by what decides their values. */
const knownDraws = new WeakMap<Visible, Map<string, KnownDraw>>();

/** Resolves one expression's columns, and notes what it needs from its input. */
export class Scope {
  readonly uses = new Set<string>();
  readonly columnTypes = new Map<string, SqlType>();
  readonly guards: Guard[] = [];
  readonly layers: Layer[] = [];
  readonly draws: Draw[] = [];
  readonly aggregateCalls: (AggregateCall & { id: string })[] = [];
  hasWindow = false;
  /** The keys by which each window leaves the rows sorted, as in Spark. */
  readonly windowOrders: { keys: string; partitionBy: readonly string[] }[] = [];
  /** Set within a stored formula, whose draws hash the row's number at any size, and whose windows move no row. */
  isStored = false;

  /** Rises whenever an expression reads something that differs between rows. */
  rowReads = 0;
  /** How many calls, other than AND and OR, are around the part that is being resolved. */
  enclosingCalls = 0;
  /** The values of the variables of the lambdas whose bodies are being resolved. */
  readonly bindings = new Map<Variable, Typed>();

  /** Lists the conditions under which Spark evaluates the part that is being resolved. */
  private reach: () => string[] = () => [];

  constructor(
    readonly visible: Visible,
    readonly seesHidden = false,
  ) {}

  /** Whether it resolves the condition of a filter or a join, where only the rows that pass matter. */
  get choosesRows(): boolean {
    return this.enclosingCalls === 0 && (this.seesHidden || this.visible.isJoin === true);
  }

  get fields(): readonly Field[] {
    return this.visible.fields;
  }

  /** Notes that the expression reads a column of its input, and returns the column's id. */
  use(id: string): string {
    this.rowReads++;
    this.uses.add(id);
    return id;
  }

  field(field: Field): Typed {
    this.columnTypes.set(field.id, field.type);
    return { sql: this.use(field.id), name: field.name, ...traitsOf(field), field };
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
  lift(sql: string | ((caches: CachedPlans) => Query), id = newFieldId()): string {
    const layer: Layer = (from, caches) =>
      SQL`SELECT *, ${typeof sql === "string" ? sql : sql(caches)} AS ${id} FROM (${from})`;
    if (typeof sql === "string") layer.column = { id, sql };
    this.addLayer(layer);
    return id;
  }

  /** As `lift`, for a value that may fail in the rows where Spark would not evaluate it. */
  liftWhereReached(sql: string): string {
    const reach = allHold(this.reach());
    return this.lift(reach ? `CASE WHEN ${reach} THEN ${sql} END` : sql);
  }

  /** Adds a column that `compute` makes outside SQL, and returns its id. Equal keys over one input share the column. */
  computeOutside(
    values: string[],
    type: SqlType,
    compute: BatchFunction["compute"],
    key = newFieldId(),
  ): string {
    const known = outsideColumns.get(this.visible) ?? new Map<string, { id: string; layer: Layer }>();
    outsideColumns.set(this.visible, known);
    if (!known.has(key)) {
      const [id, args] = [newFieldId(), values.map((sql) => ({ sql, id: newFieldId() }))];
      const call = {
        args,
        outputs: [{ id, type }],
        passed: ["*"],
        work: handleOf({ compute }),
        isPipelined: false,
      };
      known.set(key, { id, layer: (from) => withBatchResults(from, call) });
    }
    this.addLayer(known.get(key)!.layer);
    return known.get(key)!.id;
  }

  private addLayer(layer: Layer): void {
    // A layer may disturb the rows' order, which their numbers restore.
    this.use(ROW_ID);
    this.layers.push(layer);
  }

  /** SQL for an aggregate's result. Without a window it is a column's id, and the grouping decides how to compute it. */
  aggregate(call: AggregateCall, window?: string): string {
    if (window !== undefined) return `(${aggregateSql(call)} OVER (${window}))`;
    const id = newFieldId();
    this.aggregateCalls.push({ ...call, id });
    return id;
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

  /** SQL for Spark's `rand`, `randn` or `randstr` on a small table, and `hashed` on a large one. */
  random(
    kind: Exclude<Draw["sequence"], number>,
    seed: number | bigint,
    hashed = hashedSql(kind === "randn" ? kind : "rand", seed, this.visible.epoch),
  ): string {
    const { visible } = this;
    const table = visible.small;
    for (const id of drawnFrom(table ?? {})) this.use(id);
    if (!table || this.isStored) return hashed;
    const reach = this.bindings.size > 0 ? undefined : allHold(this.reach());
    const [known, key] = [
      knownDraws.get(visible) ?? new Map<string, KnownDraw>(),
      `${JSON.stringify(kind)}/${seed}/${reach}/${hashed}`,
    ];
    if (!known.has(key)) {
      const draw: Draw = { id: newFieldId(), sequence: kind, seed: BigInt(seed), table, reach, hashed };
      knownDraws.set(visible, known.set(key, { draw, layer: (from: Query) => withDraws(from, [draw]) }));
    }
    const { draw, layer } = known.get(key)!;
    this.draws.push(draw);
    if (reach) this.addLayer(layer);
    return draw.id;
  }

  /** Resolves a part that Spark evaluates only where `conditions` hold too, or without them, in every row. */
  reaching<T>(conditions: (() => string[]) | undefined, resolve: () => T): T {
    const outer = this.reach;
    this.reach = () => (conditions ? [...outer(), ...conditions()] : []);
    try {
      return resolve();
    } finally {
      this.reach = outer;
    }
  }

  /** SQL that is `value` in the rows where Spark evaluates the part that is being resolved, and null in the others. */
  whereReached(value: string): string {
    const reach = this.bindings.size > 0 ? undefined : allHold(this.reach());
    return reach ? `CASE WHEN ${reach} THEN ${value} END` : value;
  }

  /** SQL that is `value` in rows that pass the guard, and fails the query otherwise. */
  guarded(value: string, guard: Omit<Guard, "id">): string {
    return `CASE WHEN ${guard.failsWhen} THEN ${this.failure(guard)} ELSE ${value} END`;
  }

  /** SQL that trips the guard, for a branch that only its failing rows reach. */
  failure(guard: Omit<Guard, "id">): string {
    const id = nextId++;
    this.guards.push({ ...guard, id });
    return `error('${GUARD_MARK}${id}')`;
  }
}

/** Each condition is evaluated only where those before it hold, since it may fail elsewhere. */
function allHold(conditions: readonly string[]): string | undefined {
  if (conditions.length === 0) return undefined;
  return `CASE ${conditions.map((holds) => `WHEN NOT (${holds}) THEN false`).join(" ")} ELSE true END`;
}

export function sameName(a: string | undefined, b: string): boolean {
  return a?.toLowerCase() === b.toLowerCase();
}

export function unknownColumn(name: string, fields: readonly Field[]): UnknownColumnError {
  const names = fields.map((field) => field.name);
  const qualified = fields.flatMap((field) => (field.qualifier ? `${field.qualifier}.${field.name}` : []));
  const hint = didYouMean(name, name.includes(".") ? [...qualified, ...names] : names);
  const choices = names.length > 0 ? `The columns are ${listNames(names)}.` : "There are no columns here.";
  return new UnknownColumnError(
    `There is no column "${name}".${hint} ${choices}`,
    analysis("UNRESOLVED_COLUMN.WITH_SUGGESTION", { objectName: `\`${name}\`` }),
  );
}
