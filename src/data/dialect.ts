// The settings that change what an expression means.
import { UTC } from "./time-zones.ts";
import { exactTypeName, mapLeafTypes, typeName, type SqlType } from "./types.ts";

export interface Dialect {
  /** Whether a bad cast, an overflow or a bad index fails the query, where it would otherwise give null or wrap around. */
  readonly isAnsi: boolean;
  /** The time zone, as it was written. */
  readonly zone: string;
  /** Whether a map takes the last value of a repeated key, and does not fail. */
  readonly lastKeyWins: boolean;
  /** Whether a backslash in SQL's quoted text is a plain character. */
  readonly hasRawTexts: boolean;
}

export const DEFAULT_DIALECT: Dialect = {
  isAnsi: false,
  zone: "UTC",
  lastKeyWins: false,
  hasRawTexts: false,
};

let [ofSession, inUse] = [DEFAULT_DIALECT, DEFAULT_DIALECT];

/** What the settings say now. It holds for the whole runtime, since a frame does not know its session. */
export const sessionDialect = (): Dialect => ofSession;

export function setSessionDialect(given: Dialect): void {
  ofSession = given;
}

/** That of the step that is being resolved. It is the default for the library's own steps, and outside any. */
export const dialect = (): Dialect => inUse;

/** `work` must not wait, since other steps may be resolved meanwhile. */
export function underDialect<T>(given: Dialect, work: () => T): T {
  const outer = inUse;
  inUse = given;
  try {
    return work();
  } finally {
    inUse = outer;
  }
}

/** For text that shows or stores values now, whenever their frame was made. */
export const underSession = <T>(work: () => T): T => underDialect(ofSession, work);

export const isUtc = (zone: string): boolean => UTC.test(zone);

/** The type as users see it. In UTC the two kinds of timestamp hold the same times, and have one name. */
export function shownType(type: SqlType): SqlType {
  if (isUtc(ofSession.zone)) return type;
  return mapLeafTypes(type, (leaf) =>
    leaf.kind === "timestamp" && leaf.isNtz ? { ...leaf, spelling: "timestamp_ntz" } : leaf,
  );
}

/** The type that another program must give a value, to have the one that is shown here. */
export function asShown(type: SqlType): SqlType {
  if (!isUtc(ofSession.zone)) return type;
  return mapLeafTypes(type, (leaf) => (leaf.kind === "timestamp" ? { kind: leaf.kind } : leaf));
}

export const shownTypeName = (type: SqlType): string =>
  (isUtc(ofSession.zone) ? typeName : exactTypeName)(type);
