// The lines of a Delta log. Fields that are not listed pass through, so that an action can be written again.
import * as v from "valibot";
import { decodingFault, KindlingError } from "../../core/errors.ts";
import { isTooDeep } from "../../core/nesting.ts";

/** A checkpoint gives 64-bit numbers as `bigint`. */
const Whole = v.pipe(v.union([v.number(), v.bigint()]), v.transform(Number), v.safeInteger());
const Count = v.pipe(Whole, v.minValue(0));
const Names = v.nullish(v.array(v.string()), []);
/** Valibot's `record` would drop a key such as "constructor", which may be a column's name. */
const Texts = v.nullish(
  v.custom<Record<string, string | null | undefined>>(
    (map) => typeof map === "object" && Object.values(map!).every((text) => typeof (text ?? "") === "string"),
    "a map must hold text",
  ),
  {},
);

const DeletionVector = v.object({
  storageType: v.picklist(["u", "i", "p"]),
  pathOrInlineDv: v.string(),
  offset: v.nullish(Count),
  sizeInBytes: Count,
  cardinality: Count,
});
const file = { path: v.pipe(v.string(), v.nonEmpty()), deletionVector: v.nullish(DeletionVector) };
const Add = v.object({
  ...file,
  partitionValues: Texts,
  size: Count,
  modificationTime: v.nullish(Whole, 0),
  stats: v.nullish(v.string()),
});
const Remove = v.object({ ...file, deletionTimestamp: v.nullish(Whole, 0) });
const Metadata = v.object({
  id: v.string(),
  name: v.nullish(v.string()),
  description: v.nullish(v.string()),
  format: v.nullish(v.object({ provider: v.literal("parquet") })),
  schemaString: v.string(),
  partitionColumns: Names,
  configuration: Texts,
  createdTime: v.nullish(Whole),
});
const Protocol = v.object({
  minReaderVersion: Count,
  minWriterVersion: Count,
  readerFeatures: Names,
  writerFeatures: Names,
});
const Action = v.object({
  add: v.nullish(Add),
  remove: v.nullish(Remove),
  metaData: v.nullish(Metadata),
  protocol: v.nullish(Protocol),
  sidecar: v.nullish(v.object({ path: v.string() })),
  /** Writers put what they like in it. */
  commitInfo: v.fallback(v.optional(v.record(v.string(), v.unknown())), undefined),
});

export type DeletionVector = v.InferOutput<typeof DeletionVector>;
export type Add = v.InferOutput<typeof Add>;
export type Remove = v.InferOutput<typeof Remove>;
export type Metadata = v.InferOutput<typeof Metadata>;
export type Protocol = v.InferOutput<typeof Protocol>;
export type Action = v.InferOutput<typeof Action>;

export function damagedTable(path: string, cause: string): KindlingError {
  return new KindlingError(
    `The Delta table is damaged at "${path}": ${cause}. Copy the whole table again, or read an earlier version with versionAsOf.`,
  );
}

/** The first thing that is wrong, with the field that it is in. */
export function faultOf(error: unknown): string {
  const field = v.isValiError(error) && v.getDotPath(error.issues[0]);
  if (field) return `"${field}" is missing or wrong`;
  return error instanceof SyntaxError ? "it is cut off, or is not JSON" : decodingFault(error).slice(0, 200);
}

export function parseJson(text: string): unknown {
  const json: unknown = JSON.parse(text);
  if (isTooDeep(json)) throw new Error("it is nested too deeply");
  return json;
}

export function checkActions(path: string, rows: () => unknown[]): Action[] {
  try {
    return rows().map((row) => v.parse(Action, row));
  } catch (error) {
    throw damagedTable(path, faultOf(error));
  }
}

export function parseActions(path: string, bytes: Uint8Array): Action[] {
  return checkActions(path, () => {
    const lines = new TextDecoder("utf-8", { fatal: true }).decode(bytes).split("\n");
    const rows = lines.filter((line) => line.trim() !== "").map(parseJson);
    if (rows.length === 0) throw new Error("it is empty");
    return rows;
  });
}

/** A file is the same only with the same deletion vector. Writers differ in which characters of a path they escape. */
export function fileKey({ path, deletionVector: vector }: Add | Remove): string {
  return JSON.stringify([unescapePath(path), vector?.pathOrInlineDv, vector?.offset ?? 0]);
}

export function unescapePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    throw damagedTable(path, "the path is not escaped properly");
  }
}
