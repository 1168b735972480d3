import { fitted } from "../../charts/render/fit.ts";
import { readPicture, titled } from "../../charts/render/view.ts";
import type { ChartOutput } from "../../core/output.ts";
import { themeColor } from "../shell/theme.ts";
import { download } from "../workspace/workspace.ts";
import { themeConfig } from "./draw-chart.ts";

/** A picture has a slide's proportions whatever the screen's, and fills one sharply. */
const [WIDTH, PIXELS_PER_POINT] = [800, 3];
/** Browsers cap a canvas's sides. */
const MOST_PIXELS = 16_000;

function fileStem({ title }: Record<string, unknown>): string {
  const text = [(title as { text?: unknown } | undefined)?.text ?? title]
    .flat()
    .filter((line) => typeof line === "string");
  const safe = text.join(" ").replace(/[\\/:*?"<>|\p{C}\s]+/gu, " ");
  return (
    Array.from(safe)
      .slice(0, 80)
      .join("")
      .replace(/^[ .]+|[ .]+$/g, "") || "chart"
  );
}

/** A picture has the theme's colours, on its background. A specification has none, so it suits any viewer. */
export async function downloadChart(
  { note, ...chart }: ChartOutput,
  format: "png" | "svg" | "vl.json",
): Promise<void> {
  const spec = titled(chart.spec);
  const save = (content: BlobPart) => download(`${fileStem(spec)}.${format}`, new Blob([content]));
  if (format === "vl.json") {
    const description = [spec.description, note].filter(Boolean).join(" ");
    return save(JSON.stringify({ ...fitted(spec, WIDTH), description }, null, 2));
  }
  const config = { ...themeConfig(), background: themeColor("surface"), padding: 20 };
  await readPicture({ spec, note }, WIDTH, config, async (view) => {
    if (format === "svg") return save(await view.toSVG());
    const canvas = await view.toCanvas(Math.min(PIXELS_PER_POINT, MOST_PIXELS / (view.height() + 300)));
    const picture = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
    if (!picture) throw new Error("The chart is too large for a PNG. Download it as SVG.");
    save(picture);
  });
}
