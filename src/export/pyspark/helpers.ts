// Python that a job needs where Spark has no single call for what Kindling did.
import type { Helper, Py } from "./code.ts";
import { call, FUNCTIONS, helper, imported, member, quoted, snakeCase } from "./python.ts";

export const NOT_EXPORTED: Helper = {
  name: "not_exported",
  source: `def not_exported(reason):
    raise NotImplementedError(reason)`,
};

const IF_ALLOWED: Helper = {
  name: "if_allowed",
  source: `def if_allowed(call, *args):
    """Makes a call that changes no result, and that serverless clusters refuse. Returns its DataFrame."""
    try:
        call(*args)
    except Exception as error:
        print(f"Going on without {call.__name__}: {error}")
    return call.__self__`,
};

/** `owner.name(args)`, for the calls that cache. */
export const ifAllowed = (owner: Py, name: string, ...args: Py[]): Py =>
  call(helper(IF_ALLOWED), [member(owner, name), ...args]);

export const PARSE_NUMBER: Helper = {
  name: "parse_number",
  uses: [FUNCTIONS],
  source: String.raw`def parse_number(column, decimal):
    """The digits of a number written with thousands marks, a currency, brackets or a percent sign."""
    signed = F.regexp_replace(F.translate(column, "−–(", "---"), r"^(.*\d\D*)-$", "-$1")
    digits = F.translate(F.regexp_replace(signed, f"[^-0-9eE{decimal}]", ""), decimal, ".")
    return F.when(column.contains("%"), F.concat(digits, F.lit("e-2"))).otherwise(digits)`,
};

export const PARSE_TIME: Helper = {
  name: "parse_time",
  uses: [FUNCTIONS],
  source: `def parse_time(column, *patterns, last_year=2068):
    """The time by the first pattern that fits. Years of two digits are the hundred that end with last_year."""

    def parsed(pattern):
        time = F.to_timestamp(F.trim(column), pattern)
        if pattern is None or "yyyy" in pattern:
            return time
        return F.when(F.year(time) > last_year, time - F.expr("INTERVAL 100 YEARS")).otherwise(time)

    return F.coalesce(*map(parsed, patterns))`,
};

export const UNIVARIATE_SELECTOR: Helper = {
  name: "univariate_selector",
  uses: [imported("pyspark.ml.feature", "UnivariateFeatureSelector")],
  source: `def univariate_selector(**params):
    """PySpark's constructor does not take the types or the threshold."""
    selector = UnivariateFeatureSelector()
    for name, value in params.items():
        selector.set(selector.getParam(name), value)
    return selector`,
};

/** The place to write a function of the user's in Python. */
export function stubFor(name: string, parameters: string): Helper {
  const own = `${snakeCase(name, "function")}_in_python`;
  const reason = quoted(`Write the TypeScript function ${name} in Python here.`);
  return { name: own, source: `def ${own}(${parameters}):\n    raise NotImplementedError(${reason})` };
}

export function stageStubFor(className: string): Helper {
  const name = `${className.replace(/\W/g, "")}InPython`;
  return {
    name,
    uses: [imported("pyspark.ml", "Transformer")],
    source: `class ${name}(Transformer):
    def _transform(self, frame):
        raise NotImplementedError(${quoted(`Write the TypeScript stage ${className} in Python here.`)})`,
  };
}

const DESCENT_PARAMS =
  "iterations step miniBatchFraction regParam regType intercept convergenceTol initialWeights";

/** Spark keeps gradient descent in its older library, which has no pipelines. */
export function descentStage(kind: "Linear" | "Logistic"): Helper {
  const isLinear = kind === "Linear";
  const [name, module] = [`${kind}RegressionWithSGD`, isLinear ? "regression" : "classification"];
  const shared = ["HasFeaturesCol", "HasLabelCol", "HasPredictionCol"];
  const params = DESCENT_PARAMS.split(" ").map((own) => `    ${own} = Param(Params._dummy(), "${own}", "")`);
  return {
    name,
    uses: [
      imported("pyspark.ml", "Estimator"),
      imported("pyspark.ml.common", "_py2java"),
      imported(`pyspark.ml.${module}`, `${kind}RegressionModel`),
      imported("pyspark.mllib.regression", "LabeledPoint"),
      imported(`pyspark.mllib.${module}`, `${name} as Old${kind}Descent`),
      imported("pyspark.mllib.util", "MLUtils"),
      ...["Param", "Params"].map((own) => imported("pyspark.ml.param", own)),
      ...shared.map((own) => imported("pyspark.ml.param.shared", own)),
    ],
    source: `class ${name}(Estimator, ${shared.join(", ")}):
    """The gradient descent of pyspark.mllib as a stage, which gives an ordinary model."""

${params.join("\n")}

    def __init__(self, **params):
        super().__init__()
        self._set(**params)

    def _fit(self, frame):
        settings = {param.name: value for param, value in self.extractParamMap().items()}
        columns = {name: settings.pop(name) for name in ("labelCol", "featuresCol", "predictionCol")}
        if settings.get("regType") == "none":
            settings["regType"] = None
        rows = frame.select(columns["labelCol"], columns["featuresCol"])
        points = MLUtils.convertVectorColumnsFromML(rows).rdd.map(lambda row: LabeledPoint(*row))
        line = Old${kind}Descent.train(points.cache(), **settings)
        points.unpersist()
        weights = _py2java(spark.sparkContext, line.weights.asML())
        in_java = spark._jvm.org.apache.spark.ml.${module}.${kind}RegressionModel
        return ${kind}RegressionModel(in_java(self.uid, weights, line.intercept))._set(**columns)`,
  };
}
