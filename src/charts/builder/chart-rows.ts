import { KindlingError } from "../../core/errors.ts";
import { typeName, type SqlType } from "../../data/types.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { ColumnKind } from "../../profile/types.ts";
import { columnsQuery, kindOf } from "../../profile/values.ts";
import { changedType } from "./column-types.ts";
import { CHANNELS, ROLES, type Channel, type ChartSettings } from "./settings.ts";

/** Up to this many rows are copied, so that the steps behind them run once and their order is known. */
const MOST_COPIED_ROWS = 4_000_000;

export interface ChartColumn {
  name: string;
  type: SqlType;
  kind: ColumnKind;
  sql: string;
}

/** The columns that a chart uses, over all rows. */
export interface ChartRows {
  run: Run;
  /** For a FROM clause. */
  from: string;
  count: number;
  /** SQL for a row's place in the table, where that is known. */
  place?: string;
  columns: Partial<Record<Channel, ChartColumn>>;
}

export async function chartRows(
  plan: Plan,
  count: number,
  settings: ChartSettings,
  run: Run,
): Promise<ChartRows> {
  const { fields } = await run.analyze(plan);
  const changed = changedType(
    settings,
    fields.map(({ name, type }) => ({ name, type: typeName(type) })),
  );
  if (changed) throw new KindlingError(`${changed} Change its type back, or choose another column.`);
  const columns: ChartRows["columns"] = {};
  const places: number[] = [];
  for (const channel of CHANNELS) {
    const [role, name] = [ROLES[settings.type][channel], settings[channel]];
    if (!role || (name === undefined && role.empty)) continue;
    const needs = role.kinds ? `a ${role.kinds.join(" or ")} column` : "a column";
    if (name === undefined) throw new KindlingError(`Choose ${needs} for "${role.label}".`);
    const place = fields.findIndex((field) => field.name === name);
    if (place < 0)
      throw new KindlingError(`The table has no column "${name}" now. Choose another for "${role.label}".`);
    const { type } = fields[place];
    if (type.kind === "vector" || role.kinds?.includes(kindOf(type)) === false)
      throw new KindlingError(`"${name}" is ${typeName(type)}. Choose ${needs} for "${role.label}".`);
    columns[channel] = { name, type, kind: kindOf(type), sql: `a${places.push(place) - 1}` };
  }
  if (count === 0) throw new KindlingError("There are no rows to draw. Loosen the filters.");
  const query = await columnsQuery(plan, places, run);
  if (count > MOST_COPIED_ROWS) return { run, count, columns, from: `(${query})` };
  return { run, count, columns, from: await run.scratchTable(query), place: "rowid" };
}
