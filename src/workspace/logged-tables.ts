// Tables whose folders keep deleted and replaced rows, and whose logs say which files are live.
import { KindlingError } from "../core/errors.ts";
import { withoutTokens } from "./remote/tokens.ts";

const KINDS = [
  {
    name: "a Delta Lake",
    log: "_delta_log",
    mark: /^(|.*?\/)_delta_log\//,
  },
  { name: "an Apache Hudi", log: ".hoodie", mark: /^(|.*?\/)\.hoodie\//, read: 'format("hudi")' },
  {
    name: "an Apache Iceberg",
    log: "metadata",
    mark: /^(|.*?\/)metadata\/[^/]+\.metadata\.json(\.gz)?$/,
    read: 'format("iceberg") or the pyiceberg package for Python',
  },
];

/** The folders, beside a table's data, that hold its log. */
export const LOG_FOLDERS = KINDS.map(({ log }) => log);

export function mayBeLogged(path: string): boolean {
  return /\.parquet$/i.test(path);
}

/** Refuses data files that belong to a table whose log is among the files `around` them. */
export function refuseLoggedTables(data: readonly string[], around: readonly string[]): void {
  const parts = data.filter(mayBeLogged);
  for (const { name, log, mark, read } of parts.length > 0 ? KINDS : []) {
    for (const root of new Set(around.map((path) => mark.exec(path)?.[1]))) {
      if (root === undefined) continue;
      if (!parts.some((path) => path.startsWith(root) && !path.startsWith(`${root}${log}/`))) continue;
      const instead = read
        ? wayOut(read)
        : 'Read that folder by itself, outside any archive, with spark.read.format("delta").load, and filter its rows.';
      throw new KindlingError(
        `"${withoutTokens(root.slice(0, -1) || ".")}" is ${name} table${read ? ", which Kindling does not read" : ""}: ` +
          `its Parquet files also hold rows that were deleted or replaced. ${instead}`,
      );
    }
  }
}

/** Refuses Spark's name for such a table's format, such as `"hudi"`. */
export function refuseLoggedFormat(format: string): void {
  const kind = KINDS.find(({ read }) => read?.includes(`("${format.toLowerCase()}")`));
  if (kind?.read) throw new KindlingError(`Kindling does not read ${kind.name} table. ${wayOut(kind.read)}`);
}

function wayOut(read: string): string {
  return `Read it with Spark's ${read}, save the result as Parquet or CSV, and add that.`;
}
