import { makeVector, Utf8, vectorFromArray } from "apache-arrow";
import { MemorySource } from "../data/memory-source.ts";
import { DOUBLE, STRING, type SqlType } from "../data/types.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { toArrow } from "../frame/io/to-arrow.ts";
import { scan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";

type Values = ArrayLike<number> | readonly string[];

/** A DataFrame whose columns `make` gives when they are first read. They hold numbers, except for the first `texts` columns, or those that `texts` flags. */
export function smallTable(
  names: readonly string[],
  make: (run: Run) => Values[] | Promise<Values[]>,
  texts: number | readonly boolean[] = 0,
): DataFrame {
  const isText = (at: number) => (typeof texts === "number" ? at < texts : texts[at]);
  const columns = names.map((name, at) => ({ name, type: isText(at) ? STRING : DOUBLE }));
  const source = new MemorySource(columns, async (run: Run) =>
    (await make(run)).map((values, at) =>
      isText(at)
        ? vectorFromArray(values as string[], new Utf8())
        : makeVector(Float64Array.from(values as ArrayLike<number>)),
    ),
  );
  return new DataFrame(scan(source));
}

/** A DataFrame of these rows, each with a value for every column. */
export function tableOf(types: Record<string, SqlType>, rows: readonly unknown[][]): DataFrame {
  const columns = Object.entries(types).map(([name, type]) => ({ name, type }));
  const values = () =>
    columns.map(({ name, type }, at) =>
      toArrow(
        rows.map((row) => row[at]),
        type,
        `Column "${name}"`,
      ),
    );
  return new DataFrame(scan(new MemorySource(columns, values)));
}
