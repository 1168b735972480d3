import "./forecast.css";
import { Play } from "lucide-react";
import { useState } from "react";
import { isStopped, messageOf } from "../../../core/errors.ts";
import { type AutoForecastParams, forecastName, MOST_HORIZON } from "../../../forecast/settings.ts";
import { kindOfName } from "../../../profile/kinds.ts";
import { stemOf } from "../../data/EntryHeader.tsx";
import { TablePicker } from "../../models/TablePicker.tsx";
import { Chart } from "../../outputs/Chart.tsx";
import { JobStatus } from "../../tables/JobStatus.tsx";
import { useJob } from "../../tables/use-job.ts";
import { Button } from "../../ui/Button.tsx";
import { ErrorCallout } from "../../ui/ErrorCallout.tsx";
import { Input, type Option, Select } from "../../ui/fields.tsx";
import { useSubmit } from "../../ui/FormDialog.tsx";
import { Spinner } from "../../ui/states.tsx";
import { startForecast } from "../searches.ts";
import type { FormProps } from "../setup-table.ts";
import { ForecastSettings } from "./ForecastSettings.tsx";

type Params = Partial<AutoForecastParams>;

/** No column has this name. */
const ROWS = "\0";

/** The choices, with the guesses in place of columns that are not chosen or that this table lacks. Each column has one part. */
function withGuesses(chosen: Params, guess: Params, names: string[]): Params {
  const own = (name?: string) => (name !== undefined && names.includes(name) ? name : undefined);
  const timeCol = own(chosen.timeCol) ?? guess.timeCol;
  const value = chosen.aggregate === "count" ? undefined : (own(chosen.labelCol) ?? guess.labelCol);
  const labelCol = value === timeCol ? undefined : value;
  const isFree = (name: string) => own(name) && name !== timeCol && name !== labelCol;
  const seriesCols = (chosen.seriesCols?.every(own) ? chosen.seriesCols : (guess.seriesCols ?? [])).filter(
    isFree,
  );
  const knownCols = chosen.knownCols?.filter(
    (name) => labelCol && isFree(name) && !seriesCols.includes(name),
  );
  return {
    ...chosen,
    timeCol,
    labelCol,
    seriesCols,
    knownCols,
    aggregate: labelCol ? chosen.aggregate : "count",
  };
}

export function ForecastForm({
  tables,
  path,
  onPath,
  earlier,
  table: { steps, preview, obstacle },
}: FormProps) {
  const [chosen, setChosen] = useState<Params>(earlier?.forecast?.params ?? { timeLimitSeconds: 60 });
  const [experiment, setExperiment] = useState(earlier?.experiment ?? "");
  const change = (given: Params) => setChosen({ ...chosen, ...given });
  const rows = { path, steps: steps ?? [] };
  const isReady = preview !== undefined && obstacle === undefined;
  const guess = useJob(isReady && ((job) => tables.ask(job, "guessColumns", rows)), [preview]);
  const columns = preview?.table.columns ?? [];
  const names = columns.map(({ name }) => name);
  const isGuessed = isReady && !guess.busy;
  const params = withGuesses(chosen, (guess.fresh && guess.value) || {}, names);
  const { timeCol, labelCol, seriesCols = [], knownCols = [] } = params;

  // Only known columns make the horizon matter to the reading.
  const reading = {
    ...params,
    timeLimitSeconds: undefined,
    horizon: knownCols.length > 0 ? params.horizon : undefined,
  };
  const job = useJob(
    isGuessed && timeCol !== undefined && ((running) => tables.ask(running, "readSeries", rows, reading)),
    [preview, JSON.stringify(reading)],
  );
  const read = job.fresh ? job.value : undefined;
  // A failure is shown until the settings change.
  const [sent, setSent] = useState("");
  const asked = JSON.stringify([rows, params]);
  const { busy, error, submit } = useSubmit((signal) => {
    setSent(asked);
    return startForecast(
      { rows, params, experiment: experiment.trim() || stemOf({ path }), name: forecastName(params, path) },
      signal,
    );
  });
  const failure = error === undefined || isStopped(error) || sent !== asked ? undefined : messageOf(error);

  const others = names.filter((name) => name !== timeCol && name !== labelCol);
  const values = columns.flatMap(({ name, type }): Option[] =>
    name !== timeCol && ["number", "boolean"].includes(kindOfName(type)) ? [name] : [],
  );
  const unit = read && !read.period.includes(" ") ? read.period : "period";
  return (
    <form className="stack" onSubmit={submit}>
      <div className="fields search-setup">
        <TablePicker label="Table" path={path} onChange={onPath} />
        <Select
          label="Time"
          required
          value={timeCol}
          options={names}
          onChange={(name) => change({ timeCol: name })}
        />
        <Select
          label="Value"
          value={isGuessed ? (labelCol ?? ROWS) : undefined}
          options={[[ROWS, "The number of rows"], ...values]}
          onChange={(name) =>
            change(name === ROWS ? { aggregate: "count" } : { labelCol: name, aggregate: undefined })
          }
        />
        <Input
          label={`${unit[0].toUpperCase()}${unit.slice(1)}s ahead`}
          type="number"
          min={1}
          max={MOST_HORIZON}
          placeholder={read && String(read.horizon)}
          value={params.horizon ?? ""}
          onChange={(text) => change({ horizon: text === "" ? undefined : Number(text) })}
        />
        <Button look="primary" type="submit" icon={busy ? undefined : Play} disabled={!isGuessed}>
          {busy && <Spinner />}
          Start
        </Button>
      </div>
      <div className="typed-row">
        {[...seriesCols, ""].map((name, at) => (
          <Select
            key={at}
            label={at === 0 ? "A series for each" : "And for each"}
            empty={at === 0 ? "None: one series" : "None"}
            value={name}
            options={others.filter((other) => other === name || !seriesCols.includes(other))}
            onChange={(other) =>
              change({ seriesCols: seriesCols.toSpliced(at, 1, ...(other ? [other] : [])) })
            }
          />
        ))}
      </div>
      <ForecastSettings
        params={params}
        found={read}
        columns={others.filter((name) => !seriesCols.includes(name))}
        experiment={experiment}
        stem={stemOf({ path })}
        onParams={change}
        onExperiment={setExperiment}
      />
      {isGuessed && timeCol === undefined && (
        <p className="muted small">
          No column looks like a date. For "Time", choose one of dates, times, years or step numbers.
        </p>
      )}
      {failure !== undefined && failure !== job.error && <ErrorCallout text={failure} />}
      <JobStatus job={job} label="Reading the series" />
      {read && (
        <div className="series-preview">
          <p className="small" role="status">
            <strong>
              {read.series.toLocaleString("en-US")} series, by {read.period}, from {read.from} to {read.to}.
            </strong>{" "}
            <span className="muted">{read.notes.join(" ")}</span>
          </p>
          <Chart chart={read.chart} />
        </div>
      )}
    </form>
  );
}
