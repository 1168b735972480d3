import { sum } from "../../core/numbers.ts";
import { selectRequested, type DataAccess, type ScanRequest, type Source, type Stretch } from "../source.ts";
import { nullOf } from "../sql-text.ts";
import type { NamedType } from "../types.ts";
import { damagedTable, type Add } from "./actions.ts";
import { mappingOf } from "./features.ts";
import { FileGroup, type Layout } from "./file-group.ts";
import { mapSome } from "./log.ts";
import { columnOf, sqlTypeOf, type DeltaField } from "./schema.ts";
import type { Snapshot } from "./snapshot.ts";

/** More files are read in groups, so that a query has few parts. */
const MOST_GROUPS = 64;
const GROUPS_AT_ONCE = 4;
/** A larger group or local table is opened at once, since only footers tell how it can be read in parts. */
const MOST_UNOPENED_ROWS = 2 ** 19;

const inOrder = (a: Add, b: Add) => a.modificationTime - b.modificationTime || (a.path < b.path ? -1 : 1);

/** The rows of one version of a Delta table, oldest file first. A file that a filter rules out is not read. */
export class SnapshotSource implements Source {
  private constructor(
    readonly snapshot: Snapshot,
    readonly columns: readonly NamedType[],
    readonly rows: number,
    private readonly groups: readonly FileGroup[],
  ) {}

  static async open(snapshot: Snapshot, access: DataAccess): Promise<SnapshotSource> {
    const { folder, partitions, protocol, metadata } = snapshot;
    // As in Spark, a column with no type is left out.
    const fields = snapshot.fields.filter(({ type }) => type !== "void");
    const mapping = mappingOf(folder.name, protocol, metadata);
    const physicalName = (field: DeltaField): string => {
      const name = mapping ? field.metadata["delta.columnMapping.physicalName"] : field.name;
      if (typeof name === "string") return name;
      throw damagedTable(folder.name, `its column "${field.name}" has no name for the files`);
    };
    const columns = fields.map((field) => ({
      field,
      name: physicalName(field),
      type: sqlTypeOf(field.type),
      isPartition: partitions.includes(field),
    }));
    const layout: Layout = { folder, columns, physicalName, mapping };

    const files = [...snapshot.files.values()].toSorted(inOrder);
    // Files that are matched by id may each name a column differently.
    const size = mapping === "id" ? 1 : Math.ceil(files.length / MOST_GROUPS);
    const groups = Array.from(
      { length: Math.ceil(files.length / (size || 1)) },
      (_, at) => new FileGroup(files.slice(at * size, (at + 1) * size), layout),
    );
    const isLarge = !folder.isRemote && sum(groups.map(({ rows }) => rows)) > MOST_UNOPENED_ROWS;
    for (const group of groups)
      group.isReadInParts = isLarge || !(group.rows > 0 && group.rows <= MOST_UNOPENED_ROWS);
    await mapSome(groups, async (group) => group.isReadInParts && group.open(access));
    let rows = 0;
    for (const group of groups) [group.firstRow, rows] = [rows, rows + group.rows];
    return new SnapshotSource(snapshot, fields.map(columnOf), rows, groups);
  }

  stretches(request: ScanRequest): Stretch[] {
    return this.groups.flatMap((group) => group.stretches(request));
  }

  async scan(request: ScanRequest, access: DataAccess): Promise<string> {
    const queries = (
      await mapSome(this.groups, (group) => group.scan(request, access), GROUPS_AT_ONCE)
    ).flat();
    if (queries.length > 0) return unionOf(queries);
    return `SELECT ${selectRequested(request, (index) => nullOf(this.columns[index].type), "0::BIGINT")} LIMIT 0`;
  }
}

/** As a balanced tree, which the engine's parser takes at any length. */
function unionOf(queries: readonly string[]): string {
  const half = queries.length >> 1;
  return half
    ? `(${unionOf(queries.slice(0, half))}) UNION ALL (${unionOf(queries.slice(half))})`
    : queries[0];
}
