// A stage's parameters in Python: their declarations, their accessors, and the mixins of `pyspark.ml.param.shared`.
import { PARAM_MEANINGS } from "../../../src/ml/param-meanings.ts";
import { param, type ParamSpec } from "../../../src/ml/param-specs.ts";
import { capitalised, inPython, literal, method, pythonClass, pythonModule } from "./python-text.ts";

/** A parameter that is no value of the engine's, such as the members of a vote, has only a meaning. */
export type Spec = Partial<ParamSpec>;
export type Specs = Record<string, Spec>;

const TYPES: Record<string, [annotation: string, converter: string]> = {
  int: ["int", "toInt"],
  double: ["float", "toFloat"],
  string: ["str", "toString"],
  boolean: ["bool", "toBoolean"],
  vector: ["Any", "toVector"],
  matrix: ["Any", "toMatrix"],
  "int[]": ["list[int]", "toListInt"],
  "double[]": ["list[float]", "toListFloat"],
  "double[][]": ["list[list[float]]", "toListListFloat"],
  "string[]": ["list[str]", "toListString"],
};
const typeOf = ({ type }: Spec) => TYPES[type ?? ""] ?? ["Any", "identity"];

const unset = (spec: ParamSpec): Spec => ({ ...spec, default: undefined });
const [COUNT, NUMBER, TEXT] = [param.count(0), param.real(), param.text()].map(unset);

/** PySpark's mixins. The first six are in the order in which the families of predictors inherit them. */
const SHARED: Specs = {
  featuresCol: param.column("features"),
  labelCol: param.column("label"),
  predictionCol: param.column("prediction"),
  rawPredictionCol: param.column("rawPrediction"),
  probabilityCol: param.column("probability"),
  thresholds: param.list(param.real(), ""),
  aggregationDepth: param.count(2),
  batchSize: { ...COUNT, meaning: "the rows of one step" },
  blockSize: { ...COUNT, meaning: "the rows that are worked on together" },
  checkpointInterval: COUNT,
  collectSubModels: param.flag(false),
  distanceMeasure: param.text("euclidean"),
  elasticNetParam: param.real(0),
  fitIntercept: param.flag(true),
  handleInvalid: TEXT,
  inputCol: TEXT,
  inputCols: param.columns(),
  loss: TEXT,
  maxBlockSizeInMB: param.real(0),
  maxIter: COUNT,
  numFeatures: param.count(2 ** 18),
  outputCol: param.output(),
  outputCols: param.columns(),
  parallelism: param.count(1),
  regParam: NUMBER,
  relativeError: param.real(0.001),
  seed: param.seed(),
  solver: param.text("auto"),
  standardization: param.flag(true),
  stepSize: { ...NUMBER, meaning: "the size of each step" },
  threshold: param.real(0.5),
  tol: NUMBER,
  validationIndicatorCol: TEXT,
  varianceCol: TEXT,
  weightCol: TEXT,
};

/** What a model reads when it transforms, besides columns. Setting any other parameter after the fit would do nothing. */
const MODEL_SETTINGS = [
  ..."threshold thresholds handleInvalid dropLast min max minTF binary seed".split(" "),
  ..."coldStartStrategy blockSize minConfidence featureIndex quantileProbabilities".split(" "),
];

export const PARAM_IMPORTS = ["from pyspark.ml.param import Param, Params, TypeConverters"];

const meaningOf = (name: string, spec: Spec) => spec.meaning ?? PARAM_MEANINGS[name];

function declaration(name: string, spec: Spec, doc: string): string[] {
  const [annotation, converter] = typeOf(spec);
  return [
    `${name}: Param[Any] = Param(Params._dummy(), "${name}", ${literal(inPython(doc))}, TypeConverters.${converter})`,
    "",
    ...method(
      `get${capitalised(name)}(self) -> ${annotation}`,
      `The value of \`${name}\`: ${meaningOf(name, spec)}.`,
      `return self.getOrDefault("${name}")`,
    ),
  ];
}

/** `uid` is the Python for the stage's uid, of which a default column's name is made. */
function defaultOf(spec: Spec, uid: string): string {
  return typeof spec.default === "function"
    ? `f${literal(spec.default(`{${uid}}`))}`
    : literal(spec.default, spec.isDouble);
}

export function sharedModule(): string {
  const names = Object.keys(SHARED).map((name) => `Has${capitalised(name)}`);
  const classes = Object.entries(SHARED).map(([name, spec], at) => {
    const start = ["super().__init__()", `self._setDefault(${name}=${defaultOf(spec, "self.uid")})`];
    return pythonClass(names[at], ["Params"], `Gives a stage the parameter \`${name}\`.`, [
      ...declaration(name, spec, meaningOf(name, spec)),
      ...(spec.default === undefined ? [] : method("__init__(self) -> None", "", ...start)),
    ]);
  });
  return pythonModule(PARAM_IMPORTS, [...names, "Param", "Params", "TypeConverters"], classes);
}

/** The parameters and their getters, which an estimator and its model share. */
export function paramsClass(className: string, specs: Specs): string {
  const entries = Object.entries(specs);
  const mixins = Object.keys(SHARED).filter((name) => name in specs);
  const defaults = entries.map(
    ([name, spec]) =>
      `"${name}": ${typeof spec.default === "function" ? "lambda uid: " : ""}${defaultOf(spec, "uid")}`,
  );
  return pythonClass(
    className,
    ["EngineParams", ...mixins.map((name) => `shared.Has${capitalised(name)}`)],
    "Parameters.",
    [
      `_declared = {${defaults.join(", ")}}`,
      ...entries.flatMap(([name, spec]) =>
        declaration(name, spec, [meaningOf(name, spec), spec.expected].filter(Boolean).join("; ")),
      ),
    ],
  );
}

export function setters(specs: Specs, isModel: boolean): string[] {
  return Object.entries(specs)
    .filter(([name]) => !isModel || /Cols?$/.test(name) || MODEL_SETTINGS.includes(name))
    .flatMap(([name, spec]) =>
      method(
        `set${capitalised(name)}(self: Self, value: ${typeOf(spec)[0]}) -> Self`,
        `Sets \`${name}\`: ${meaningOf(name, spec)}.`,
        `return self._set(${name}=value)`,
      ),
    );
}

/** `__init__` and `setParams`. As in PySpark, a signature shows `None` for a seed, a list or a made-up name. */
export function constructors(specs: Specs): string[] {
  const keywords = Object.entries(specs).map(([name, spec]) => {
    const isShown = name !== "seed" && !["undefined", "function", "object"].includes(typeof spec.default);
    return `${name}: ${typeOf(spec)[0]}${isShown ? ` = ${defaultOf(spec, "")}` : " | None = None"}`;
  });
  const list = keywords.length > 0 ? `, *, ${keywords.join(", ")}` : "";
  return [
    "@keyword_only",
    ...method(`__init__(self${list}) -> None`, "", "super().__init__()", "self._set(**self._input_kwargs)"),
    "@keyword_only",
    ...method(
      `setParams(self: Self${list}) -> Self`,
      "Sets the parameters that are given, and leaves the others as they are.",
      "return self._set(**self._input_kwargs)",
    ),
  ];
}
