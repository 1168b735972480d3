// The models as ONNX operators.
import { familyAndLink, LINKS_OF, type Distribution } from "../../compute/linear/families.ts";
import type { Network } from "../../compute/network/layout.ts";
import type { ClassEnding, Operation, Predictor, Scores } from "../scoring/operations.ts";
import { margins, vector } from "./features.ts";
import { ELEMENT, type Column, type Graph } from "./graph.ts";
import { treeSums } from "./trees.ts";

const POWERS: Record<string, number> = { identity: 1, log: 0, inverse: -1, sqrt: 0.5 };

function networkScores(graph: Graph, features: string, { layers, weights, activation }: Network): string {
  let start = 0;
  const take = (...shape: number[]) =>
    graph.doubles(weights.subarray(start, (start += shape[0] * shape[1])), shape);
  return layers.slice(1).reduce((values: string, units, layer) => {
    const sums = graph.op("Add", [graph.op("MatMul", [values, take(layers[layer], units)]), take(1, units)]);
    if (layer === layers.length - 2) return sums;
    return activation === "relu" ? graph.where(graph.op("Less", [sums, 0]), 0, sums) : sigmoid(graph, sums);
  }, features);
}

const sigmoid = (graph: Graph, value: string) =>
  graph.op("Div", [1, graph.op("Add", [1, graph.op("Exp", [graph.op("Neg", [value])])])]);

function scoresOf(graph: Graph, features: string, scores: Scores): Column {
  if (scores.kind === "trees")
    return vector(treeSums(graph, features, scores.sum), scores.sum.baseline.length);
  if (scores.kind === "network")
    return vector(networkScores(graph, features, scores.network), scores.network.layers.at(-1)!);
  if (scores.kind === "gaussian") {
    const { pi, theta, sigma } = scores.tables;
    const byClass = theta.map((means, own) => {
      const gaps = graph.op("Sub", [features, graph.doubles(means)]);
      const intercept = pi[own] - sigma[own].reduce((sum, variance) => sum + Math.log(variance), 0) / 2;
      return margins(graph, graph.op("Mul", [gaps, gaps]), [
        { coefficients: sigma[own].map((variance) => -0.5 / variance), intercept },
      ]);
    });
    return vector(graph.concat(byClass), theta.length);
  }
  if (scores.takes) {
    const fits =
      scores.takes === "bits"
        ? graph.op(
            "Or",
            [0, 1].map((bit) => graph.op("Equal", [features, bit])),
          )
        : graph.op("GreaterOrEqual", [features, 0]);
    graph.refuse(graph.any(graph.not(fits)));
  }
  return vector(margins(graph, features, scores.models), scores.models.length);
}

function meanOf(graph: Graph, predictor: string, distribution: Distribution): string {
  const { family, linkPower, variancePower } = distribution;
  const link = family === "tweedie" ? undefined : (distribution.link ?? LINKS_OF[family][0]);
  const power = link ? POWERS[link] : (linkPower ?? 1 - variancePower);
  const exp = (value: string) => graph.op("Exp", [value]);
  let mean: string;
  if (link === "logit") mean = sigmoid(graph, predictor);
  else if (link === "cloglog") mean = graph.op("Sub", [1, exp(graph.op("Neg", [exp(predictor)]))]);
  else if (link === "probit") {
    // onnxruntime has Erf for floats alone.
    const erf = graph.op("Erf", [
      graph.op("Cast", [graph.op("Mul", [predictor, Math.SQRT1_2])], { to: ELEMENT.float }),
    ]);
    mean = graph.op("Mul", [graph.op("Add", [graph.number(erf), 1]), 0.5]);
  } else mean = power === 0 ? exp(predictor) : graph.op("Pow", [predictor, 1 / power]);
  const [low, high] = [-Infinity, Infinity].map(familyAndLink(distribution)[0].clamp);
  return held(graph, mean, low, high);
}

/** NaN stays NaN, which runtimes do not agree on for Clip. */
export function held(graph: Graph, value: string, low: number | string, high: number | string): string {
  return graph.where(
    graph.op("Less", [value, low]),
    low,
    graph.where(graph.op("Greater", [value, high]), high, value),
  );
}

export const winner = (graph: Graph, scores: string): Column => ({
  name: graph.number(graph.op("ArgMax", [scores], { axis: 1 })),
  size: 1,
});

function classified(
  graph: Graph,
  scores: Column,
  { isOpposed, probability: rule, isLogged, threshold, thresholds }: ClassEnding,
): Column[] {
  const raw = isOpposed ? graph.concat([graph.op("Neg", [scores.name]), scores.name]) : scores.name;
  const shifted = graph.op("Sub", [raw, graph.largest(raw)]);
  const sizes = typeof rule === "number" ? graph.op("Exp", [graph.op("Mul", [shifted, rule])]) : raw;
  const probability = graph.op("Div", [sizes, graph.sum(sizes)]);
  const size = isOpposed ? 2 : scores.size;
  return [
    vector(isLogged ? graph.op("Sub", [shifted, graph.op("Log", [graph.sum(sizes)])]) : raw, size),
    vector(probability, size),
    threshold === undefined
      ? winner(graph, thresholds ? graph.op("Div", [probability, graph.doubles(thresholds)]) : raw)
      : { name: graph.number(graph.op("Greater", [scores.name, threshold])), size: 1 },
  ];
}

/** The raw prediction, the probability and the prediction. */
export function predictionOf(
  graph: Graph,
  { scores, ending }: Predictor,
  features: Column,
  offset?: Column,
): Column[] {
  const raw = scoresOf(graph, features.name, scores);
  if (ending.kind === "classes") return classified(graph, raw, ending);
  const linear = { name: offset ? graph.op("Add", [raw.name, offset.name]) : raw.name, size: 1 };
  return [
    linear,
    linear,
    ending.distribution ? { name: meanOf(graph, linear.name, ending.distribution), size: 1 } : linear,
  ];
}

export const predict = (graph: Graph, [features, offset]: Column[], { predictor }: Operation<"predict">) =>
  predictionOf(graph, predictor, features, offset);
