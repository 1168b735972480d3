import { KindlingError, messageOf } from "../../core/errors.ts";
import { damageIn } from "../engine/scan-failure.ts";
import { STRING, type NamedType, type SqlType } from "../types.ts";

export interface SegmentColumn extends NamedType {
  /** Why its values cannot be read, when its type is enough to tell. */
  unreadable?: string;
}

/** An error in a file's contents, as opposed to the network, the memory or the query. */
export class BadDataError extends KindlingError {}

/** Bad data in the file's column of this index. */
export class ColumnFailure extends KindlingError {
  constructor(
    readonly column: number,
    message: string,
  ) {
    super(message);
  }
}

/** One column cannot be read. A query that leaves it out still works. */
export class UnreadableColumnError extends KindlingError {
  constructor(
    readonly column: string,
    reason: string,
  ) {
    super(`Column "${column}" cannot be read. ${reason} To go on without it, drop the column.`);
  }
}

export const GET_A_WHOLE_COPY = "Download or export it again, and add the new copy.";

export function damagedParquet(path: string, cause: string): BadDataError {
  return new BadDataError(`"${path}" is a damaged Parquet file: ${cause}. ${GET_A_WHOLE_COPY}`);
}

/** Throws a statement's failure, as an `UnreadableColumnError` if its scan met bad data. */
export function explainDamage(error: unknown): never {
  const damage = damageIn(messageOf(error));
  if (!damage) throw error;
  const { column, cause, path } = damage;
  throw new UnreadableColumnError(
    column,
    path === undefined
      ? `Its file is damaged: ${cause}. ${GET_A_WHOLE_COPY}`
      : damagedParquet(path, `its data does not decode (${cause})`).message,
  );
}

export function typeOrFailure(typeOf: () => SqlType): SqlType | Error {
  try {
    return typeOf();
  } catch (error) {
    if (error instanceof BadDataError) return error;
    throw error;
  }
}

/** A column of an unsupported type is listed as text, which most expressions accept, so that using it gives its own error. */
export function columnOf(name: string, type: SqlType | Error): SegmentColumn {
  return type instanceof Error ? { name, type: STRING, unreadable: type.message } : { name, type };
}

/** Decodes the columns together. If their data is bad, it halves them until it finds one that is at fault. */
export async function decodeOrFindBadColumn<T>(
  columns: readonly number[],
  decode: (columns: readonly number[]) => Promise<T>,
): Promise<T> {
  try {
    return await decode(columns);
  } catch (error) {
    if (!(error instanceof BadDataError)) throw error;
    if (columns.length === 1) throw new ColumnFailure(columns[0], error.message);
    const half = columns.length >> 1;
    await decodeOrFindBadColumn(columns.slice(0, half), decode);
    await decodeOrFindBadColumn(columns.slice(half), decode);
    throw error;
  }
}
