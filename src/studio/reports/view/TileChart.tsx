import "../../outputs/chart.css";
import { useEffect, useEffectEvent, useMemo, useRef, useState } from "react";
import type { View } from "vega";
import type { Key } from "../../../charts/builder/request.ts";
import { paperConfig } from "../../../charts/render/theme.ts";
import { messageOf } from "../../../core/errors.ts";
import type { ChartOutput } from "../../../core/output.ts";
import { drawChart } from "../../outputs/draw-chart.ts";
import { theme } from "../../shell/theme.ts";
import { useStore } from "../../ui/store.ts";
import { useSize } from "../../ui/use-size.ts";
import { keyOfMark } from "./chart-marks.ts";
import type { ShownTile } from "./shown.ts";

type Spec = ChartOutput["spec"];

/** In pixels, as report.css has them: a column of the printed grid and a row, each with its gap. */
const [PAPER_COLUMN, ROW] = [76, 76];
/** What a tile's gap, padding and title take from its chart. */
const [FRAME_WIDTH, FRAME_HEIGHT] = [54, 84];
/** A chart that asks for more than the usual height has many bars, which need it. */
const USUAL_HEIGHT = 300;
const [AXIS_HEIGHT, LINE] = [50, 16];
const [LEAST_WIDTH, LEAST_HEIGHT] = [40, 140];

/** The height that a chart must have, or nothing for one of several panels, which sets its own. */
function leastHeight(spec: Spec, isLive: boolean): number | undefined {
  const isOnePanel =
    ("mark" in spec || "layer" in spec) &&
    !["facet", "row", "column"].some((key) => key in Object(spec.encoding));
  if (!isOnePanel || typeof spec.height === "object" || "width" in spec) return undefined;
  const own = Number(spec.height ?? 0);
  if (own > USUAL_HEIGHT) return own + AXIS_HEIGHT;
  const names = (spec.encoding as { y?: { scale?: { domain?: unknown } } } | undefined)?.y?.scale?.domain;
  // A snapshot or a waterfall was laid out for its own height.
  return Math.max(
    LEAST_HEIGHT,
    isLive ? 0 : own,
    Array.isArray(names) ? names.length * LINE + AXIS_HEIGHT : 0,
  );
}

function filling(spec: Spec, height: number, least: number | undefined): Spec {
  if (least === undefined) return spec;
  return { ...spec, height: Math.max(least, height), autosize: { type: "fit", contains: "padding" } };
}

interface TileChartProps {
  chart: ChartOutput;
  tile: ShownTile;
  onPick?(value: Key): void;
}

/** A chart that fills its tile. It is drawn a second time for paper, in light colours and at the page's width. */
export function TileChart({ chart, tile, onPick }: TileChartProps) {
  const [box, screen, paper] = [
    useRef<HTMLDivElement>(null),
    useRef<HTMLDivElement>(null),
    useRef<HTMLDivElement>(null),
  ];
  // Every answer brings new objects, and most of the charts in it are as they were.
  const json = useMemo(() => JSON.stringify(chart.spec), [chart]);
  const spec = useMemo(() => JSON.parse(json) as Spec, [json]);
  const least = leastHeight(spec, tile.kind === "chart");
  const size = useSize(box);
  const [width, height] = [size.width, least === undefined ? 0 : size.height];
  const shownTheme = useStore(theme);
  const [drawn, setDrawn] = useState<{ spec: Spec; width: number; theme: string; failure?: string }>();
  const pick = useEffectEvent((row: unknown) => {
    const key = keyOfMark(row);
    if (key !== undefined) onPick?.(key);
  });

  useEffect(() => {
    if (width < LEAST_WIDTH) return undefined;
    let isWanted = true;
    const end = (failure?: string) =>
      void (isWanted && setDrawn({ spec, width, theme: shownTheme, failure }));
    const drawing = drawChart(filling(spec, height, least), width, screen.current!);
    drawing.then(
      (view) => (view.addEventListener("click", (_, item) => pick(item?.datum)), end()),
      (error) => end(messageOf(error)),
    );
    return () => {
      isWanted = false;
      drawing.then(finalize, ignore);
    };
  }, [spec, width, height, least, shownTheme, screen]);

  useEffect(() => {
    // Drawing waits for nothing but promises, so it ends before the browser lays out the pages.
    const draw = () => {
      const sized = filling(spec, tile.height * ROW - FRAME_HEIGHT, least);
      drawChart(sized, tile.width * PAPER_COLUMN - FRAME_WIDTH, paper.current!, paperConfig()).then(
        finalize,
        ignore,
      );
    };
    const clear = () => paper.current!.replaceChildren();
    addEventListener("beforeprint", draw);
    addEventListener("afterprint", clear);
    return () => {
      removeEventListener("beforeprint", draw);
      removeEventListener("afterprint", clear);
    };
  }, [spec, tile.width, tile.height, least, paper]);

  const isDrawn = drawn?.spec === spec && drawn.width === width && drawn.theme === shownTheme;
  return (
    <div
      ref={box}
      className="tile-chart"
      role="img"
      aria-label={chart.description}
      aria-busy={!isDrawn}
      data-fills={least !== undefined || undefined}
      data-picks={onPick && true}
      style={{ minHeight: least }}
    >
      <div ref={paper} className="on-paper" />
      <div ref={screen} hidden={drawn?.failure !== undefined} />
      {drawn?.failure && <p className="tile-message">This chart could not be drawn: {drawn.failure}</p>}
    </div>
  );
}

const finalize = (view: View) => view.finalize();
const ignore = () => {};
