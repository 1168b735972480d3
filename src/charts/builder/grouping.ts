import type { ChartSettings, TimeUnit } from "./settings.ts";

/** What a place in a chart, such as its colours, has room for. */
export interface Grouping {
  /** The most values that each get a group of their own. */
  most: number;
  /** About how many ranges or periods to cut more values than that into. */
  ranges: number;
  /** The most periods that can be drawn, when the user chose their unit. */
  mostPeriods: number;
  /** Numbers and times go on a continuous axis. */
  continuous?: boolean;
  /** What becomes of texts beyond `most`: they share one key, are cut when drawn, or are refused. */
  beyond: "rest" | "cut" | "refuse";
  /** SQL for the aggregate that ranks texts. Default: the number of rows. */
  rank?: string;
  order?: ChartSettings["order"];
  unit?: TimeUnit;
  /** Whether the chart counts rows. */
  counts?: boolean;
  wholeRange?: boolean;
  /** The ends that the user gave the axis. */
  ends?: Pick<ChartSettings, "xMin" | "xMax">;
}
