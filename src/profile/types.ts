/** How a column's values are summed up. Lists, maps, structs, vectors and bytes are `other`. */
export type ColumnKind = "number" | "time" | "text" | "boolean" | "other";

/** Bars between edges. A bar holds its lower edge and not its upper. Times are milliseconds since 1970. */
export interface Histogram {
  edges: number[];
  /** One more than there are edges: the rows below the first edge, each bar, and the rows from the last edge up. */
  counts: number[];
  /** Each bar holds one whole number: its lower edge. */
  single?: true;
}

export interface TopValue {
  /** As Spark casts it to text. */
  value: string;
  rows: number;
}

/** Values more than 1.5 times the distance between the quartiles beyond them. */
export interface Outliers {
  low: number;
  high: number;
  below: number;
  above: number;
}

export interface ColumnProfile {
  name: string;
  /** Spark's name for the type. */
  type: string;
  nulls: number;
  /** Not counting null. */
  distinct: number;
  /** A time is ISO 8601 text, and so is a number text when a double would lose its digits. */
  min: number | string | boolean | null;
  max: number | string | boolean | null;
  mean: number | null;
  kind: ColumnKind;
  /** NaN and the infinities. They count as distinct values, and in no other figure. */
  nonFinite: number;
  /** The sample's standard deviation. */
  deviation?: number;
  /** Interpolated between rows, as NumPy's are. */
  quartiles?: [number, number, number];
  outliers?: Outliers;
  histogram?: Histogram;
  /** The commonest values of text and booleans. */
  top?: TopValue[];
  /** `distinct`, `quartiles` and the choice of `top` come from a sample, since the values would not fit in memory. */
  estimated?: true;
  /** Why the column cannot be read. Its figures then say nothing. */
  unreadable?: string;
}

export interface Warning {
  kind: "empty" | "constant" | "id-like" | "duplicate-column" | "repeated-rows" | "unchecked" | "unreadable";
  /** The column that could be dropped. */
  column?: string;
  text: string;
}

export interface Profile {
  rows: number;
  columns: ColumnProfile[];
  warnings: Warning[];
  /** The warnings' sentences. */
  notices: string[];
}
