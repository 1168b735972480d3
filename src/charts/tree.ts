import { depthOf, LEAF, statsOf, type Tree } from "../compute/trees/tree.ts";
import { countOf } from "../core/errors.ts";
import { partSize } from "../data/vector-type.ts";
import type { Transformer } from "../ml/stage.ts";
import { hasOwnDirections } from "../ml/tree/saved-trees.ts";
import type { TreeModel } from "../ml/tree/tree-model.ts";
import { tooltipLines } from "./channels.ts";
import { modelChart } from "./chart-action.ts";
import { Chart, short, type ChartOptions } from "./chart.ts";
import { treeModelOf } from "./importances.ts";

export interface TreeOptions extends ChartOptions {
  /**
   * Which of several trees, from 0. Default: 0.
   * @example
   * const rows = spark.range(200).selectExpr("id AS x", "rand(1) AS y", "id + 20 * randn(2) AS label");
   * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
   * await charts.tree(await new DecisionTreeRegressor({ maxDepth: 2 }).fit(data));
   */
  tree?: number;
  /** How many levels of splits to draw, up to 5. Default: 3. */
  maxDepth?: number;
}

/** Horizontal positions count leaves, and vertical ones count levels. */
type Box = Record<"x" | "y" | "left" | "right" | "top" | "bottom" | "prediction", number> &
  Record<"heading" | "detail", string>;
type Edge = Record<"x" | "y" | "x2" | "y2" | "middle" | "height", number> & { answer: string };

const NAME = "charts.tree";
const [LEVEL_PIXELS, HALF_HEIGHT, HALF_WIDTH, MOST_SPAN] = [92, 0.24, 0.47, 1.8];

/** The first levels of a decision tree, with each split's question and each leaf's prediction. */
export function tree(model: Transformer, options: TreeOptions = {}): Promise<Chart> {
  const owner = treeModelOf(model, NAME);
  const { trees } = owner.ensemble;
  const known = [
    ["tree", 0, trees.length - 1],
    ["maxDepth", 0, 5],
  ] as const;
  return modelChart(NAME, options, known, () => {
    const { tree: at = 0, maxDepth = 3 } = options;
    const title = options.title ?? (trees.length > 1 ? `Tree ${at} of ${trees.length}` : "Decision tree");
    const depth = depthOf(trees[at]);
    const { boxes, edges, leaves } = layOut(owner, trees[at], maxDepth);
    const description = `A decision tree of depth ${depth}, with ${countOf(trees[at].feature.length, "node")}. It starts with: ${boxes.at(-1)!.heading}`;
    return new Chart({ title, ...drawing(boxes, edges, leaves, Math.min(depth, maxDepth)) }, description, [
      depth > maxDepth && `Showing ${maxDepth} of ${depth} levels: "…" marks a box that is split further.`,
    ]);
  });
}

function layOut(
  owner: TreeModel,
  own: Tree,
  maxDepth: number,
): { boxes: Box[]; edges: Edge[]; leaves: number } {
  const [boxes, edges]: [Box[], Edge[]] = [[], []];
  const questionOf = questions(owner, own);
  let leaves = 0;
  const visit = (node: number, y: number): number => {
    const [first, isLeaf] = [leaves, own.feature[node] === LEAF];
    const children = isLeaf || y === maxDepth ? [] : [visit(node + 1, y + 1), visit(own.right[node], y + 1)];
    const x = children.length > 0 ? (children[0] + children[1]) / 2 : leaves++ + 0.5;
    for (const [side, x2] of children.entries()) {
      const line = { x, y: y + HALF_HEIGHT, x2, y2: y + 1 - HALF_HEIGHT };
      edges.push({
        ...line,
        middle: x + (x2 - x) * 0.6,
        height: y + 0.45,
        answer: side === 0 ? "yes" : "no",
      });
    }
    const half = HALF_WIDTH * Math.min(leaves - first, MOST_SPAN);
    boxes.push({
      x,
      y,
      left: x - half,
      right: x + half,
      top: y - HALF_HEIGHT,
      bottom: y + HALF_HEIGHT,
      heading: children.length > 0 ? questionOf(node) : `${answerOf(owner, own, node)}${isLeaf ? "" : " …"}`,
      detail: countOf(own.count[node], "row"),
      prediction: own.prediction[node],
    });
    return x;
  };
  visit(0, 0);
  return { boxes, edges, leaves };
}

function questions({ features, featureNames }: TreeModel, own: Tree): (node: number) => string {
  const parts = features.flatMap((part) => Array<typeof part>(partSize(part)).fill(part));
  const showsMissing = hasOwnDirections(own);
  return (node) => {
    const [name, part, categories] = [
      featureNames[own.feature[node]],
      parts[own.feature[node]],
      own.categories.get(node),
    ];
    const ending = showsMissing && own.othersLeft[node] ? " or missing?" : "?";
    if (!categories) return `${name} ≤ ${short(own.threshold[node])}${ending}`;
    const levels = categories.left.map((level) =>
      part.kind === "number" && part.levels ? `"${part.levels[level]}"` : level,
    );
    return `${name} ${levels.length > 1 ? "in" : "="} ${levels.join(", ")}${ending}`;
  };
}

function answerOf({ ensemble }: TreeModel, own: Tree, node: number): string {
  const prediction = own.prediction[node];
  if (ensemble.classes === 0 || ensemble.rule === "boosted") return short(prediction);
  return `${prediction} (${Math.round((100 * statsOf(own, node)[prediction]) / own.weight[node])}%)`;
}

function drawing(boxes: Box[], edges: Edge[], leaves: number, depth: number): Record<string, unknown> {
  const place = (x: string, y: string) => ({
    x: { field: x, type: "quantitative", axis: null, scale: { domain: [0, leaves], nice: false } },
    y: { field: y, type: "quantitative", axis: null, scale: { domain: [depth + 0.3, -0.3], nice: false } },
  });
  const limit = { expr: `(datum.right - datum.left) * width / ${leaves} - 8` };
  const words = (field: string, mark: object) => ({
    mark: { type: "text", limit, ...mark },
    encoding: { ...place("x", "y"), text: { field } },
  });
  // Never opaque, so that the theme's own text colour reads on every box.
  const opacity = {
    field: "prediction",
    type: "quantitative",
    scale: { zero: false, range: [0.1, 0.5] },
    legend: null,
  };
  const tooltip = tooltipLines({ heading: "Node", detail: "Training" });
  return {
    data: { values: boxes },
    height: (depth + 0.6) * LEVEL_PIXELS,
    layer: [
      {
        data: { values: edges },
        mark: { type: "rule", color: "gray", aria: false },
        encoding: { ...place("x", "y"), x2: { field: "x2" }, y2: { field: "y2" } },
      },
      {
        data: { values: edges },
        mark: {
          type: "text",
          fontSize: 10,
          opacity: 0.7,
          dx: { expr: "datum.x2 < datum.x ? -14 : 14" },
          aria: false,
        },
        encoding: { ...place("middle", "height"), text: { field: "answer" } },
      },
      {
        mark: { type: "rect", cornerRadius: 6, aria: false },
        encoding: {
          ...place("left", "top"),
          x2: { field: "right" },
          y2: { field: "bottom" },
          opacity,
          tooltip,
        },
      },
      words("heading", { dy: -7, fontWeight: 600 }),
      words("detail", { dy: 9, fontSize: 10 }),
    ],
  };
}
