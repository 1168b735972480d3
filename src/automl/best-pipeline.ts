// A search's result as ordinary stages, and as the code that makes them.
import { valueCode, type NotebookLanguage } from "../core/code-text.ts";
import { KindlingError } from "../core/errors.ts";
import { Pipeline } from "../ml/pipeline.ts";
import type { Estimator } from "../ml/stage.ts";
import type { VotingClassifierParams } from "../ml/voting/voting-params.ts";
import { VotingClassifier, VotingRegressor } from "../ml/voting/voting.ts";
import { estimatorOf, vectorNames } from "./families.ts";
import { AutoFeaturizer, type AutoFeaturizerParams } from "./features/featurizer.ts";
import { ROLES } from "./inputs.ts";
import type { AutoMLReport, Trial } from "./report.ts";
import type { AutoMLParams } from "./settings.ts";

type Settings = Partial<AutoMLParams>;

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
  const { plain, scaled } = vectorNames(report.labelCol, report.columns);
  const namesOf = (role: string) => report.columns.filter((use) => use.role === role).map(({ name }) => name);
  const byRole = ROLES.map((role) => [`${role}Cols`, namesOf(role)] as const);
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
  temperature: number | undefined,
): Partial<VotingClassifierParams> {
  const isClassifier = report.task === "classification";
  return {
    labelCol: report.labelCol,
    ...(isClassifier && { classes: report.classes }),
    ...(isClassifier && balanceClasses && { balanceClasses }),
    ...(weightCol && { weightCol }),
    weights: members.map(({ weight }) => weight),
    ...(temperature && { temperature }),
  };
}

/** One trial alone is not calibrated. */
function votingOf(
  settings: Settings,
  report: AutoMLReport,
  chosen: { weight: number }[],
  iteration?: number,
) {
  const isWhole = iteration === undefined || report.trials[iteration - 1].family === "ensemble";
  return votingParams(settings, report, chosen, isWhole ? report.temperature : undefined);
}

const estimatorsOf = ({ labelCol, columns }: AutoMLReport, chosen: { trial: Trial }[]) =>
  chosen.map(({ trial }) => estimatorOf(trial, vectorNames(labelCol, columns)));

/** The pipeline that trains the ensemble again, or one trial. */
export function pipelineOf(settings: Settings, report: AutoMLReport, iteration?: number): Pipeline {
  const chosen = chosenTrials(report, iteration);
  const options = {
    ...votingOf(settings, report, chosen, iteration),
    estimators: estimatorsOf(report, chosen),
  };
  const Voting = report.task === "classification" ? VotingClassifier : VotingRegressor;
  const stages = [new AutoFeaturizer(featurizerParams(settings, report)), new Voting(options)];
  return new Pipeline({ stages: stages as Estimator[] });
}

/** The same as an expression, with the names of Kindling's classes that it uses. */
export function pipelineCode(
  language: NotebookLanguage,
  settings: Settings,
  report: AutoMLReport,
  iteration?: number,
): { code: string; classes: string[] } {
  const chosen = chosenTrials(report, iteration);
  const classes = new Set<string>();
  const [isPython, indent] = [language === "python", language === "python" ? "    " : "  "];
  const indented = (lines: string[]) => lines.map((line) => indent + line);
  const setting = (name: string, value: string) => `${name}${isPython ? "=" : ": "}${value}`;
  const made = (name: string, params: object, list?: [string, string[][]]): string[] => {
    classes.add(name);
    const lines = Object.entries(params).map(
      ([own, value]) => `${setting(own, valueCode(value, language))},`,
    );
    if (list) lines.push(setting(list[0], "["), ...indented(list[1].flat()), "],");
    return [isPython ? `${name}(` : `new ${name}({`, ...indented(lines), isPython ? ")," : "}),"];
  };
  const estimators = estimatorsOf(report, chosen).map(({ name, given }) => made(name, given));
  const voting = report.task === "classification" ? "VotingClassifier" : "VotingRegressor";
  const stages = [
    made("AutoFeaturizer", featurizerParams(settings, report)),
    made(voting, votingOf(settings, report, chosen, iteration), ["estimators", estimators]),
  ];
  return {
    code: made("Pipeline", {}, ["stages", stages]).join("\n").slice(0, -1),
    classes: [...classes].toSorted(),
  };
}
