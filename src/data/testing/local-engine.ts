import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tableFromIPC } from "apache-arrow";
import { sqlTypeOf } from "../arrow-types.ts";
import { DuckDbConnection } from "../duckdb-connection.ts";
import { Engine } from "../engine/engine.ts";
import { seekableInput } from "../input.ts";
import { WasmParquetCodec } from "../parquet/codec.ts";
import { typeWithMeanings } from "../parquet/meanings.ts";
import { ParquetFile } from "../parquet/parquet-file.ts";
import { openParquet } from "../parquet/parquet-source.ts";
import { Queries } from "../queries.ts";
import type { DataAccess } from "../source.ts";
import { engineType } from "../sql-text.ts";
import { TableCache } from "../table-cache.ts";
import { sameType, type SqlType } from "../types.ts";

const compile = (name: string) =>
  WebAssembly.compile(readFileSync(createRequire(import.meta.url).resolve(name)));

/** An engine and the decoder on this thread, with no session. */
export async function startLocalEngine() {
  const engine = await Engine.start(
    { duckdb: await compile("#lib/duckdb.wasm") },
    { memory: 2 ** 31, scratch: 0 },
  );
  const { signal } = new AbortController();
  const queries = new Queries(new DuckDbConnection(engine, "local"), signal);
  const codec = new WasmParquetCodec(() => compile("parquet-wasm/esm/parquet_wasm_bg.wasm"));

  async function open(bytes: Uint8Array) {
    const info = { path: "file.parquet", size: bytes.length, modified: 0, version: "1" };
    const seen = { reads: 0, bytesRead: 0, notices: [] as string[] };
    const input = seekableInput(info.path, info, {
      size: bytes.length,
      async read({ offset, length }) {
        seen.reads++;
        seen.bytesRead += length;
        return new Uint8Array(bytes.subarray(offset, offset + length));
      },
    });
    const access = {
      queries,
      codec,
      signal,
      files: { stat: async () => info },
      tables: new TableCache(),
      notice: (text: string) => void seen.notices.push(text),
      report() {},
      async yieldToEvents() {},
    } as unknown as DataAccess;
    const { source } = await openParquet([input], access);
    const request = (columns: Iterable<number>) => ({
      columns: Array.from(columns, (index) => ({ index, as: `a${index}` })),
      limits: [],
    });
    const close = async () => {
      await access.tables.release(queries);
      await access.tables.clear(queries);
    };
    return { input, access, source, request, seen, close };
  }

  /** The names of the columns whose type or values differ between a scan and parquet-wasm, and how many were packed. */
  async function compareWithDecoder(bytes: Uint8Array) {
    const { input, access, source, request, close } = await open(bytes);
    const file = await ParquetFile.open(input);
    const types = await file.types(access);
    const rows = source.stretches!(request([])).at(-1)?.end ?? 0;
    const span = { rowGroups: [...file.rowGroups.keys()], offset: 0, rows };
    const [differing, packed] = [[] as string[], [] as string[]];
    for (const [at, { name, type }] of source.columns.entries()) {
      if (rows === 0) break;
      const ipc = await file.decode(span, [at], access);
      const [field] = tableFromIPC(await file.decode({ rowGroups: [], offset: 0, rows: 0 }, [at], access))
        .schema.fields;
      const decodedType = typeWithMeanings(sqlTypeOf(field), file.columns[at].meanings);
      const table = await queries.createTable((own) => queries.insertArrow(own, ipc, true));
      const scan = await source.scan(request([at]), access);
      const [[same]] = await queries.values(
        `SELECT count(*) FROM (${scan}) s POSITIONAL JOIN ${table} t
         WHERE s.row_id = t.rowid AND s.a${at} IS NOT DISTINCT FROM CAST(t.a${at} AS ${engineType(type)})`,
      );
      await queries.drop(table);
      if (same !== rows || !sameType(types[at] as SqlType, decodedType)) differing.push(name);
      if (source.stretches!(request([at])).every((stretch) => stretch.reloadsQuickly)) packed.push(name);
    }
    await close();
    return { differing, packed, columns: source.columns.length };
  }

  return { engine, queries, open, compareWithDecoder };
}
