// The two models that Spark can also save as PMML, with its names for the fields.
import { KindlingError } from "../../core/errors.ts";
import { KMeansModel } from "../cluster/k-means.ts";
import type { Params } from "../params.ts";
import { LinearRegressionModel } from "../regression/linear-regression.ts";

/** Every name and value here is Kindling's own or a number, so nothing needs escaping. */
function element(name: string, attributes: object, children: readonly string[][] = []): string[] {
  const head = [name, ...Object.entries(attributes).map(([key, value]) => `${key}="${value}"`)].join(" ");
  if (children.length === 0) return [`<${head}/>`];
  return [`<${head}>`, ...children.flat().map((line) => `    ${line}`), `</${name}>`];
}

const fieldAt = (at: number) => `field_${at}`;

function document(
  model: string,
  attributes: object,
  inputs: number,
  targets: string[],
  body: string[][],
): string {
  const names = [...Array.from({ length: inputs }, (_, at) => fieldAt(at)), ...targets];
  const fields = names.map((name) =>
    element("DataField", { name, optype: "continuous", dataType: "double" }),
  );
  const uses = names.map((name, at) =>
    element("MiningField", { name, usageType: at < inputs ? "active" : "target" }),
  );
  const root = element("PMML", { version: "4.4", xmlns: "http://www.dmg.org/PMML-4_4" }, [
    element("Header", {}, [element("Application", { name: "Kindling" })]),
    element("DataDictionary", { numberOfFields: names.length }, fields),
    element(model, attributes, [element("MiningSchema", {}, uses), ...body]),
  ]);
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...root, ""].join("\n");
}

export function pmmlOf(model: Params): string {
  if (model instanceof LinearRegressionModel) {
    const { coefficients, intercept, numFeatures } = model;
    const terms = coefficients.values.map((coefficient, at) =>
      element("NumericPredictor", { name: fieldAt(at), coefficient }),
    );
    const attributes = { modelName: "linear regression", functionName: "regression" };
    return document(
      "RegressionModel",
      attributes,
      numFeatures,
      ["target"],
      [element("RegressionTable", { intercept }, terms)],
    );
  }
  if (!(model instanceof KMeansModel) || model.params.distanceMeasure !== "euclidean") {
    throw new KindlingError(
      `Only a linear regression or a Euclidean k-means can be saved as PMML, and this is a ${model.name}. Export it as ONNX.`,
    );
  }
  const [centres, n] = [model.clusterCenters(), model.numFeatures];
  const attributes = { modelName: "k-means", functionName: "clustering", modelClass: "centerBased" };
  return document(
    "ClusteringModel",
    { ...attributes, numberOfClusters: centres.length },
    n,
    [],
    [
      element("ComparisonMeasure", { kind: "distance" }, [element("squaredEuclidean", {})]),
      ...centres[0].values.map((_, at) =>
        element("ClusteringField", { field: fieldAt(at), compareFunction: "absDiff" }),
      ),
      ...centres.map(({ values }, at) =>
        element("Cluster", { name: `cluster_${at}` }, [
          [`<Array n="${n}" type="real">${values.join(" ")}</Array>`],
        ]),
      ),
    ],
  );
}
