import { AGGREGATES } from "./f/aggregates.ts";
import { COLLECTIONS } from "./f/collections.ts";
import { DATES } from "./f/dates.ts";
import { GENERAL } from "./f/general.ts";
import { MATHS } from "./f/maths.ts";
import { TEXT } from "./f/text.ts";

// Spelt out, so that the declarations point at each member's own description.
type Functions = typeof GENERAL &
  typeof MATHS &
  typeof TEXT &
  typeof DATES &
  typeof COLLECTIONS &
  typeof AGGREGATES;

/**
 * Spark's functions, under Spark's names. Text in place of a column is the column's name.
 * @example
 * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
 * await trips.select(F.lower("zone"), F.round(F.sqrt("fare"), 2)).show();
 */
export const F: Functions = { ...GENERAL, ...MATHS, ...TEXT, ...DATES, ...COLLECTIONS, ...AGGREGATES };
