import * as arrow from "apache-arrow";
import initParquet, * as parquet from "parquet-wasm/esm";
import { forEngine, mapTypes, toIpc } from "../arrow/for-engine.ts";
import { discard } from "../../core/threads.ts";
import { handOver } from "../queries.ts";
import type { DecodeRequest, ParquetCodec } from "./codec-port.ts";
import { catchingPanics } from "./panics.ts";
import { sparseFile, withArrowSchema } from "./sparse-file.ts";

const ROWS_PER_BATCH = 131_072;

/** parquet-wasm behind the codec's port. Its 5 MB of code loads when it is first needed. */
export class WasmParquetCodec implements ParquetCodec {
  private loading?: Promise<{ memory: WebAssembly.Memory }>;

  constructor(private readonly loadModule: () => Promise<WebAssembly.Module>) {}

  async decode(request: DecodeRequest): Promise<Uint8Array> {
    await this.ready();
    const decoded = await catchingPanics(() => readColumns(request));
    const table = arrow.tableFromIPC(decoded);
    if (table.numRows !== request.rows)
      throw new Error(`it has ${table.numRows} rows where it lists ${request.rows}`);
    const ipc = forEngine(table, request.renameTo);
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
  const { rowGroups, columns, offset, rows } = request;
  const file = await openFile(request);
  try {
    const read =
      rowGroups.length === 0
        ? file.schema()
        : await file.read({
            rowGroups,
            columns,
            offset: offset || undefined,
            limit: request.isPart ? rows : undefined,
            batchSize: ROWS_PER_BATCH,
          });
    return read.intoIPCStream();
  } finally {
    file.free();
  }
}

/** Types come from Parquet's own schema alone, as in Spark, and not from what the writer once held. */
async function openFile({ footer, slices, hasInt96 }: DecodeRequest): Promise<parquet.ParquetFile> {
  const file = await parquet.ParquetFile.fromFile(sparseFile(slices, withArrowSchema(footer)));
  if (!hasInt96) return file;
  // As nanoseconds, which is the default, a date past 2262 wraps around in silence.
  const { fields } = arrow.tableFromIPC(file.schema().intoIPCStream()).schema;
  file.free();
  const inMicroseconds = fields.map((field) =>
    mapTypes(field, (type) => (arrow.DataType.isTimestamp(type) ? new arrow.TimestampMicrosecond() : type)),
  );
  const hint = toIpc(new arrow.Schema(inMicroseconds), []);
  return parquet.ParquetFile.fromFile(sparseFile(slices, withArrowSchema(footer, hint)));
}
