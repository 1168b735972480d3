// Writes a Python class for each stage, model, evaluator and summary that the library exports.
import { readFileSync } from "node:fs";
import * as api from "../../src/api/index.ts";
import { Params, type Kind } from "../../src/ml/params.ts";
import { registeredKinds } from "../../src/ml/persistence/load.ts";
import { publicApi } from "../api/public-api.ts";
import type { PublicName } from "../api/public-names.ts";
import { LACKING_CLASSES } from "./generate-stages/lacking.ts";
import { memberLines, memberName, type Known } from "./generate-stages/members.ts";
import { constructors, PARAM_IMPORTS, paramsClass, setters, sharedModule } from "./generate-stages/params.ts";
import type { Specs } from "./generate-stages/params.ts";
import { capitalised, literal, pythonClass, pythonModule } from "./generate-stages/python-text.ts";

/** The module of the stages that Spark lacks. */
const OWN = "own";
/** These hold users' Python too, so they are written by hand, as is what every stage has. */
const HAND_WRITTEN = /^(Pipeline|CrossValidator|TrainValidationSplit)(Model)?$/;
const COMMON_MEMBERS = /^(load|copy|setParams|transform|isLargerBetter|getNumTrees)$/;
const STAGE_TYPES = ["Transformer", "Estimator", "SupervisedModel"];

const MEMBER_IMPORTS = [
  "from _kindling import engine",
  "from _kindling.wire import UNDEFINED",
  "from pyspark.ml import linalg",
  "from pyspark.ml._engine import frame_ref, stage_of",
  "from pyspark.ml._results import Handle, as_records, by_column, lacking",
  "from pyspark.sql.dataframe import DataFrame",
];
const STAGE_IMPORTS = [
  ...MEMBER_IMPORTS,
  ...PARAM_IMPORTS,
  "from pyspark import keyword_only",
  "from pyspark.ml import _members as members, _predictors as families, _summaries_generated as summaries",
  "from pyspark.ml._engine import EngineEstimator, EngineEvaluator, EngineModel, EngineParams, EngineTransformer",
  "from pyspark.ml.base import Self",
  "from pyspark.ml.param import shared",
];

type StageClass = { name: string; prototype: object; kind?: Kind<object> };

interface Stage {
  described: PublicName;
  Class: StageClass;
  kind: Kind<object>;
  module: string;
}

function exportedStages(names: readonly PublicName[]): Stage[] {
  return names.flatMap((described) => {
    const { name, owner } = described;
    const Class = (api as unknown as Record<string, StageClass | undefined>)[name];
    if (owner || !(Class?.prototype instanceof Params) || HAND_WRITTEN.test(name)) return [];
    const kind = Class.kind ?? registeredKinds().find(({ className }) => className.endsWith(`.${name}`));
    if (!kind) return [];
    return {
      described,
      Class,
      kind,
      module: /^org\.apache\.spark\.ml\.(\w+)\./.exec(kind.className)?.[1] ?? OWN,
    };
  });
}

function ancestry(Class: StageClass): string[] {
  return Class.prototype ? [Class.name, ...ancestry(Object.getPrototypeOf(Class))] : [];
}

/** PySpark's family of a predictor or of its model, and those above it. */
function familiesOf({ Class, kind: { specs } }: Stage): string[] {
  const isModel = ancestry(Class).includes("PredictionModel");
  if (!isModel && !ancestry(Class).includes("Predictor")) return [];
  if (!("rawPredictionCol" in specs)) return [isModel ? "RegressionModel" : "Regressor[Any]"];
  const family = isModel ? "ClassificationModel" : "Classifier[Any]";
  return "probabilityCol" in specs ? [`Probabilistic${family}`, family] : [family];
}

class StageWriter implements Known {
  private readonly names = publicApi();
  readonly stages = exportedStages(this.names);
  private readonly handles = new Set<string>();
  /** `_members.py` adds to the classes that have, or extend, one of its names. */
  private readonly extended = Array.from(
    readFileSync(new URL("../../python/pyspark/ml/_members.py", import.meta.url), "utf8").matchAll(
      /^(?:class|from \S+ import \w+ as) (\w+)/gm,
    ),
    ([, name]) => name,
  );

  isStage(name: string): boolean {
    return STAGE_TYPES.includes(name) || (this.named(name)?.bases.includes("Params") ?? false);
  }

  isHandle(name: string): boolean {
    const isClass = this.named(name)?.signatures[0] === `class ${name}`;
    if (isClass) this.handles.add(name);
    return isClass;
  }

  module(module: string): string {
    const stages = this.stages.filter((stage) => stage.module === module);
    const paramClasses = new Map<object, string>();
    const classes = stages.flatMap((stage) => {
      const { name } = stage.described;
      const [specs, isNew] = [this.specsOf(stage), !paramClasses.has(stage.kind.specs)];
      if (isNew) paramClasses.set(stage.kind.specs, `_${name}Params`);
      const params = paramClasses.get(stage.kind.specs)!;
      return [...(isNew ? [paramsClass(params, specs)] : []), ...this.stageClasses(stage, specs, params)];
    });
    const built = stages.map(({ described }) => described.name);
    const missing = Object.entries(LACKING_CLASSES[module] ?? {})
      .flatMap(([names, instead]) => names.split(" ").map((name) => ({ name, instead })))
      .filter(({ name }) => !built.includes(name));
    return pythonModule(
      STAGE_IMPORTS,
      [...built, ...missing.map(({ name }) => name)],
      [
        ...classes,
        ...missing.map(({ name, instead }) => `${name} = lacking("${name}", ${literal(instead)})`),
      ],
    );
  }

  /** Call it last: it has the classes that the modules have mentioned. */
  summaries(): string {
    const classes: string[] = [];
    for (const name of this.handles) {
      const body = this.membersOf(name).flatMap((member) => memberLines(member, this));
      classes.push(pythonClass(name, ["Handle"], this.named(name)!.about, body));
    }
    return pythonModule(MEMBER_IMPORTS, [...this.handles], classes).replaceAll("summaries.", "");
  }

  private named(name: string): PublicName | undefined {
    return this.names.find((found) => found.name === name);
  }

  private membersOf(name: string): PublicName[] {
    return this.names.filter(({ owner }) => owner === name);
  }

  /** Its parameters, and what else its constructor takes. */
  private specsOf({ described, kind }: Stage): Specs {
    const options = described.options.map(({ name, about }) => [
      name,
      { meaning: about.replace(/^\w/, (first) => first.toLowerCase()).replace(/\.$/, "") },
    ]);
    return { ...Object.fromEntries(options), ...kind.specs };
  }

  private stageClasses(stage: Stage, specs: Specs, params: string): string[] {
    const { described, Class, module } = stage;
    const { name, bases, signatures, about } = described;
    const isModel = !signatures[0].startsWith("new ") || signatures[0].includes(": never");
    const role = isModel
      ? "Model"
      : (["Estimator", "Evaluator", "Transformer"].find((own) => bases.includes(own)) ?? "Params");
    const families = familiesOf(stage);
    const accessors = Object.keys(specs).flatMap((own) => [
      `get${capitalised(own)}`,
      `set${capitalised(own)}`,
    ]);
    const members = this.membersOf(name)
      .filter((member) => !COMMON_MEMBERS.test(memberName(member)) && !accessors.includes(memberName(member)))
      .flatMap((member) => {
        const lines = memberLines(member, this, Object.hasOwn(Class, memberName(member)));
        // What a model learned hides a parameter of the same name, which `getParam` still finds.
        return memberName(member) in specs ? lines.with(1, `${lines[1]}  # type: ignore[override]`) : lines;
      });
    const parents = [params, `Engine${role}`, ...families.slice(0, 1).map((family) => `families.${family}`)];
    const mixins = [...ancestry(Class), ...families].filter((own) => this.extended.includes(own));
    return [
      pythonClass(`_${name}`, parents, "What the engine has.", [...setters(specs, isModel), ...members]),
      pythonClass(name, [...mixins.map((own) => `members.${own}`), `_${name}`], about, [
        `__module__ = "${module === OWN ? "kindling" : `pyspark.ml.${module}`}"`,
        `_engine_name = "${name}"`,
        "",
        ...(isModel ? [] : constructors(specs)),
      ]),
    ];
  }
}

/** Each file's text, by its path in `python/`. */
export async function stageFiles(): Promise<Record<string, string>> {
  const writer = new StageWriter();
  const modules = new Set([...writer.stages.map(({ module }) => module), ...Object.keys(LACKING_CLASSES)]);
  return {
    ...Object.fromEntries(
      [...modules].map((name) => [`pyspark/ml/_${name}_generated.py`, writer.module(name)]),
    ),
    "pyspark/ml/_summaries_generated.py": writer.summaries(),
    "pyspark/ml/param/_shared_generated.py": sharedModule(),
  };
}
