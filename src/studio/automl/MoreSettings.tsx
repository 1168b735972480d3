import {
  type AutoMLParams,
  chosenRole,
  FAMILIES,
  METRICS,
  type Task,
  withRole,
} from "../../automl/settings.ts";
import { metricTitle } from "../../tracking/runs/score-words.ts";
import { FAMILY_NAMES } from "../experiments/Trials.tsx";
import { useTables } from "../models/TablePicker.tsx";
import { Check, Checks, Input, Select } from "../ui/fields.tsx";
import { RoleSelect } from "./RoleSelect.tsx";

export interface Choices {
  params: Partial<AutoMLParams>;
  /** Empty for one that is named after the table. */
  experiment: string;
  validationPath?: string;
}

interface MoreSettingsProps extends Choices {
  columns: string[];
  stem: string;
  onParams(change: Partial<AutoMLParams>): void;
  onChange(change: Partial<Choices>): void;
}

const TASKS = [
  ["classification", "A class"],
  ["regression", "A number"],
] as const;

/** No column has this name. */
const NEVER = "\0";

type NumberName = "trialTimeLimitSeconds" | "maxTrials" | "numFolds" | "seed" | "minClassRows";

export function MoreSettings({ columns, stem, onParams, onChange, ...choices }: MoreSettingsProps) {
  const { params, experiment, validationPath } = choices;
  const others = columns.filter((name) => name !== params.labelCol);
  const metrics = params.task ? METRICS[params.task] : [...METRICS.classification, ...METRICS.regression];
  const number = (
    label: string,
    name: NumberName,
    placeholder: string,
    min: number,
    step: number | "any" = 1,
  ) => (
    <Input
      {...{ label, placeholder, min, step }}
      type="number"
      value={params[name] ?? ""}
      onChange={(text) => onParams({ [name]: text === "" ? undefined : Number(text) })}
    />
  );
  const column = (label: string, name: "groupCol" | "weightCol") => (
    <Select
      label={label}
      empty="None"
      value={params[name]}
      options={others}
      onChange={(chosen) => onParams({ [name]: chosen || undefined })}
    />
  );
  const flag = (
    label: string,
    name: "earlyStopping" | "explain" | "balanceClasses" | "dropRepeatedRows",
    usual: boolean,
  ) => (
    <Check
      label={label}
      checked={params[name] ?? usual}
      onChange={(checked) => onParams({ [name]: checked })}
    />
  );
  return (
    <details className="more-settings">
      <summary>More settings</summary>
      <div className="stack">
        <div className="typed-row">
          <Select<Task | "">
            label="Predict"
            empty="Detect"
            value={params.task}
            options={TASKS}
            onChange={(task) => onParams({ task: task || undefined, metric: undefined })}
          />
          <Select
            label="Metric"
            empty="By the task"
            value={params.metric}
            options={metrics.map((metric) => [metric, metricTitle(metric)] as const)}
            onChange={(metric) => onParams({ metric: metric || undefined })}
          />
          {number("Trials, at most", "maxTrials", "No limit", 1)}
          {number("Seconds for a trial", "trialTimeLimitSeconds", "A third of all", 0.1, "any")}
          {number("Seed", "seed", "0", 0)}
          {number("Folds", "numFolds", "By the size", 2)}
          <Select
            label="Split by time"
            empty="Detect"
            value={params.timeCol ?? (params.split === "random" ? NEVER : "")}
            options={[[NEVER, "Never"], ...others]}
            onChange={(chosen) =>
              onParams(
                chosen === NEVER
                  ? { split: "random", timeCol: undefined }
                  : { split: undefined, timeCol: chosen || undefined },
              )
            }
          />
          {column("Split by group", "groupCol")}
          <Select
            label="Validation table"
            empty="None"
            value={validationPath}
            options={useTables().map(({ path }) => path)}
            onChange={(path) => onChange({ validationPath: path })}
          />
          {column("Weights", "weightCol")}
          {number("Least rows of a class", "minClassRows", "1", 1)}
          <Input
            label="Experiment"
            placeholder={stem}
            value={experiment}
            onChange={(name) => onChange({ experiment: name })}
          />
        </div>
        <div className="section-pairs">
          <fieldset className="field checks column-roles">
            <legend>Use each column as</legend>
            <div>
              {others.map((name) => (
                <label key={name}>
                  <span className="truncate">{name}</span>
                  <RoleSelect
                    column={name}
                    role={chosenRole(params, name)}
                    onChange={(role) => onParams(withRole(params, name, role))}
                  />
                </label>
              ))}
            </div>
          </fieldset>
          <Checks
            label="Models to try"
            options={FAMILIES.map((family) => FAMILY_NAMES[family])}
            chosen={(params.models ?? FAMILIES).map((family) => FAMILY_NAMES[family])}
            onChange={(names) =>
              onParams({ models: FAMILIES.filter((family) => names.includes(FAMILY_NAMES[family])) })
            }
          />
        </div>
        <div className="flags">
          {flag("Stop when the score stalls", "earlyStopping", true)}
          {flag("Work out importances", "explain", true)}
          {flag("Weigh the classes alike", "balanceClasses", false)}
          {flag("Drop repeated rows", "dropRepeatedRows", false)}
        </div>
      </div>
    </details>
  );
}
