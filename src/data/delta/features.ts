// Which of the Delta protocol's features Kindling has. A table that needs another is refused.
import { KindlingError, listNames } from "../../core/errors.ts";
import type { Metadata, Protocol } from "./actions.ts";
import { fieldsIn, type DeltaField } from "./schema.ts";

/** A variant column is refused by its type. */
const READ = `columnMapping deletionVectors timestampNtz typeWidening typeWidening-preview v2Checkpoint
  vacuumProtocolCheck variantType variantType-preview variantShredding variantShredding-preview`.split(/\s+/);
/** Those that a write honours, and those that are refused below once a table uses them. */
const WRITTEN = [
  ...READ,
  ...`appendOnly invariants checkConstraints changeDataFeed generatedColumns identityColumns domainMetadata
  allowColumnDefaults`.split(/\s+/),
];
/** The key of a column's metadata that shows a feature in use. */
const BY_COLUMN = {
  invariants: "delta.invariants",
  generatedColumns: "delta.generationExpression",
  identityColumns: "delta.identity.start",
  allowColumnDefaults: "CURRENT_DEFAULT",
};

export function lacking(table: string, use: "read" | "write", features: readonly string[]): KindlingError {
  const wayOut =
    use === "read" ? "Read it with Spark, and save the rows as a new table" : "Write the rows to a new table";
  return new KindlingError(
    `Kindling cannot ${use} the Delta table "${table}", which needs ${listNames(features)}. ${wayOut}.`,
    { kind: "unsupported", condition: `DELTA_UNSUPPORTED_FEATURES_FOR_${use.toUpperCase()}` },
  );
}

export function requireReadable(table: string, { minReaderVersion, readerFeatures }: Protocol): void {
  const missing = readerFeatures.filter((name) => !READ.includes(name));
  if (minReaderVersion > 3) missing.push(`reader version ${minReaderVersion}`);
  if (missing.length > 0) throw lacking(table, "read", missing);
}

/** How the files name their columns. The setting counts only where the protocol has the feature. */
export function mappingOf(table: string, protocol: Protocol, { configuration }: Metadata) {
  const mode = configuration["delta.columnMapping.mode"]?.toLowerCase() ?? "none";
  const isOn = protocol.minReaderVersion === 2 || protocol.readerFeatures.includes("columnMapping");
  if (!isOn || mode === "none") return undefined;
  if (mode === "name" || mode === "id") return mode;
  throw lacking(table, "read", [`columnMapping by ${mode}`]);
}

export function requireWritable(
  table: string,
  protocol: Protocol,
  metadata: Metadata,
  fields: DeltaField[],
): void {
  const missing = protocol.writerFeatures.filter((name) => !WRITTEN.includes(name));
  if (protocol.minWriterVersion > 7) missing.push(`writer version ${protocol.minWriterVersion}`);
  if (mappingOf(table, protocol, metadata)) missing.push("columnMapping");
  const all = fieldsIn({ type: "struct", fields });
  for (const [name, key] of Object.entries(BY_COLUMN))
    if (all.some((field) => key in field.metadata)) missing.push(name);
  if (missing.length > 0) throw lacking(table, "write", missing);
}

export const isOn = ({ configuration }: Metadata, name: string): boolean =>
  configuration[`delta.${name}`]?.toLowerCase() === "true";
