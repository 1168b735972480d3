import { Table, tableToIPC, type Vector } from "apache-arrow";
import { selectRequested, type DataAccess, type ScanRequest, type Source } from "./source.ts";
import { engineType } from "./sql-text.ts";
import type { NamedType } from "./types.ts";

let nextKey = 1;

/** Arrow IPC of columns named `a0`, `a1`, …, or by their `places`. */
export function columnsToIpc(columns: readonly Vector[], places?: readonly number[]): Uint8Array {
  return tableToIPC(
    new Table(Object.fromEntries(columns.map((column, at) => [`a${places?.[at] ?? at}`, column]))),
  );
}

/** Rows that the runtime makes itself, when they are first read. */
export class MemorySource<Access extends DataAccess = DataAccess> implements Source {
  private readonly key = `memory/${nextKey++}`;

  constructor(
    readonly columns: readonly NamedType[],
    private readonly make: (access: Access) => Promise<Vector[]> | Vector[],
    readonly rowCount?: number,
  ) {}

  async scan(request: ScanRequest, access: Access): Promise<string> {
    const table = await access.tables.findOrLoad(this.key, async () => {
      const ipc = columnsToIpc(await this.make(access));
      const bytes = ipc.length;
      return {
        table: await access.queries.createTable((name) => access.queries.insertArrow(name, ipc, true)),
        bytes,
        owner: new WeakRef(this),
      };
    });
    const column = (index: number) => `CAST(a${index} AS ${engineType(this.columns[index].type)})`;
    return `SELECT ${selectRequested(request, column, "rowid")} FROM ${table}`;
  }
}
