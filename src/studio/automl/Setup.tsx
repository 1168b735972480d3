import { Play, Sparkles } from "lucide-react";
import { useState } from "react";
import { type AutoMLParams, ROLE_SETTINGS } from "../../automl/settings.ts";
import { KindlingError, countOf, isStopped, messageOf } from "../../core/errors.ts";
import { recipePath } from "../../recipe/recipe-path.ts";
import { readRecipe } from "../../recipe/stored-recipe.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { baseName } from "../../workspace/paths.ts";
import { stemOf } from "../data/EntryHeader.tsx";
import { Section } from "../experiments/parts.tsx";
import { Warning } from "../experiments/WithRecords.tsx";
import { SampleButton } from "../home/SampleButton.tsx";
import { inScreenWords } from "../messages/screen-words.ts";
import { TablePicker, useChosenTable, useTables } from "../models/TablePicker.tsx";
import { useScreenRuntime } from "../data/screen-runtime.ts";
import { Grid } from "../outputs/Grid.tsx";
import { hrefOf, navigate } from "../shell/routes.ts";
import { JobStatus } from "../tables/JobStatus.tsx";
import { Button } from "../ui/Button.tsx";
import { ErrorCallout } from "../ui/ErrorCallout.tsx";
import { Input, Select } from "../ui/fields.tsx";
import { useSubmit } from "../ui/FormDialog.tsx";
import { Empty, Spinner } from "../ui/states.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { exists, workspace } from "../workspace/workspace.ts";
import { ForecastForm } from "./forecast/ForecastForm.tsx";
import { type Choices, MoreSettings } from "./MoreSettings.tsx";
import { startSearch } from "./searches.ts";
import { type FormProps, useSetupTable } from "./setup-table.ts";

interface SetupProps {
  table?: string;
  earlier?: RunRecord;
  /** Whether it starts on the form of a forecast. */
  isForecast: boolean;
}

export function Setup({ table, earlier, isForecast }: SetupProps) {
  const [path, setPath] = useChosenTable((all) => table ?? earlier?.source?.path ?? all[0]?.path ?? "");
  const { tables } = useScreenRuntime();
  if (useTables().length === 0 || !path) {
    return (
      <div className="card">
        <Empty
          icon={Sparkles}
          title="Start with a table"
          text="Drop a CSV, Excel, Parquet or JSON file anywhere in this window. It stays in this browser."
        >
          <FilePicker label="Add a file" look="primary" />
          <SampleButton sample="model" />
          <SampleButton sample="forecast" />
        </Empty>
      </div>
    );
  }
  return <NewSearch tables={tables} path={path} onPath={setPath} earlier={earlier} isForecast={isForecast} />;
}

const TASKS = ["Predict a column", "Forecast"] as const;

function NewSearch({ isForecast, ...props }: Omit<FormProps, "table"> & { isForecast: boolean }) {
  const { tables, path, earlier } = props;
  const [task, setTask] = useState<string>(TASKS[isForecast || earlier?.forecast ? 1 : 0]);
  const table = useSetupTable(tables, path);
  const { steps, job: prepared, preview, notices, obstacle } = table;
  const tasks = (
    <div className="segments search-tasks" role="group" aria-label="Task">
      {TASKS.map((name) => (
        <button key={name} type="button" aria-pressed={name === task} onClick={() => setTask(name)}>
          {name}
        </button>
      ))}
    </div>
  );
  return (
    <Section title="New search" tools={tasks}>
      {task === "Forecast" ? <ForecastForm {...props} table={table} /> : <Form {...props} table={table} />}
      {obstacle !== undefined && (
        <ErrorCallout
          text={`The table's steps cannot be taken. Mend them on the Data screen. ${inScreenWords(obstacle)}`}
        />
      )}
      <JobStatus job={prepared} label="Reading the table" />
      {preview && <Grid table={preview.table} readPage={tables.readPage} />}
      {preview && steps!.length > 0 && (
        <p className="muted small">
          This is the table after its {countOf(steps!.length, "step")} on the{" "}
          <a href={hrefOf("data", path)}>Data screen</a>.
        </p>
      )}
      {notices.map((text) => (
        <Warning key={text} text={text}>
          <Button onClick={() => navigate("data", path)}>Open in Data</Button>
        </Warning>
      ))}
    </Section>
  );
}

/** The settings without any column that this table lacks. */
function fitted(params: Partial<AutoMLParams>, columns: string[]): Partial<AutoMLParams> {
  const own = (name?: string) => (name !== undefined && columns.includes(name) ? name : undefined);
  const labelCol = own(params.labelCol);
  const other = (name?: string) => (name === labelCol ? undefined : own(name));
  return {
    ...params,
    labelCol,
    timeCol: other(params.timeCol),
    groupCol: other(params.groupCol),
    weightCol: other(params.weightCol),
    ...Object.fromEntries(Object.values(ROLE_SETTINGS).map((name) => [name, params[name]?.filter(other)])),
  };
}

async function withSteps(path: string) {
  const stored = recipePath(path);
  return { path, steps: (await exists(stored)) ? readRecipe(await workspace.read(stored)) : [] };
}

function Form({ path, onPath, earlier, table: { steps, preview, obstacle } }: FormProps) {
  const columns = preview?.table.columns.map(({ name }) => name) ?? [];
  const [choices, setChoices] = useState<Choices>({
    params: earlier?.automl?.params ?? { timeLimitSeconds: 60 },
    experiment: earlier?.experiment ?? "",
    validationPath: earlier?.validation?.path,
  });
  const params = fitted(choices.params, columns);
  const change = (given: Partial<AutoMLParams>) =>
    setChoices({ ...choices, params: { ...choices.params, ...given } });
  const stem = stemOf({ path });

  const { busy, error, submit } = useSubmit(async (signal) => {
    if (params.models?.length === 0)
      throw new KindlingError("Tick at least one kind of model, under More settings.");
    const request = {
      rows: { path, steps: steps ?? [] },
      validation: choices.validationPath ? await withSteps(choices.validationPath) : undefined,
      params,
      experiment: choices.experiment.trim() || stem,
      name: `${params.labelCol} from ${baseName(path)}`,
    };
    await startSearch(request, signal);
  });

  return (
    <form className="stack" onSubmit={submit}>
      <div className="fields search-setup">
        <TablePicker label="Table" path={path} onChange={onPath} />
        <Select
          label="Column to predict"
          required
          value={params.labelCol}
          options={columns}
          onChange={(labelCol) => change({ labelCol, task: undefined, metric: undefined })}
        />
        <Input
          label="Seconds, at most"
          type="number"
          required
          min={1}
          step="any"
          value={params.timeLimitSeconds ?? ""}
          onChange={(text) => change({ timeLimitSeconds: text === "" ? undefined : Number(text) })}
        />
        <Button
          look="primary"
          type="submit"
          icon={busy ? undefined : Play}
          disabled={!preview || obstacle !== undefined}
        >
          {busy && <Spinner />}
          Start
        </Button>
      </div>
      <MoreSettings
        {...choices}
        params={params}
        columns={columns}
        stem={stem}
        onParams={change}
        onChange={(given) => setChoices({ ...choices, ...given })}
      />
      {error !== undefined && !isStopped(error) && <ErrorCallout text={messageOf(error)} />}
    </form>
  );
}
