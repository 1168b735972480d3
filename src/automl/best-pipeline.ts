// A search's result as ordinary stages, and as the code that makes them.
import { KindlingError } from "../core/errors.ts";
import { LogisticRegression } from "../ml/classification/logistic-regression.ts";
import { NeuralNetworkClassifier, NeuralNetworkRegressor } from "../ml/neural/neural-network.ts";
import { Pipeline } from "../ml/pipeline.ts";
import { LinearRegression } from "../ml/regression/linear-regression.ts";
import type { Estimator } from "../ml/stage.ts";
import { ExtraTreesClassifier, ExtraTreesRegressor } from "../ml/tree/extra-trees.ts";
import { HistGBTClassifier, HistGBTRegressor } from "../ml/tree/hist-gbt.ts";
import { RandomForestClassifier, RandomForestRegressor } from "../ml/tree/random-forest.ts";
import type { VotingClassifierParams } from "../ml/voting/voting-params.ts";
import { VotingClassifier, VotingRegressor } from "../ml/voting/voting.ts";
import { AutoFeaturizer, ROLES, type AutoFeaturizerParams } from "./features/featurizer.ts";
import type { View } from "./features/write-features.ts";
import type { AutoMLReport, Trial } from "./report.ts";
import { readsScaled } from "./search/space.ts";
import type { AutoMLParams } from "./settings.ts";

const ESTIMATORS = {
  ExtraTreesClassifier,
  ExtraTreesRegressor,
  HistGBTClassifier,
  HistGBTRegressor,
  LinearRegression,
  LogisticRegression,
  NeuralNetworkClassifier,
  NeuralNetworkRegressor,
  RandomForestClassifier,
  RandomForestRegressor,
} as unknown as Record<string, (new (params: object) => Estimator) | undefined>;

type Settings = Partial<AutoMLParams>;
type Columns = Pick<AutoMLReport, "columns" | "labelCol">;

/** The names of the two vectors, which no column of the table has. */
export function vectorNames({ columns, labelCol }: Columns): Record<View, string> {
  const taken = new Set([labelCol, ...columns.map(({ name }) => name)].map((name) => name.toLowerCase()));
  const free = (name: string): string => (taken.has(name.toLowerCase()) ? free(`${name}_`) : name);
  return { plain: free("features"), scaled: free("scaledFeatures") };
}

export function estimatorOf(trial: Pick<Trial, "family" | "model" | "params">, report: Columns): Estimator {
  const Stage = Object.hasOwn(ESTIMATORS, trial.model) ? ESTIMATORS[trial.model] : undefined;
  const featuresCol = vectorNames(report)[readsScaled(trial.family) ? "scaled" : "plain"];
  if (Stage) return new Stage({ ...(featuresCol !== "features" && { featuresCol }), ...trial.params });
  throw new KindlingError(
    `The run names a model "${trial.model}", which this Kindling does not have. Update Kindling.`,
  );
}

/** The ensemble's trials, or one. */
function chosenTrials(
  { trials, ensemble }: AutoMLReport,
  iteration?: number,
): { trial: Trial; weight: number }[] {
  const trial = trials.find((own) => own.iteration === iteration);
  if (iteration !== undefined && (!trial || trial.error))
    throw new KindlingError(
      trial
        ? `Iteration ${iteration} has no model. It failed: ${trial.error}`
        : `There is no iteration ${iteration}. The search had ${trials.length}.`,
    );
  if (trial && trial.family !== "ensemble") return [{ trial, weight: 1 }];
  if (!ensemble?.length)
    throw new KindlingError("No trial has finished, so there is no model. Search again.");
  return ensemble.map(({ iteration: own, weight }) => ({ trial: trials[own - 1], weight }));
}

export function featurizerParams(
  { seed, weightCol, dropRepeatedRows }: Settings,
  report: AutoMLReport,
): Partial<AutoFeaturizerParams> {
  const { plain, scaled } = vectorNames(report);
  const byRole = ROLES.map(
    (role) =>
      [`${role}Cols`, report.columns.filter((use) => use.role === role).map(({ name }) => name)] as const,
  );
  return {
    ...Object.fromEntries(byRole.filter(([, names]) => names.length > 0)),
    labelCol: report.labelCol,
    ...(report.task === "classification" && { classes: report.classes }),
    ...(weightCol && { weightCol }),
    ...(plain !== "features" && { featuresCol: plain }),
    ...(scaled !== "scaledFeatures" && { scaledFeaturesCol: scaled }),
    ...(dropRepeatedRows && { dropRepeatedRows }),
    ...(seed && { seed }),
  };
}

export function votingParams(
  { weightCol, balanceClasses }: Settings,
  report: AutoMLReport,
  members: readonly { weight: number }[],
): Partial<VotingClassifierParams> {
  const isClassifier = report.task === "classification";
  return {
    labelCol: report.labelCol,
    ...(isClassifier && { classes: report.classes }),
    ...(isClassifier && balanceClasses && { balanceClasses }),
    ...(weightCol && { weightCol }),
    weights: members.map(({ weight }) => weight),
  };
}

/** The pipeline that trains the ensemble again, or one trial. */
export function pipelineOf(settings: Settings, report: AutoMLReport, iteration?: number): Pipeline {
  const chosen = chosenTrials(report, iteration);
  const options = {
    ...votingParams(settings, report, chosen),
    estimators: chosen.map(({ trial }) => estimatorOf(trial, report)),
  };
  const voting =
    report.task === "classification" ? new VotingClassifier(options) : new VotingRegressor(options);
  return new Pipeline({
    stages: [new AutoFeaturizer(featurizerParams(settings, report)), voting] as Estimator[],
  });
}

/** The same as a TypeScript expression. */
export function pipelineCode(settings: Settings, report: AutoMLReport, iteration?: number): string {
  const chosen = chosenTrials(report, iteration);
  const valueCode = (value: unknown): string =>
    Array.isArray(value) ? `[${value.map(valueCode).join(", ")}]` : JSON.stringify(value);
  const members = (params: object) =>
    Object.entries(params).map(([name, value]) => `${name}: ${valueCode(value)}`);
  const lines = (params: object, indent: string) => members(params).map((member) => `${indent}${member},`);
  return [
    "new Pipeline({",
    "  stages: [",
    "    new AutoFeaturizer({",
    ...lines(featurizerParams(settings, report), "      "),
    "    }),",
    `    new Voting${report.task === "classification" ? "Classifier" : "Regressor"}({`,
    ...lines(votingParams(settings, report, chosen), "      "),
    "      estimators: [",
    ...chosen.flatMap(({ trial }) => [
      `        new ${estimatorOf(trial, report).name}({`,
      ...lines(estimatorOf(trial, report).given, "          "),
      "        }),",
    ]),
    "      ],",
    "    }),",
    "  ],",
    "})",
  ].join("\n");
}
