// Sets of whole numbers as bytes, for counting distinct values in stages. A bitmap holds one bucket of numbers.
import { BIGINT, BINARY } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import { aggregate } from "./aggregates.ts";
import { typed } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const BYTES = 4096;
const BITS = 8 * BYTES;

const filled = (byte: string) => `unhex(repeat('${byte}', ${BYTES}))`;

const combined = (engineName: string, ofNone: string) =>
  aggregate(([arg], over, place) => {
    const bits = `unhex(rpad(hex(${coerce(arg, BINARY, place).sql}), ${2 * BYTES}, '0'))::BIT`;
    return { sql: `coalesce(${over(engineName, bits)}::BLOB, ${filled(ofNone)})`, type: BINARY };
  });

export const BITMAPS = {
  /** Which bitmap holds the number. */
  bitmap_bucket_number: define("col")(
    typed(
      [BIGINT],
      BIGINT,
      (n) => `CASE WHEN ${n} > 0 THEN 1 + (${n} - 1) // ${BITS} ELSE ${n} // ${BITS} END`,
    ),
    "any",
  ),
  /** Which bit of its bitmap stands for the number. */
  bitmap_bit_position: define("col")(
    typed([BIGINT], BIGINT, (n) => `CASE WHEN ${n} > 0 THEN ${n} - 1 ELSE -${n}::HUGEINT END % ${BITS}`),
    "any",
  ),
  /** A bitmap in which the bits at these positions are set. */
  bitmap_construct_agg: define("col")(
    aggregate(([arg], over, place) => {
      // Spark counts a byte's bits from its lowest, and DuckDB from its highest.
      const position = `xor(${coerce(arg, BIGINT, place).sql}, 7::BIGINT)`;
      const bits = over("bitstring_agg", position, "0::BIGINT", `${BITS - 1}::BIGINT`);
      return { sql: `coalesce(${bits}::BLOB, ${filled("00")})`, type: BINARY };
    }),
    "never",
  ),
  /** The bits that some bitmap has. */
  bitmap_or_agg: define("col")(combined("bit_or", "00"), "never"),
  /** The bits that every bitmap has. */
  bitmap_and_agg: define("col")(combined("bit_and", "FF"), "never"),
  /** The number of bits that are set in a bitmap. */
  bitmap_count: define("col")(
    typed([BINARY], BIGINT, (bytes) => `bit_count((${bytes} || unhex('00'))::BIT)`),
    "any",
  ),
} satisfies FunctionTable;
