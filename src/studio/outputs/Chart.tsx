import "./chart.css";
import { FileCode, Image, ImageDown } from "lucide-react";
import { memo, type ReactNode, useEffect, useRef, useState } from "react";
import { messageOf } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import { theme } from "../shell/theme.ts";
import { IconButton } from "../ui/Button.tsx";
import { Menu } from "../ui/Menu.tsx";
import { attempt } from "../ui/toasts.tsx";
import { useStore } from "../ui/store.ts";
import { useSize } from "../ui/use-size.ts";
import { whenCalm } from "../ui/when-calm.ts";

const FORMATS = [
  ["png", "PNG", Image],
  ["svg", "SVG", Image],
  ["vl.json", "Vega-Lite", FileCode],
] as const;

interface ChartProps {
  chart: ChartOutput;
  /** Buttons beside the one that downloads it. */
  actions?: ReactNode;
}

export const Chart = memo(function Chart({ chart, actions }: ChartProps) {
  const { spec, description, note } = chart;
  const canvas = useRef<HTMLDivElement>(null);
  const { width } = useSize(canvas);
  const currentTheme = useStore(theme);
  const [failed, setFailed] = useState<{ spec: object; message: string }>();
  const failure = failed?.spec === spec ? failed.message : undefined;
  // Drawing waits until scrolling stops. Until then the previous chart and its description stay.
  const [shown, setShown] = useState({ description, width });

  useEffect(() => {
    if (width === 0) return undefined;
    let drawn: Promise<{ finalize(): void } | void> | undefined;
    // Imports may end out of order, and an earlier chart must not be drawn over a later one.
    let isWanted = true;
    const cancel = whenCalm(() => {
      drawn = import("./draw-chart.ts")
        .then(({ drawChart }) =>
          isWanted && canvas.current ? drawChart(spec, width, canvas.current) : undefined,
        )
        .catch((error) => setFailed({ spec, message: messageOf(error) }))
        .finally(() => isWanted && setShown({ description, width }));
    });
    return () => {
      isWanted = false;
      cancel();
      void drawn?.then((view) => view?.finalize());
    };
  }, [spec, description, width, currentTheme]);

  const downloads = FORMATS.map(([format, label, icon]) => ({
    label,
    icon,
    onSelect: attempt(async () => (await import("./download-chart.ts")).downloadChart(chart, format)),
  }));
  return (
    <figure className="chart">
      <div role="img" aria-label={shown.description} hidden={failure !== undefined}>
        {/* A chart that is about to be drawn narrower needs no scroll bar meanwhile. */}
        <div
          ref={canvas}
          className="canvas"
          style={shown.width > width ? { overflow: "hidden" } : undefined}
        />
      </div>
      <div className="chart-actions">
        <Menu items={downloads}>
          <IconButton icon={ImageDown} label="Download chart" />
        </Menu>
        {actions}
      </div>
      {failure && <p className="callout danger">This chart could not be drawn: {failure}</p>}
      {note && <figcaption>{note}</figcaption>}
    </figure>
  );
});
