// A report as a page to send, with an account of what is in it.
import { periodLabel } from "../../charts/builder/periods.ts";
import type { Run } from "../../frame/run.ts";
import { storedSteps } from "../../recipe/apply-recipe.ts";
import type { Query } from "../cube/query.ts";
import type { Report } from "../format.ts";
import { COUNT_ROWS, cutsTime, type LiveTile, type PlannedReport, queriesOf } from "../planned.ts";
import { tablesOf } from "../references.ts";
import type { ReportComputer, TableInMemory } from "../report-computer.ts";
import type { PageSummary } from "../results.ts";
import { adviceOn, differencesOf, faultsOf, holdsOf, smallestGroupOf, type TablePart } from "./account.ts";
import { linesOf, type Page, VIEWER_BYTES } from "./html.ts";
import { type Layout, type PageContent, pageOf } from "./open-page.ts";
import { pack } from "./packing.ts";
import { countGroups, needsAnswers, summedTable, wholeTable } from "./page-tables.ts";
import { withoutRows } from "./without-rows.ts";

/** Past these a page would be too slow to open, and is not made. */
const MOST = { groups: 3_000_000, cellsOfRows: 30_000_000 };
/** For the size of a page that is not made. */
const USUAL_BYTES = { group: 5, cellOfRow: 2 };

const MOST_MAILED_BYTES = 10_000_000;

export interface PageOptions {
  /** Whether the page holds every row of the columns that the report uses. */
  rows: boolean;
  /** The size above which it is too large to mail. */
  mostBytes?: number;
}

/** It has no `page` when that would be too large to open. `notices` are those of reading the tables. */
export async function makePage(
  computer: ReportComputer,
  whole: Report,
  { rows: includeRows, mostBytes = MOST_MAILED_BYTES }: PageOptions,
  run: Run,
): Promise<PageSummary & { page?: Page; notices: string[] }> {
  const { report, differences } = includeRows
    ? { report: whole, differences: [] }
    : withoutRows(whole, await groupedTables(whole, run));
  const computed = await computer.compute(report, run);
  const planned = includeRows ? computed.planned : withFiltersOnly(computed.planned);
  const parts: TablePart[] = [];
  for (const [at, memory] of computed.tables.entries())
    parts.push(await tablePart(planned, at, memory, includeRows, run));

  const page = parts.every(({ held }) => held) ? await pageFrom(report, planned, parts, run) : undefined;
  const bytes =
    VIEWER_BYTES +
    (page ? JSON.stringify(page).length : parts.reduce((sum, part) => sum + likelyBytes(part), 0));
  return {
    page,
    bytes,
    notices: computed.notices,
    holds: holdsOf(report, planned, parts),
    differences: [...differences, ...differencesOf(computed.planned, parts)],
    faults: faultsOf(planned),
    smallestGroup: includeRows ? undefined : smallestGroupOf(planned, parts),
    tooLarge: !page || bytes > mostBytes ? adviceOn(bytes, mostBytes, planned, parts) : undefined,
  };
}

async function pageFrom(report: Report, planned: PlannedReport, parts: TablePart[], run: Run): Promise<Page> {
  // An error's message is for the sender, and may quote a row.
  const message = "This could not be computed.";
  const shown: PlannedReport = {
    tables: parts.map(({ table }) => table),
    filters: planned.filters.map((filter) => ("message" in filter ? { ...filter, message } : filter)),
    tiles: planned.tiles.map((tile) => {
      if (tile.kind !== "done") return withHeldKeys(tile, parts[tile.table]);
      return tile.result.kind === "error" ? { ...tile, result: { ...tile.result, message } } : tile;
    }),
  };
  const now = new Date();
  const made = periodLabel("day", Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()));
  const content: PageContent = {
    plain: { layout: layoutOf(report), made, planned: shown },
    columnar: parts.map(({ held }) => held!),
  };
  const { tiles } = pageOf(content).results({});
  const outline = report.tiles.map(({ id }) => ({ heading: tiles[id].title, lines: linesOf(tiles[id]) }));
  run.report({ label: "Packing the page", fraction: undefined });
  const texts = report.tiles.flatMap((tile) => (tile.kind === "text" ? tile.markdown : []));
  return { title: report.title, outline, texts, data: await pack(content) };
}

async function groupedTables(report: Report, run: Run): Promise<Set<string>> {
  const grouped = new Set<string>();
  for (const name of tablesOf(report)) {
    // Steps that cannot be read fail each of the table's tiles later, with their message.
    const steps = await storedSteps(name, run).catch(() => []);
    const last = steps.findLast(({ kind }) => ["group", "pivot", "join", "append"].includes(kind));
    if (last?.kind === "group" || last?.kind === "pivot") grouped.add(name);
  }
  return grouped;
}

/** Each chart that could be clicked would multiply the groups, until they were the rows themselves. */
function withFiltersOnly({ tables: all, filters, tiles }: PlannedReport): PlannedReport {
  const tables = all.map((table) => ({ ...table, fields: table.fields.filter(({ isFilter }) => isFilter) }));
  return {
    tables,
    filters,
    tiles: tiles.map((tile) => {
      if (tile.kind === "done") return tile;
      const { fields } = tables[tile.table];
      if (tile.kind === "number" && tile.compare && !fields.some(cutsTime))
        return { ...tile, query: undefined };
      if (tile.kind !== "chart") return tile;
      return { ...tile, dots: undefined, picks: fields.find(({ id }) => id === tile.picks)?.id };
    }),
  };
}

async function tablePart(
  planned: PlannedReport,
  at: number,
  memory: TableInMemory,
  includeRows: boolean,
  run: Run,
): Promise<TablePart> {
  const tiles = planned.tiles.filter((tile): tile is LiveTile => "table" in tile && tile.table === at);
  const all = [COUNT_ROWS, ...tiles.flatMap(queriesOf)];
  const queries: Query[] = [...new Map(all.map((query) => [JSON.stringify(query), query])).values()];
  const table = planned.tables[at];
  const fields = table.fields.map(({ id }) => id);
  const common = { table, tiles, queries, rows: memory.rows, singling: [] };
  if (includeRows) {
    const held = wholeTable(memory, fields, queries);
    const cells = held.rows.length * Object.keys({ ...held.rows.fields, ...held.rows.values }).length;
    return { ...common, cellsOfRows: cells, held: cells > MOST.cellsOfRows ? undefined : held };
  }
  const singling = tiles.filter((tile) =>
    queriesOf(tile).some((query) => needsAnswers(memory.rows, fields, query)),
  );
  const multiple = singling.length === 0;
  const held = await summedTable(memory, fields, queries, { multiple, most: MOST.groups }, run);
  return { ...common, table: { ...table, multiple }, singling, held };
}

/** A chart that keeps the table's order lists its names, of which the page may hold only the top ones. */
function withHeldKeys(tile: LiveTile, { held }: TablePart): LiveTile {
  if (tile.kind !== "chart" || !tile.query.top) return tile;
  const [{ request }, kept] = [tile, new Set(held!.keys[tile.query.by[0]])];
  const x = request.dimensions.x!;
  const dimensions = { ...request.dimensions, x: { ...x, keys: x.keys?.filter((key) => kept.has(key)) } };
  return { ...tile, request: { ...request, dimensions } };
}

function likelyBytes({ cellsOfRows, rows, table, queries, held }: TablePart): number {
  if (cellsOfRows !== undefined) return USUAL_BYTES.cellOfRow * cellsOfRows;
  const filters = table.fields.map(({ id }) => id);
  const groups = queries.reduce((sum, query) => sum + countGroups(rows, filters, query), 0);
  return USUAL_BYTES.group * Math.max(groups, held ? 0 : MOST.groups);
}

function layoutOf({ title, subtitle, filters, tiles }: Report): Layout {
  return {
    title,
    subtitle,
    filters: filters.map(({ id }) => ({ id })),
    tiles: tiles.map((tile) => {
      const { id, kind, width, height } = tile;
      return {
        id,
        kind,
        width,
        height,
        lowerIsBetter: tile.kind === "number" ? tile.lowerIsBetter : undefined,
      };
    }),
  };
}
