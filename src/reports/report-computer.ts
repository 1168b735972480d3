// Plans a report on its tables, and keeps their columns in memory, so that a filter asks the engine nothing.
import { chartTitle, columnTitle, dimensionTitle } from "../charts/builder/titles.ts";
import { countOf, isStopped, KindlingError, messageOf } from "../core/errors.ts";
import { taskQueue } from "../core/task-queue.ts";
import type { Run } from "../frame/run.ts";
import { explainError } from "../frame/execute/guards.ts";
import type { OpenedTable } from "../recipe/open-table.ts";
import { type Ask, askerOf } from "./cube/stores.ts";
import type { Filter, Report, Tile } from "./format.ts";
import { type Loaded, loadRows, type Need } from "./plan/load-rows.ts";
import { plannedChart, plannedList, plannedNumber, plannedSummary } from "./plan/plan-tiles.ts";
import { type KnownTable, TablePlanner } from "./plan/table-planner.ts";
import { changeResult, snapshotResult } from "./plan/whole-tiles.ts";
import { type PlannedField, type PlannedFilter, type PlannedReport, type PlannedTile } from "./planned.ts";
import { tablesOf } from "./references.ts";

const MOST_OPTIONS = 1000;

type TableTile = Extract<Tile, { table: string }>;
export type TableInMemory = Loaded & { ask: Ask };

export interface Computed {
  planned: PlannedReport;
  /** For each of the planned tables. */
  tables: TableInMemory[];
  /** What reading the tables skipped, guessed or lost. */
  notices: string[];
}

interface Kept extends KnownTable {
  memory?: TableInMemory;
  /** What the report before this one needed. It stays loaded, so that an undo or an export loads nothing again. */
  needs: Need[];
}

export class ReportComputer {
  private readonly kept = new Map<string, Kept>();
  private readonly enqueue = taskQueue();

  constructor(private readonly open: (name: string, run: Run) => Promise<OpenedTable>) {}

  forget(): Promise<void> {
    return this.enqueue(() => this.kept.clear());
  }

  /** A tile or filter that fails gets its message, and the others are computed. */
  compute(report: Report, run: Run): Promise<Computed> {
    return this.enqueue(async () => {
      const names = tablesOf(report);
      for (const name of this.kept.keys()) if (!names.includes(name)) this.kept.delete(name);
      const computed: Computed = { planned: { tables: [], filters: [], tiles: [] }, tables: [], notices: [] };
      const { planned } = computed;
      for (const name of names) {
        const filters = report.filters.filter(({ table }) => table === name);
        const tiles = report.tiles.filter(
          (tile): tile is TableTile => "table" in tile && tile.table === name,
        );
        await this.addTable(name, filters, tiles, computed, run).catch(async (error: unknown) => {
          const message = await faultOf(error, run);
          planned.filters.push(...filters.map((filter) => failedFilter(filter, message)));
          planned.tiles.push(...tiles.map((tile) => failedTile(tile, message)));
        });
      }
      const byId = new Map(planned.tiles.map((tile) => [tile.id, tile]));
      planned.tiles = report.tiles.map((tile) =>
        "table" in tile ? byId.get(tile.id)! : { id: tile.id, kind: "done", result: snapshotResult(tile) },
      );
      return computed;
    });
  }

  private async addTable(name: string, filters: Filter[], tiles: TableTile[], computed: Computed, run: Run) {
    const { frame, files, notices } = await this.open(name, run);
    const { plan } = frame;
    if (this.kept.get(name)?.plan !== plan) {
      this.kept.delete(name);
      const [{ fields }, count] = [await run.analyze(plan), await run.count(plan)];
      this.kept.set(name, { name, plan, fields, count, findings: new Map(), needs: [] });
    }
    const kept = this.kept.get(name)!;
    const [planner, table] = [new TablePlanner(kept, run), computed.tables.length];
    const fields: PlannedField[] = [];
    const own: Omit<PlannedReport, "tables"> = { filters: [], tiles: [] };
    for (const filter of filters) {
      const failed = async (error: unknown) => failedFilter(filter, await faultOf(error, run));
      own.filters.push(await plannedFilter(filter, table, planner, fields).catch(failed));
    }
    // Charts first, since a headline number must know every field that can cut its periods.
    for (const tile of tiles.toSorted((a, b) => Number(b.kind === "chart") - Number(a.kind === "chart"))) {
      const failed = async (error: unknown) => failedTile(tile, await faultOf(error, run));
      own.tiles.push(await plannedTile(tile, table, planner, fields).catch(failed));
    }

    const memory = await loaded(kept, [...planner.needs.values()], run);
    computed.tables.push(memory);
    computed.notices.push(...notices);
    computed.planned.tables.push({ path: name, files, rows: memory.rows.length, fields, multiple: true });
    computed.planned.filters.push(...own.filters);
    computed.planned.tiles.push(...own.tiles);
  }
}

async function loaded(kept: Kept, needs: Need[], run: Run): Promise<TableInMemory> {
  const has = ({ id }: Need) => kept.memory!.rows.fields[id] ?? kept.memory!.rows.values[id];
  if (!kept.memory || !needs.every(has)) {
    kept.memory = undefined;
    const all = new Map([...kept.needs, ...needs].map((need) => [need.id, need]));
    const { rows, keys } = await loadRows(kept.plan, kept.count, [...all.values()], run);
    kept.memory = { rows, keys, ask: askerOf(rows) };
  }
  kept.needs = needs;
  return kept.memory;
}

async function faultOf(error: unknown, run: Run): Promise<string> {
  if (isStopped(error)) throw error;
  return messageOf(await explainError(error, run.guards, run.queries));
}

function failedFilter({ id, label, column }: Filter, message: string): PlannedFilter {
  return { id, label: label || columnTitle(column), message };
}

function failedTile(tile: TableTile, message: string): PlannedTile {
  const title = tile.title || (tile.kind === "chart" ? chartTitle(tile.settings) : "");
  return { id: tile.id, kind: "done", result: { kind: "error", title, message } };
}

async function plannedFilter(
  filter: Filter,
  table: number,
  planner: TablePlanner,
  fields: PlannedField[],
): Promise<PlannedFilter> {
  const dimension = await planner.dimension(filter);
  const count = await planner.countKeys(dimension);
  if (count > MOST_OPTIONS) {
    const way = dimension.unit ? "Choose a longer period" : "Choose another column";
    throw new KindlingError(
      `"${filter.column}" has ${countOf(count, "value")}, and a filter lists at most ${countOf(MOST_OPTIONS, "value")}. ${way}.`,
    );
  }
  const [field, label] = [planner.field(dimension), filter.label || dimensionTitle(dimension)];
  if (!fields.some(({ id }) => id === field)) fields.push({ id: field, label, dimension, isFilter: true });
  return { id: filter.id, label, table, field };
}

async function plannedTile(
  tile: TableTile,
  table: number,
  planner: TablePlanner,
  fields: PlannedField[],
): Promise<PlannedTile> {
  const { id } = tile;
  if (tile.kind === "change") return { id, kind: "done", ...(await changeResult(tile, planner)) };
  const planned = await (tile.kind === "chart"
    ? plannedChart(tile, planner, fields)
    : tile.kind === "number"
      ? plannedNumber(tile, planner, fields)
      : tile.kind === "table"
        ? plannedSummary(tile, planner)
        : plannedList(tile, planner));
  return { ...planned, id, table, title: tile.title || planned.title };
}
