// Stages and evaluators. They can change, so each is written as it is at the moment of its use.
import type { Entry } from "../../frame/journal.ts";
import type { Param, ParamMap } from "../../ml/param-map.ts";
import { plainValue, type ParamSpec } from "../../ml/param-specs.ts";
import { defaultOf, Params } from "../../ml/params.ts";
import { type Call, stepOf, translate, valueOf } from "./calls.ts";
import type { Py, Step } from "./code.ts";
import { stageStubFor, UNIVARIATE_SELECTOR } from "./helpers.ts";
import { KEYED_CROSS_VALIDATOR } from "./keyed-folds.ts";
import {
  call,
  dict,
  helper,
  imported,
  index,
  keyword,
  keywords,
  list,
  member,
  method,
  ref,
  scalar,
} from "./python.ts";
import { needsOfSql } from "./sql-text.ts";
import { newStep, OTHER_DRAWS, unknown } from "./steps.ts";
import { sparkStage, withoutCounterpart } from "./substitutes.ts";
import { asKeywords, doubles, toPython } from "./values.ts";

type Settings = Record<string, unknown>;

/** The parameters that PySpark leaves out of a constructor. */
const ONLY_BY_SETTER = /Classifier\.thresholds$|^GBTClassifier\.(probability|rawPrediction)Col$/;

const INSIDE: Record<string, string> = {
  classifier: "getClassifier",
  estimator: "getEstimator",
  evaluator: "getEvaluator",
  stages: "getStages",
};

export const kindOf = ({ facts }: Call | Entry) =>
  facts.kind as { className: string; specs: Record<string, ParamSpec> };
export const nameOfStage = (stage: Call | Entry): string => kindOf(stage).className.split(".").at(-1)!;
const partsOf = <Stage extends Call | Entry>({ args }: Stage): Stage[] =>
  Object.values(args[1]).flat().filter(Boolean) as Stage[];

/** A stage, and every stage inside it. */
export const membersOf = <Stage extends Call | Entry>(stage: Stage): Stage[] => [
  stage,
  ...partsOf(stage).flatMap(membersOf),
];

/** Its settings in the run, with the defaults. */
export function settingsOf(stage: Entry): Settings {
  const defaults = Object.entries(kindOf(stage).specs).map(([name, spec]) => [
    name,
    defaultOf(spec, stage.facts.uid as string),
  ]);
  return { ...Object.fromEntries(defaults), ...(stage.args[0] as Settings) };
}

function written(stage: Call, name: string, value: unknown): Py {
  const spec = kindOf(stage).specs[name];
  if (spec?.type !== "matrix") return spec?.isDouble ? doubles(value) : toPython(value);
  const rows = plainValue(valueOf(value)) as number[][];
  const shape = [rows.length, rows[0]?.length ?? 0].map(scalar);
  return call(imported("pyspark.ml.linalg", "DenseMatrix"), [...shape, doubles(rows.flat()), scalar(true)]);
}

translate(Params, "state", (stage) => (stage.self ? changed(stage) : constructed(stage)));

translate(Params, "part", ({ self, plain: [name, at], entry }) => {
  const isOfModel = nameOfStage(self.entry.result as Entry).endsWith("Model");
  const held = isOfModel ? member(toPython(self), name) : method(toPython(self), INSIDE[name]);
  return newStep(entry.args.length > 1 ? index(held, scalar(at)) : held, { noun: "stage" });
});

/** A fitted or loaded stage, with what was set on it or on its parts since then. */
function changed(model: Call): Step {
  const [origin, [changes, { stages, bestModel }]] = [stepOf(model.self), model.args];
  if (partsOf(model).some((part) => part.step !== part.self?.step)) {
    if (bestModel) return stepOf(bestModel);
    const code = call(imported("pyspark.ml", nameOfStage(model)), [keyword("stages", toPython(stages))]);
    return stages ? newStep(code, { noun: "model" }) : constructed(model);
  }
  const settings = Object.entries(changes).map(
    ([name, value]) => [member(ref(origin), name), written(model, name, value)] as const,
  );
  return settings.length > 0
    ? newStep(method(ref(origin), "copy", dict(settings)), { noun: "model" })
    : origin;
}

function constructed(stage: Call): Step {
  const [name, { className }] = [nameOfStage(stage), kindOf(stage)];
  const [{ estimatorParamMaps = stage.facts.grid, ...set }, { stages, estimator, evaluator, classifier }] =
    stage.args;
  if (!className.includes(".")) {
    const stub = stageStubFor(name);
    const notes = [
      `The stage ${name} is TypeScript. Write it in Python, in ${stub.name}, or as a SQLTransformer.`,
    ];
    return newStep(call(helper(stub)), { noun: name, notes });
  }
  if (name === "UnivariateFeatureSelector")
    return newStep(call(helper(UNIVARIATE_SELECTOR), asKeywords(set)), { noun: "selector" });
  const counterpart = name.endsWith("Model") ? undefined : sparkStage(className);
  if (!counterpart) return unknown(withoutCounterpart(name));

  const all = settingsOf(stage.entry);
  const isKeyed = "grid" in stage.facts && Boolean(all.groupCol || all.timeCol);
  if (isKeyed && name !== "CrossValidator")
    return unknown(
      `Spark's ${name} splits only at random. To split by group or by time in a job, use CrossValidator.`,
    );
  const given: Settings = {
    ...Object.fromEntries(counterpart.differing.map((own) => [own, all[own]])),
    ...set,
  };
  const entries = Object.entries(counterpart.adapt(given)).filter(
    ([own, value]) => value !== undefined && !(value === "" && /^(group|time)Col$/.test(own)),
  );
  const bySetter = entries.filter(([own]) => ONLY_BY_SETTER.test(`${counterpart.code.text}.${own}`));
  const settings = entries
    .filter((entry) => !bySetter.includes(entry))
    .map(([own, value]) => keyword(own, written(stage, own, value)));
  const { needs, notes } = needsOfSql(
    stage.views,
    ...(typeof all.statement === "string" ? [all.statement] : []),
  );
  if (counterpart.note) notes.push(counterpart.note(set));
  if (stages) settings.push(keyword("stages", toPython(stages)));
  settings.unshift(...asKeywords({ classifier }));
  if ("grid" in stage.facts) {
    if (!given.foldCol && !isKeyed) notes.push(OTHER_DRAWS);
    const grid = estimator && estimatorParamMaps && ref(gridOf(estimator, estimatorParamMaps));
    settings.unshift(
      ...asKeywords({ estimator }),
      ...keywords({ estimatorParamMaps: grid }),
      ...asKeywords({ evaluator }),
    );
  }
  const noun = name.endsWith("Evaluator") ? "evaluator" : name;
  const code = bySetter.reduce(
    (before, [own, value]) =>
      method(before, `set${own[0].toUpperCase()}${own.slice(1)}`, written(stage, own, value)),
    call(isKeyed ? helper(KEYED_CROSS_VALIDATOR) : counterpart.code, settings),
  );
  return newStep(code, { noun, notes, needs, stays: partsOf(stage).length > 0 });
}

/** Each value with the stage that it is for, under Spark's name. */
function entriesOf(owner: Call, values: ParamMap | Settings): [Py, Py, string][] {
  const given = values instanceof Map ? [...values] : Object.entries(values);
  return given.flatMap(([key, value]: [Param | string, unknown]) => {
    const stage =
      typeof key === "string" ? owner : membersOf(owner).find(({ facts }) => facts.uid === key.parent);
    if (!stage || value === undefined) return [];
    const one = { [typeof key === "string" ? key : key.name]: value };
    const adapted = sparkStage(kindOf(stage).className)?.adapt(one) ?? one;
    return Object.entries(adapted).map(([name, own]): [Py, Py, string] => [
      member(toPython(stage), name),
      written(stage, name, own),
      `${stage.facts.uid} ${name}`,
    ]);
  });
}

/** The last argument of `fit` or `evaluate`, if it has anything. */
export function paramMap(owner: Call, values: ParamMap | Settings = {}): Py[] {
  const entries = entriesOf(owner, values);
  return entries.length > 0 ? [dict(entries.map(([key, value]) => [key, value]))] : [];
}

function gridOf(estimator: Call, maps: readonly ParamMap[]): Step {
  const rows = maps.map((map) => entriesOf(estimator, map));
  const textOfValue = (value: Py): string =>
    (value.step ? `#${value.step.at}` : value.text) + value.parts.map(textOfValue).join();
  const keys = (row: (typeof rows)[0]) => row.map(([, , id]) => id).join();
  const axes = rows[0].map(
    (_, at) => new Map(rows.map((row) => [row[at] && textOfValue(row[at][1]), row[at]?.[1]])),
  );
  const distinct = new Set(rows.map((row) => row.map(([, value]) => textOfValue(value)).join("\n"))).size;
  const isProduct =
    rows.every((row) => keys(row) === keys(rows[0])) &&
    distinct === axes.reduce((all, { size }) => all * size, 1);
  const traits = { noun: "grid", stays: true };
  if (!isProduct)
    return newStep(list(rows.map((row) => dict(row.map(([key, value]) => [key, value])))), traits);
  const builder = axes.reduce(
    (before, values, at) => method(before, "addGrid", rows[0][at][0], list([...values.values()])),
    call(imported("pyspark.ml.tuning", "ParamGridBuilder")),
  );
  return newStep(method(builder, "build"), traits);
}
