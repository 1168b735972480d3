import { PackagePlus } from "lucide-react";
import { useState } from "react";
import { METRIC_NAMES, METRICS } from "../../automl/settings.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { formatFigure } from "../../tracking/runs/score-words.ts";
import { rankedTrials } from "../../tracking/runs/trials.ts";
import { thresholdsStored } from "../automl/use-threshold.ts";
import { refreshRecords, useRecords } from "../experiments/records.ts";
import { FAMILY_NAMES } from "../experiments/Trials.tsx";
import { navigate } from "../shell/routes.ts";
import type { Tables } from "../tables/tables.ts";
import { Button } from "../ui/Button.tsx";
import { Input, type Option, Select } from "../ui/fields.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { toast } from "../ui/toasts.tsx";

interface RegisterProps {
  run: RunRecord;
  tables: Tables;
}

/** Whether a run has a model, or can fit one from a trial. */
export function givesModel({ has, status, automl, source }: RunRecord): boolean {
  const hasTrial = automl?.report?.trials.some(({ error }) => !error) ?? false;
  return has.model || (status !== "running" && hasTrial && (has.rows || source !== undefined));
}

export function RegisterButton(props: RegisterProps) {
  const [isOpen, setOpen] = useState(false);
  return (
    givesModel(props.run) && (
      <>
        <Button look="primary" icon={PackagePlus} onClick={() => setOpen(true)}>
          Register model
        </Button>
        {isOpen && <RegisterDialog {...props} onClose={() => setOpen(false)} />}
      </>
    )
  );
}

/** Trials by their iteration. The best by each metric come first. */
function trialOptions({ automl, has, source }: RunRecord): Option[] {
  const report = automl?.report;
  if (!report || !(has.rows || source)) return [];
  const best = METRICS[report.task].flatMap((metric): Option[] => {
    const [trial] = rankedTrials(report, metric);
    return metric in trial.scores
      ? [[`${trial.iteration} ${metric}`, `The best by ${METRIC_NAMES[metric]}: trial ${trial.iteration}`]]
      : [];
  });
  const each = rankedTrials(report)
    .filter(({ error, family }) => !error && family !== "ensemble")
    .map(({ iteration, family, scores }): Option => [
      String(iteration),
      `Trial ${iteration}: ${FAMILY_NAMES[family]}, ${METRIC_NAMES[report.metric]} ${formatFigure(scores[report.metric])}`,
    ]);
  return [...best, ...each];
}

function RegisterDialog({ run, tables, onClose }: RegisterProps & { onClose(): void }) {
  const target =
    run.automl?.params.labelCol ?? (run.forecast ? `${run.experiment} forecast` : run.experiment);
  const [name, setName] = useState(
    target
      .replace(/[^\p{L}\p{N}_]+/gu, "-")
      .replace(/^[-_]+|[-_]+$/g, "")
      .slice(0, 64),
  );
  const [description, setDescription] = useState("");
  const [choice, setChoice] = useState("");
  const options = trialOptions(run);
  const isKnown = useRecords().value?.registry.versions.some((version) => version.name === name.trim());

  async function register(signal: AbortSignal): Promise<void> {
    const iteration = choice ? parseInt(choice) : undefined;
    await thresholdsStored();
    const made = await tables.ask({ signal }, "registerModel", run.id, iteration, name.trim(), description);
    await refreshRecords();
    toast({
      text: `Registered "${made.name}", version ${made.version}.`,
      action: { label: "Open", run: () => navigate("models", `${made.name}/${made.version}`) },
    });
  }
  return (
    <FormDialog title="Register model" verb="Register" onSubmit={register} onClose={onClose}>
      <Input
        label="Name"
        required
        data-first
        value={name}
        onChange={setName}
        hint={isKnown && "It becomes the next version of this model."}
      />
      <Input label="Description" value={description} onChange={setDescription} />
      {options.length > 0 && (
        <Select
          label="Model"
          empty={run.has.model ? "The one that the run delivered" : "The best so far"}
          value={choice}
          options={options}
          onChange={setChoice}
        />
      )}
    </FormDialog>
  );
}
