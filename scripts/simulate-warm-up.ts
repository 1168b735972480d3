import * as arrow from "apache-arrow";
import * as parquet from "parquet-wasm/node";
import { Random } from "./random.ts";

/** Enough for a scan to go to the pool. */
const ROWS = 2 ** 19;
/** The rows repeat, so that the file is small. */
const PERIOD = 512;

/** The table of src/api/warm-up.ts, with the types, encodings and codecs that files most often have. */
export function warmUpParquet(): Uint8Array {
  const random = new Random(1);
  const draws = Array.from({ length: PERIOD }, () => random.below(250));
  const column = (type: arrow.DataType, valueOf: (draw: number) => unknown) => {
    const values = draws.map(valueOf);
    return arrow.vectorFromArray(
      Array.from({ length: ROWS }, (_, row) => values[row % PERIOD]),
      type,
    );
  };
  const table = new arrow.Table({
    moment: column(new arrow.TimestampMicrosecond(), (draw) => draw * 1e7),
    small: column(new arrow.Int32(), (draw) => draw),
    large: column(new arrow.Int64(), (draw) => BigInt(draw % 7)),
    amount: column(new arrow.Float64(), (draw) => (draw % 31 === 0 ? null : draw / 4)),
    kind: column(new arrow.Utf8(), (draw) => `kind ${draw % 5}`),
    name: column(new arrow.Utf8(), (draw) => `simulated ${draw}`.padEnd(10 + (draw % 6), ".")),
  });
  const properties = new parquet.WriterPropertiesBuilder()
    .setCompression(parquet.Compression.SNAPPY)
    .setMaxRowGroupSize(ROWS / 2)
    .setColumnCompression("large", parquet.Compression.GZIP)
    .setColumnCompression("amount", parquet.Compression.GZIP)
    .setColumnCompression("moment", parquet.Compression.ZSTD)
    .setColumnDictionaryEnabled("moment", false)
    .setColumnDictionaryEnabled("name", false);
  return parquet.writeParquet(parquet.Table.fromIPCStream(arrow.tableToIPC(table)), properties.build());
}

/** Times, words, counts and prices, with gaps in the last rows. */
export function warmUpCsv(): string {
  const random = new Random(1);
  const draws = Array.from({ length: PERIOD }, () => random.below(2500));
  const lines = Array.from({ length: 4096 }, (_, row) => {
    const draw = draws[row % PERIOD];
    const moment = new Date(draw * 1e7).toISOString().slice(0, 19).replace("T", " ");
    const gappy = row < 3800 ? [`kind ${draw % 5}`, (draw % 7).toFixed(1)] : ["", ""];
    return [draw % 250, moment, ...gappy, draw / 100, (draw % 9) / 2, 0.5, draw / 4].join();
  });
  return ["small,moment,kind,large,length,extra,tax,amount", ...lines, ""].join("\n");
}
