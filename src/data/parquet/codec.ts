import * as arrow from "apache-arrow";
import initParquet, * as parquet from "parquet-wasm/esm";
import { forEngine, mapLeaves, toIpc } from "../arrow/for-engine.ts";
import { discard } from "../../core/threads.ts";
import { handOver } from "../queries.ts";
import type { DecodeRequest, ParquetCodec } from "./codec-port.ts";
import { footerOf } from "./footer.ts";
import { isLeaf, withMeanings } from "./meanings.ts";
import { checkPages } from "./page-checksums.ts";
import { catchingPanics } from "./panics.ts";
import { sparseFile } from "./sparse-file.ts";

const ROWS_PER_BATCH = 131_072;

/** The codec, built on parquet-wasm. Its 5 MB of code loads when it is first needed. */
export class WasmParquetCodec implements ParquetCodec {
  private loading?: Promise<{ memory: WebAssembly.Memory }>;

  constructor(private readonly loadModule: () => Promise<WebAssembly.Module>) {}

  async decode(request: DecodeRequest): Promise<Uint8Array> {
    await this.ready();
    checkPages(request);
    const decoded = await catchingPanics(() => readColumns(request));
    const table = arrow.tableFromIPC(decoded);
    if (table.numRows !== request.rows)
      throw new Error(`it has ${table.numRows} rows where it lists ${request.rows}`);
    const { columns } = request;
    if (table.numCols !== columns.length) throw new Error("a column has no fields");
    const meanings = columns.flatMap((column) => column.meanings);
    const names = columns.map(({ name }) => name);
    const ipc = forEngine(withMeanings(table, meanings), names);
    discard([decoded]);
    return handOver(ipc);
  }

  async encode(ipc: Uint8Array, metadata: Record<string, string> = {}): Promise<Uint8Array> {
    await this.ready();
    const properties = new parquet.WriterPropertiesBuilder()
      .setCompression(parquet.Compression.SNAPPY)
      .setKeyValueMetadata(new Map(Object.entries(metadata)))
      .build();
    return handOver(parquet.writeParquet(parquet.Table.fromIPCStream(ipc), properties));
  }

  async memoryBytes(): Promise<number> {
    return (await this.loading?.catch(() => undefined))?.memory.buffer.byteLength ?? 0;
  }

  private ready(): Promise<unknown> {
    this.loading ??= this.loadModule().then((module) => initParquet({ module_or_path: module }));
    this.loading.catch(() => (this.loading = undefined));
    return this.loading;
  }
}

async function readColumns(request: DecodeRequest): Promise<Uint8Array> {
  const { rowGroups, offset, rows } = request;
  const isPart = rows < rowGroups.reduce((sum, group) => sum + group.rows, 0);
  const file = await openFile(request);
  try {
    const read =
      rowGroups.length === 0
        ? file.schema()
        : await file.read({
            offset: offset || undefined,
            limit: isPart ? rows : undefined,
            batchSize: ROWS_PER_BATCH,
          });
    return read.intoIPCStream();
  } finally {
    file.free();
  }
}

/** Types come from the Parquet schema alone, as in Spark, and not from an embedded Arrow schema. */
async function openFile(request: DecodeRequest): Promise<parquet.ParquetFile> {
  const { slices, columns } = request;
  const offset = slices.reduce((end, slice) => Math.max(end, slice.offset + slice.bytes.length), 4);
  const open = (hint?: Uint8Array) =>
    parquet.ParquetFile.fromFile(sparseFile(slices, { offset, bytes: footerOf(request, hint) }));
  const file = await open();
  const leaves = columns.flatMap(({ elements }) => elements.filter(isLeaf));
  if (!leaves.some(({ type }) => type === "INT96")) return file;
  // As nanoseconds, which is the default, a date past 2262 wraps around in silence.
  const { fields } = arrow.tableFromIPC(file.schema().intoIPCStream()).schema;
  file.free();
  let leaf = 0;
  const inMicroseconds = fields.map((field) =>
    mapLeaves(field, (type) => (leaves[leaf++].type === "INT96" ? new arrow.TimestampMicrosecond() : type)),
  );
  return open(toIpc(new arrow.Schema(inMicroseconds), []));
}
