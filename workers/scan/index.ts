// Kernels that decode columns inside DuckDB's own memory, for src/data/engine. The memory is not theirs, so they have no
// static data and allocate nothing. A `usize` is an address. Each buffer has 128 spare bytes at its end, which a kernel
// may read or overwrite. Those that read a file's bytes trust none of them.
export { crc32, writeCrcTables } from "./checksum";
export { readDeltas, startDeltas } from "./deltas";
export {
  countUp,
  fromBigEndian,
  fromInt96,
  fromMilliseconds,
  fromNanoseconds,
  gather,
  resize,
} from "./numbers";
export { markNulls, pointNullsAt, spread } from "./nulls";
export { largest, readRuns, skipOnes, startBits, startRuns } from "./runs";
export { unsnappy } from "./snappy";
export { textsByLengths, textsByOffsets } from "./texts";

declare function onBind(info: usize): void;
declare function onInit(info: usize): void;
declare function onScan(info: usize, chunk: usize): void;
declare function onRelease(id: u32): void;

// DuckDB calls through its function table, which holds only WebAssembly functions.
export function bind(info: usize): void {
  onBind(info);
}

export function init(info: usize): void {
  onInit(info);
}

export function scan(info: usize, chunk: usize): void {
  onScan(info, chunk);
}

export function release(id: u32): void {
  onRelease(id);
}
