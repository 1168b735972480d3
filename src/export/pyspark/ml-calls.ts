// Fitting, scoring, evaluating, saving and loading.
import type { Entry } from "../../frame/journal.ts";
import { Evaluator } from "../../ml/evaluation/evaluator.ts";
import { Saveable } from "../../ml/saveable.ts";
import { Estimator, Transformer } from "../../ml/stage.ts";
import { stepOf, translate, type Call } from "./calls.ts";
import type { Step } from "./code.ts";
import { member, method, path, ref } from "./python.ts";
import { kindOf, membersOf, nameOfStage, paramMap, settingsOf } from "./stages.ts";
import { effect, frame, newStep, printed, unknown } from "./steps.ts";
import { sparkStage } from "./substitutes.ts";
import { toPython } from "./values.ts";

/** Of what a summary has, PySpark lacks these. */
const ONLY_IN_KINDLING = /Table$|^confusion/;

/** The same method or property of a summary or model, for a result of any kind. */
export function sameMember({ name, self, args, facts, entry }: Call): Step | undefined {
  const isOfUsersModel = self.name === "state" ? self.self : self.step;
  if (!isOfUsersModel || ONLY_IN_KINDLING.test(name)) return undefined;
  // PySpark's factorization machine has `summary` as a method.
  const isMethod = self.name === "state" && nameOfStage(self) === "FMClassificationModel";
  const isProperty = facts.isProperty ?? (/^(summary|surrogateDF)$/.test(name) && !isMethod);
  const code = isProperty
    ? member(toPython(self), name)
    : method(toPython(self), name, ...args.map(toPython));
  if (entry.isEffect) return printed(code, name, entry.result, { noun: name });
  return name === "summary" || name === "evaluate" ? newStep(code, { noun: "summary" }) : frame(code);
}

translate(
  Transformer,
  "summary evaluate surrogateDF describeTopics logLikelihood logPerplexity computeCost evaluateEachIteration " +
    "approxNearestNeighbors approxSimilarityJoin",
  sameMember,
);

translate(Estimator, "fit", ({ self, args: [rows, extra] }) =>
  effect(method(toPython(self), "fit", toPython(rows), ...paramMap(self, extra)), { noun: "model" }),
);

translate(Transformer, "transform", ({ self, args: [rows] }) => {
  const predicts = self.self && membersOf(self).some((own) => "predictionCol" in kindOf(own).specs);
  return frame(method(toPython(self), "transform", toPython(rows)), {
    subject: stepOf(self),
    noun: predicts ? "predictions" : "frame",
  });
});

translate(Evaluator, "evaluate", ({ self, args: [rows, extra], plain, entry }) => {
  const { metricName } = { ...settingsOf(self.entry), ...plain[1] };
  const code = method(toPython(self), "evaluate", toPython(rows), ...paramMap(self, extra));
  return printed(code, metricName, entry.result, { subject: stepOf(rows).subject, noun: metricName });
});

translate(Saveable, "save", ({ self, plain: [target, options] }) => {
  const writer = options?.overwrite ? method(method(toPython(self), "write"), "overwrite") : toPython(self);
  return effect(method(writer, "save", path("write", [target])));
});

translate(undefined, "load loadModel", ({ plain: [source], entry }) => {
  const loaded = entry.result as Entry;
  const own = membersOf(loaded).find((stage) => !kindOf(stage).className.startsWith("org.apache.spark."));
  const advice = `Spark cannot load a ${own && nameOfStage(own)} that Kindling saved. Score with it through "kindling export MODEL --onnx".`;
  const counterpart = sparkStage(kindOf(loaded).className);
  if (!counterpart) return unknown(advice);
  return newStep(method(counterpart.code, "load", path("read", [source])), {
    noun: "model",
    stays: true,
    notes: own ? [advice] : [],
  });
});

/** The step that saves a model, for a script that ends with one. */
export function saving(model: Step): Step {
  return newStep(method(method(method(ref(model), "write"), "overwrite"), "save", path("write", ["model"])), {
    stays: true,
  });
}
