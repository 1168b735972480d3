// Writes files with Spark's options and defaults, so that Spark's readers and Python's read them back alike.
import { analysis, KindlingError } from "../../core/errors.ts";
import { joinBytes } from "../../data/input.ts";
import { requireWriteFits } from "../../data/limits.ts";
import { csvCellWriter } from "../../data/spark/csv-writing.ts";
import { SparkOptions } from "../../data/spark/options.ts";
import { STRING } from "../../data/types.ts";
import type { SaveMode } from "../../data/write-parts.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { toTextSql } from "../expr/to-text.ts";
import type { FileFormat } from "../formats/format.ts";
import { formatNamed } from "../formats/formats.ts";
import { selectAll, type OutputTable } from "../formats/output-table.ts";
import { withTimesAsText } from "../formats/output-times.ts";
import { jsonLines } from "../formats/writers/json.ts";
import type { Plan } from "../plan/plan.ts";
import { readRows } from "../results/collect.ts";
import type { Run } from "../run.ts";
import { keepsOtherPartitions } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import { saveFrame } from "./save-frame.ts";

export interface SparkWrite {
  format: keyof typeof LINES | "parquet" | "delta";
  path: string;
  mode: SaveMode;
  partitionBy: readonly string[];
  options: Readonly<Record<string, string>>;
  seen?: readonly FileInfo[];
}

type Lines = (table: OutputTable, options: SparkOptions, run: Run) => AsyncGenerator<string[]>;

function textRows(table: OutputTable, run: Run) {
  const sql = selectAll(table, ({ id, type }) => toTextSql(id, type, "plain"));
  return readRows(
    sql,
    table.columns.map(() => STRING),
    run,
  ) as AsyncGenerator<(string | null)[][]>;
}

const LINES = {
  async *csv(table, options, run) {
    const [cell, sep] = [csvCellWriter(options), options.separator];
    const line = (cells: (string | null)[]) => cells.map(cell).join(sep);
    if (options.flag("header")) yield [line(table.columns.map(({ name }) => name))];
    // As in Spark, a lone null gives no line.
    for await (const rows of textRows(withTimesAsText(table, options.times), run))
      yield rows.map(line).filter(Boolean);
  },

  json: (table, options, run) =>
    jsonLines(table, run, { ...options.times, keepsNulls: !options.flag("ignoreNullFields", true) }),

  async *text(table, _options, run) {
    if (table.columns.length !== 1 || table.columns[0].type.kind !== "string") {
      throw new KindlingError(
        "A text file takes one column of strings. Join the columns with concat_ws, or write CSV.",
        analysis("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE"),
      );
    }
    for await (const rows of textRows(table, run)) yield rows.map(([text]) => text ?? "");
  },
} satisfies Record<string, Lines>;

function lineWriter(format: keyof typeof LINES, options: SparkOptions): NonNullable<FileFormat["write"]> {
  options.allowOnly("compression", /^(none|uncompressed|gzip)$/i, 'Use "gzip", or write Parquet.');
  options.allowOnly("codec", /gzip/i, 'Use compression="gzip", or write Parquet.');
  for (const name of ["encoding", "charset"])
    options.allowOnly(name, /^utf-?8$/i, "Files are written in UTF-8.");
  const [isPacked, lineSep] = [
    /gzip/i.test(options.text("compression", "codec") ?? ""),
    options.lineSep ?? "\n",
  ];
  return {
    ...formatNamed(format === "text" ? "csv" : format)!.write!,
    ending: `.${format === "text" ? "txt" : format}${isPacked ? ".gz" : ""}`,
    async parts(table, run) {
      const chunks: Uint8Array[] = [];
      let bytes = 0;
      for await (const lines of LINES[format](table, options, run)) {
        chunks.push(new TextEncoder().encode([...lines, ""].join(lineSep)));
        requireWriteFits((bytes += chunks.at(-1)!.length));
      }
      const whole = joinBytes(chunks);
      if (!isPacked) return [whole];
      const packed = new Blob([whole]).stream().pipeThrough(new CompressionStream("gzip"));
      return [new Uint8Array(await new Response(packed).arrayBuffer())];
    },
  };
}

export function saveAsSpark(
  plan: Plan,
  { format, path, mode, partitionBy, ...given }: SparkWrite,
  run: Run,
): Promise<void> {
  if (format === "delta") return saveFrame(plan, path, { format, mode, partitionBy, ...given }, run);
  const options = new SparkOptions(given.options);
  const write = format === "parquet" ? formatNamed(format)!.write! : lineWriter(format, options);
  // Globs such as part-00000-*.csv expect more after the number.
  const asSpark = { ...write, ending: `-c000${write.ending}` };
  const isDynamic = keepsOtherPartitions(sqlState(run.session), options.text("partitionOverwriteMode"));
  const settings = { mode, partitionBy, keepsOtherPartitions: isDynamic, asSpark, seen: given.seen };
  return saveFrame(plan, path, { ...settings, format: format === "text" ? "csv" : format }, run);
}
