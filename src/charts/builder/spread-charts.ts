import { countOf } from "../../core/errors.ts";
import { timeText } from "../../profile/bins.ts";
import { onAxis } from "../../profile/values.ts";
import type { ChartColumn } from "./chart-rows.ts";
import { dimensionOf, type Dimension } from "./dimension.ts";
import { farNote, nearRange, within } from "./far-values.ts";
import { coverage, labelled, slotted } from "./groups.ts";
import type { Draw } from "./measured-charts.ts";
import { exact } from "./exact.ts";
import { bandAxis, colorChannel, continuousAxis, domainOf, tooltip } from "./spec-parts.ts";

const MOST_POINTS = 3000;
const MOST_BOXES = 30;
const MOST_OUTLIERS = 1200;

export const scatter: Draw = async (rows, _, splits) => {
  const [x, y] = [rows.columns.x!, rows.columns.y!];
  const { slots, query } = slotted(
    rows,
    splits,
    `${onAxis(x.sql, x.type)} AS x, ${onAxis(y.sql, y.type)} AS y`,
  );
  const complete = `${query} AND x IS NOT NULL AND y IS NOT NULL`;
  const drawable = await rows.run.queries.rowCount(complete);
  const notes = coverage(rows, splits, drawable);
  const points = await rows.run.queries.values<number[]>(
    `SELECT ${[...slots, "x", "y"].join(", ")} FROM (${complete}) ORDER BY hash(row_number() OVER ()) LIMIT ${MOST_POINTS}`,
  );
  const text = ({ kind }: ChartColumn, value: number) => (kind === "time" ? timeText(value) : exact(value));
  const values = points.map((point) => {
    const [atX, atY] = point.slice(-2);
    return { ...labelled(splits, point), atX, atY, x: text(x, atX), y: text(y, atY) };
  });
  const axis = ({ name, kind }: ChartColumn, field: "atX" | "atY") =>
    continuousAxis(
      field,
      name,
      kind === "time",
      values.map((point) => point[field]),
    );
  const view = {
    mark: {
      type: "circle",
      size: points.length > 1000 ? 22 : 40,
      opacity: points.length > 1000 ? 0.5 : 0.8,
      aria: false,
    },
    encoding: {
      x: axis(x, "atX"),
      y: axis(y, "atY"),
      ...(splits.color && { color: colorChannel(splits.color, values) }),
      tooltip: tooltip({ x: x.name, y: y.name, color: splits.color?.title, facet: splits.facet?.title }),
    },
  };
  const sampled =
    drawable > MOST_POINTS &&
    `Showing a random sample of ${exact(MOST_POINTS)} of ${countOf(drawable, "row")}.`;
  const description = `Scatter plot of ${y.name} against ${x.name}, for ${countOf(drawable, "row")}.`;
  return { values, view, description, notes: [sampled, ...notes] };
};

export const boxes: Draw = async (rows, settings, splits) => {
  const { run, columns } = rows;
  const y = columns.y!;
  const whole: Dimension = {
    title: "",
    scale: "names",
    levels: [{ label: "All rows" }],
    slot: "0",
    join: "",
  };
  const x = columns.x
    ? await dimensionOf(columns.x, rows, { ...settings, most: MOST_BOXES, ranges: 12 })
    : whole;
  const dimensions = { x, ...splits };
  const { slots, query } = slotted(rows, dimensions, `${onAxis(y.sql, y.type)} AS v`);
  const [keys, known] = [slots.join(", "), `${query} AND v IS NOT NULL`];
  const quartiles = await run.scratchTable(
    `SELECT ${keys}, quantile_cont(v, [0.25, 0.5, 0.75]) AS q FROM (${known}) GROUP BY ALL`,
  );
  const fenced = `SELECT *, v BETWEEN q[1] - 1.5 * (q[3] - q[1]) AND q[3] + 1.5 * (q[3] - q[1]) AS inside
    FROM (${known}) JOIN ${quartiles} USING (${keys})`;
  const near = settings.wholeRange ? "true" : within("v", await nearRange(y, rows));
  const found = await run.queries.values<number[]>(
    `SELECT ${keys}, min(v) FILTER (inside), min(q[1]), min(q[2]), min(q[3]), max(v) FILTER (inside),
       count(*) FILTER (NOT inside AND NOT (${near})), count(*) FILTER (NOT inside), count(*) FROM (${fenced}) GROUP BY ALL ORDER BY ALL`,
  );
  const total = (place: number) => found.reduce((sum, box) => sum + box.at(place)!, 0);
  const notes = coverage(rows, dimensions, total(-1));
  const each = Math.max(2, Math.min(40, Math.floor(MOST_OUTLIERS / found.length)));
  const outliers = await run.queries.values<number[]>(
    `SELECT ${keys}, v FROM (${fenced}) WHERE NOT inside AND ${near} WINDOW box AS (PARTITION BY ${keys})
     QUALIFY (row_number() OVER (box ORDER BY v) - 1) % ceil(count(*) OVER box / ${each})::BIGINT = 0
       OR row_number() OVER (box ORDER BY v) = count(*) OVER box ORDER BY ALL`,
  );
  const summaries = found.map((box) => {
    const [low, q1, median, q3, high, , , count] = box.slice(slots.length);
    const texts = {
      middle: exact(median),
      box: `${exact(q1)} to ${exact(q3)}`,
      whiskers: `${exact(low)} to ${exact(high)}`,
    };
    return { ...labelled(dimensions, box), low, q1, median, q3, high, ...texts, rows: exact(count) };
  });
  const dots = outliers.map((dot) => ({
    ...labelled(dimensions, dot),
    outlier: dot.at(-1),
    shown: exact(dot.at(-1)!),
  }));

  const { color } = splits;
  const domain = domainOf(x, summaries, "x");
  const colors =
    color && columns.color!.name !== columns.x?.name ? domainOf(color, summaries, "color") : undefined;
  const size = Math.max(
    3,
    Math.min(40, (splits.facet ? 130 : 360) / (domain.length * (colors?.length ?? 1))),
  );
  const up = (field: string) => ({
    field,
    type: "quantitative",
    scale: { zero: false },
    axis: { title: y.name },
  });
  const groupTitles = { x: columns.x && x.title, color: color?.title, facet: splits.facet?.title };
  const figures = tooltip({
    ...groupTitles,
    middle: "Median",
    box: "Quartiles",
    whiskers: "Whiskers",
    rows: "Rows",
  });
  const tint = color && { color: colorChannel(color, summaries) };
  const layer = (mark: object, field: string, encoding: object) => ({
    transform: [{ filter: { field, valid: true } }],
    mark: { ...mark, aria: false },
    encoding: { y: up(field), tooltip: figures, ...encoding },
  });
  const view = {
    encoding: {
      x: bandAxis(x, domain, "x", "x"),
      ...(colors && { xOffset: { field: "color", type: "nominal", scale: { domain: colors } } }),
    },
    layer: [
      layer({ type: "rule" }, "low", { y2: { field: "high" } }),
      layer({ type: "bar", size, opacity: 0.75 }, "q1", { y2: { field: "q3" }, ...tint }),
      layer({ type: "tick", size, thickness: 2, opacity: 1 }, "median", {}),
      layer({ type: "circle", size: 14, opacity: 0.5 }, "outlier", {
        ...tint,
        tooltip: tooltip({ ...groupTitles, shown: y.name }),
      }),
    ],
  };
  const medians = summaries.map(({ median }) => median);
  return {
    values: [...summaries, ...dots],
    view,
    description: `Box plot of ${y.name}${columns.x ? ` by ${x.title}` : ""}. The median runs from ${exact(Math.min(...medians))} to ${exact(Math.max(...medians))}.`,
    notes: [
      dots.length < total(-2) &&
        `The dots are ${exact(dots.length)} of the ${countOf(total(-2), "outlier")}.`,
      farNote(total(-3)),
      ...notes,
    ],
  };
};
