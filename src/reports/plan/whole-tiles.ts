// The tiles that no filter narrows: text, snapshots, and why a measure changed.
import { exact } from "../../charts/numbers.ts";
import { countOf } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import { changeOf } from "../../drivers/explain-change.ts";
import type { TileOf } from "../format.ts";
import type { TileResult } from "../results.ts";
import { readable } from "../tiles/table.ts";
import type { TablePlanner } from "./table-planner.ts";

/** A tile has a heading of its own, so the chart's moves there. A download takes it from `usermeta`. */
function headed(chart: ChartOutput, chosen: string | undefined): { title: string; chart: ChartOutput } {
  const { title: own, ...spec } = chart.spec;
  const { text, subtitle } = (typeof own === "object" && own ? own : { text: own }) as Record<
    string,
    unknown
  >;
  if (typeof text !== "string") return { title: chosen ?? "", chart };
  const title = chosen || text;
  const note = [typeof subtitle === "string" && subtitle.replace(/\.?$/, "."), chart.note]
    .filter(Boolean)
    .join(" ");
  return {
    title,
    chart: { ...chart, spec: { ...spec, usermeta: { title: { text: title } } }, note: note || undefined },
  };
}

export function snapshotResult(tile: TileOf<"text" | "fixed">): TileResult {
  const title = tile.title ?? "";
  if (tile.kind === "text") return { kind: "text", title, markdown: tile.markdown };
  const { output, from } = tile;
  const common = { title, from, isUnfiltered: true } as const;
  if (output.kind === "image") return { ...common, ...output };
  if (output.kind === "chart") return { ...common, kind: "chart", ...headed(output, tile.title) };
  const { columns, rows, rowCount } = output;
  const texts = columns.map((column, at) =>
    readable(
      column,
      rows.map((row) => row[at] ?? null),
    ),
  );
  return {
    ...common,
    kind: "table",
    columns: columns.map(({ name, numeric }) => ({ name, numeric })),
    rows: rows.map((_, row) => texts.map((column) => column[row])),
    note:
      rowCount > rows.length ? `The first ${exact(rows.length)} of ${countOf(rowCount, "row")}.` : undefined,
  };
}

export async function changeResult(
  { question, title }: TileOf<"change">,
  planner: TablePlanner,
): Promise<{ result: TileResult; smallestGroup: number }> {
  const found = await planner.once(["change", question], () =>
    changeOf(planner.table.plan, question, planner.run),
  );
  const { chart } = headed(found.chart.toOutput(), undefined);
  const note = [chart.note, ...found.notes].filter(Boolean).join(" ") || undefined;
  return {
    result: {
      kind: "chart",
      title: title || found.title,
      chart: { ...chart, note },
      summary: found.summary,
      isUnfiltered: true,
    },
    smallestGroup: found.smallestGroup,
  };
}
