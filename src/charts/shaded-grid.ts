import { nominal } from "./channels.ts";

/** @internal One cell. Its `shade` runs from -1 to 1, and its `text` is written on it. */
export interface ShadedCell {
  row: string;
  column: string;
  shade: number;
  text: string;
}

const [ABOVE, BELOW] = ["#e8702f", "#2b86c5"];

/** @internal A table whose cells are tinted by sign and size. `words` name the row, the column and the text in a tooltip. */
export function shadedGrid(
  cells: readonly ShadedCell[],
  words: readonly [string, string, string],
): Record<string, unknown> {
  const [rows, columns] = (["row", "column"] as const).map((side) => [
    ...new Set(cells.map((cell) => cell[side])),
  ]);
  const isCrowded = columns.length * Math.max(...columns.map(({ length }) => length)) > 72;
  const values = cells.map(({ shade, ...cell }) => ({
    ...cell,
    isAbove: shade > 0,
    strength: Math.min(1, Math.abs(shade) || 0),
  }));
  const tooltip = ["row", "column", "text"].map((field, at) => ({ field, title: words[at] }));
  const plain = { domain: false, ticks: false };
  return {
    data: { values },
    height: 30 * rows.length,
    encoding: {
      x: nominal("column", null, {
        scale: { domain: columns, paddingInner: 0.02 },
        axis: { ...plain, orient: "top", labelAngle: isCrowded ? -35 : 0 },
      }),
      y: nominal("row", null, {
        scale: { domain: rows, paddingInner: 0.06 },
        axis: { ...plain, labelLimit: 200 },
      }),
    },
    layer: [
      {
        mark: { type: "rect", cornerRadius: 3 },
        encoding: {
          color: {
            field: "isAbove",
            type: "nominal",
            scale: { domain: [true, false], range: [ABOVE, BELOW] },
            legend: null,
          },
          // Never opaque, so that the theme's own text colour reads on every cell.
          opacity: {
            field: "strength",
            type: "quantitative",
            scale: { domain: [0, 1], range: [0.04, 0.65] },
            legend: null,
          },
          tooltip,
        },
      },
      ...(columns.length <= 16
        ? [{ mark: { type: "text", aria: false }, encoding: { text: { field: "text" } } }]
        : []),
    ],
  };
}
