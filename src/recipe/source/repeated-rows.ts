import { countOf } from "../../core/errors.ts";
import { expr } from "../../frame/column.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import { sqlName } from "../spark-text.ts";
import { remembered } from "./read-source.ts";

/** These rows are held in memory while the others stream past. */
const MOST_COMPARED = 100_000;

export interface Repeats {
  text: string;
  /** Every row that was compared is there already. */
  isWhole: boolean;
}

/** Whether a file's rows are among the others', whatever its name and format. Only `columns` are compared. */
export function repeatedRows(
  frame: DataFrame,
  others: DataFrame[],
  columns: string[],
  run: Run,
): Promise<Repeats | undefined> {
  return remembered([frame, ...others], ["repeats", others.length, columns], async () => {
    const named = (rows: DataFrame, side: string) =>
      rows.selectExpr(...columns.map((name, at) => `${sqlName(name)} as ${side}${at}`));
    const compared = named(frame, "a").limit(MOST_COMPARED);
    const earlier = others.map((other) => named(other, "b")).reduce((all, other) => all.union(other));
    const equal = expr(columns.map((_, at) => `a${at} <=> b${at}`).join(" and "));
    const repeated = await run.count(earlier.join(compared, equal, "semi").distinct().plan);
    if (repeated === 0) return undefined;
    const isWhole = repeated === (await run.count(compared.distinct().plan));
    const isCut = (await run.count(frame.plan)) > MOST_COMPARED;
    const rows = isCut ? `its first ${countOf(MOST_COMPARED, "row")}` : "its rows";
    const share = isWhole ? "all" : repeated.toLocaleString("en-US");
    return { text: `The table already has ${share} of ${rows}, which would count twice.`, isWhole };
  });
}
