import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";

/** By their numbers in parquet.thrift. */
export const ENCODING = { plain: 0, plainDictionary: 2, runs: 3, deltas: 5, runsDictionary: 8 };
const [DATA_PAGE, DICTIONARY_PAGE, DATA_PAGE_V2] = [0, 2, 3];

export interface PageHeader {
  /** Undefined for a page that holds no values. */
  kind?: "dictionary" | "data";
  headerLength: number;
  /** Of what follows the header, as it is stored and once it is decompressed. */
  length: number;
  size: number;
  checksum?: number;
  values: number;
  encoding: number;
  levelEncoding: number;
  /** In version 2: where the definition levels start and end, and whether what follows them is compressed. */
  levels?: [number, number];
  isCompressed: boolean;
}

type Fields = Record<`field_${number}`, unknown>;

/** NaN for what is not a count, so that it fails every check. */
const count = (value: unknown) => (typeof value === "number" && value >= 0 ? value : NaN);

/** Throws if the bytes do not start with a whole header. */
export function pageHeaderIn(bytes: Uint8Array): PageHeader {
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  const header: Fields = deserializeTCompactProtocol(reader);
  const type = header.field_1;
  const isV2 = type === DATA_PAGE_V2;
  const own = (
    type === DATA_PAGE ? header.field_5 : isV2 ? header.field_8 : type === DICTIONARY_PAGE && header.field_7
  ) as Fields | undefined;
  const fields = own || {};
  return {
    kind: own ? (type === DICTIONARY_PAGE ? "dictionary" : "data") : undefined,
    headerLength: reader.offset,
    length: count(header.field_3),
    size: count(header.field_2),
    checksum: typeof header.field_4 === "number" ? header.field_4 | 0 : undefined,
    values: count(fields.field_1),
    encoding: count(isV2 ? fields.field_4 : fields.field_2),
    levelEncoding: isV2 ? ENCODING.runs : count(fields.field_3),
    levels: isV2 ? [count(fields.field_6), count(fields.field_6) + count(fields.field_5)] : undefined,
    isCompressed: !isV2 || fields.field_7 !== false,
  };
}
