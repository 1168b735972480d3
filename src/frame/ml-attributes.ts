// Spark ML describes indexed and assembled columns in their metadata, where programs look up labels and features' names.
import type { Metadata, NamedType } from "../data/types.ts";
import { partSize, vectorSize, type VectorPart } from "../data/vector-type.ts";

const MOST_LONE_NAMES = 10_000;

type Described = NamedType & { levels?: readonly string[] };

/** A column's own metadata, with Spark's `ml_attr` where Kindling knows what that would say. */
export function metadataOf({ name, type, levels, metadata }: Described): Metadata | undefined {
  if (levels) return { ml_attr: { vals: levels, type: "nominal", name }, ...metadata };
  if (type.kind !== "vector" || Number.isNaN(vectorSize(type.parts))) return metadata;
  const attrs = attributesOf(type.parts);
  return { ml_attr: { ...(attrs && { attrs }), num_attrs: vectorSize(type.parts) }, ...metadata };
}

/** Hashed values are left out, since there may be millions. So is a large vocabulary on its own. */
function attributesOf(parts: readonly VectorPart[]): Metadata | undefined {
  if (parts.length === 1 && parts[0].kind === "sparse" && parts[0].size > MOST_LONE_NAMES) return undefined;
  const kinds: Record<string, object[]> = { numeric: [], binary: [], nominal: [] };
  let first = 0;
  for (const part of parts) {
    if (part.kind !== "number") {
      const kind = kinds[part.kind === "oneHot" ? "binary" : "numeric"];
      part.names?.forEach((name, at) => kind.push({ idx: first + at, name }));
    } else if (part.levels) kinds.nominal.push({ vals: part.levels, idx: first, name: part.name });
    else kinds.numeric.push({ idx: first, name: part.name });
    first += partSize(part);
  }
  const present = Object.entries(kinds).filter(([, attributes]) => attributes.length > 0);
  return present.length > 0 ? Object.fromEntries(present) : undefined;
}
