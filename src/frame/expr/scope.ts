import { didYouMean, KindlingError, listNames } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import type { SqlType } from "../../data/types.ts";
import type { Run } from "../run.ts";
import { memberOf } from "./nested.ts";
import { uniformSql } from "./random.ts";
import type { LiteralValue } from "./expression.ts";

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

/** While a subquery is resolved: how it reaches a column of the query around it. */
const enclosing: ((path: readonly string[]) => Typed)[] = [];

export function insideSubquery<T>(outerColumn: (path: readonly string[]) => Typed, work: () => T): T {
  enclosing.push(outerColumn);
  try {
    return work();
  } finally {
    enclosing.pop();
  }
}

function outerColumnOr(path: readonly string[], error: UnknownColumnError): Typed {
  const reach = enclosing.pop();
  if (!reach) throw error;
  try {
    return reach(path);
  } catch (outer) {
    throw outer instanceof UnknownColumnError ? error : outer;
  } finally {
    enclosing.push(reach);
  }
}

const sharedLayers = new WeakMap<Visible, Map<string, { id: string; layer: Layer }>>();

/** Resolves one expression's columns, and notes what it needs from its input. */
export class Scope {
  readonly uses = new Set<string>();
  readonly guards: Guard[] = [];
  readonly layers: Layer[] = [];
  readonly aggregateCalls: AggregateCall[] = [];
  hasWindow = false;

  /** The variables of the lambdas whose bodies are being resolved. */
  readonly variables: string[] = [];

  constructor(
    private readonly visible: Visible,
    private readonly seesHidden = false,
  ) {}

  get fields(): readonly Field[] {
    return this.visible.fields;
  }

  column(path: readonly string[], origin?: Origin): Typed {
    const { fields, hidden } = this.visible;
    const bound =
      origin &&
      (fromOrigin(fields, origin, true) ??
        fromOrigin(hidden, origin, true) ??
        fromOrigin(fields, origin, false));
    if (bound) return this.field(bound);
    // A join by name hides one side's key, but `b.id` still means it.
    const found =
      lookUp(fields, path) ?? (this.seesHidden || path.length > 1 ? lookUp(hidden, path) : undefined);
    if (!found) return outerColumnOr(path, unknownColumn(path.join("."), fields));
    return found.members.reduce(memberOf, { ...this.field(found.field), name: found.spelling });
  }

  position(index: number): Typed {
    const { fields } = this.visible;
    if (fields[index]) return this.field(fields[index]);
    throw new KindlingError(
      `There is no column number ${index + 1}. Use a number from 1 to ${fields.length}, or a name.`,
    );
  }

  field(field: Field): Typed {
    this.uses.add(field.id);
    return { sql: field.id, type: field.type, name: field.name, levels: field.levels, field };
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
    this.uses.add(ROW_ID);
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

  /** SQL for the row's number, which rises but may skip. */
  rowNumber(): string {
    this.uses.add(ROW_ID);
    return ROW_ID;
  }

  /** SQL for a number in [0, 1) that depends only on the row and the seed. */
  uniform(seed: number | bigint, stream: number): string {
    this.uses.add(ROW_ID);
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

/** Not `exactly`, it also finds the column in a frame that was made from its origin. */
function fromOrigin(fields: readonly Field[], { plan, id }: Origin, exactly: boolean): Field | undefined {
  const matches = fields.filter((field) =>
    exactly
      ? field.origins?.some((origin) => origin.plan === plan && origin.id === id)
      : field.id === id || field.origins?.some((origin) => origin.id === id),
  );
  if (new Set(matches.map((field) => field.id)).size > 1) throw ambiguous(matches[0].name);
  return matches[0];
}

function ambiguous(name: string): KindlingError {
  return new KindlingError(
    `More than one column is named "${name}". In a join, name the sides with alias("a") and write "a.${name}", ` +
      `or join by the column's name. Otherwise rename the columns with toDF.`,
  );
}

function hasMember(type: Field["type"], member: string): boolean {
  if (type.kind === "array") return hasMember(type.element, member);
  return (
    type.kind === "map" || (type.kind === "struct" && type.fields.some(({ name }) => sameName(name, member)))
  );
}

function lookUp(fields: readonly Field[], path: readonly string[]) {
  const isMember =
    path.length > 1 && fields.some(({ name, type }) => sameName(name, path[0]) && hasMember(type, path[1]));
  const readings = [
    { qualifier: path[0], spelling: path[1], members: path.slice(2) },
    // Spark needs backticks around a name with a dot. It is taken without them where Spark finds nothing.
    { spelling: isMember ? undefined : path.join("."), members: [] },
    { spelling: path[0], members: path.slice(1) },
  ];
  for (const { qualifier, spelling, members } of readings) {
    if (spelling === undefined) continue;
    const matches = fields.filter(
      (field) =>
        sameName(field.name, spelling) && (qualifier === undefined || sameName(field.qualifier, qualifier)),
    );
    if (new Set(matches.map((field) => field.id)).size > 1) throw ambiguous(spelling);
    if (matches.length > 0) return { field: matches[0], spelling, members };
  }
  return undefined;
}
