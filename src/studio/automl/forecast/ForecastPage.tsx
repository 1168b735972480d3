import { FlaskConical, RotateCcw, Square } from "lucide-react";
import { forecastName } from "../../../forecast/settings.ts";
import type { RunRecord } from "../../../tracking/runs/read-runs.ts";
import { useScreenRuntime } from "../../data/screen-runtime.ts";
import { DetailPage, Status } from "../../experiments/parts.tsx";
import { RunNotices } from "../../experiments/RunNotices.tsx";
import { Warning } from "../../experiments/WithRecords.tsx";
import { RegisterButton } from "../../models/RegisterButton.tsx";
import { navigate } from "../../shell/routes.ts";
import { Button } from "../../ui/Button.tsx";
import { formatDuration } from "../../ui/format.ts";
import { Menu } from "../../ui/Menu.tsx";
import { OpenAsNotebook } from "../../ui/OpenAsNotebook.tsx";
import { useStore } from "../../ui/store.ts";
import { searches } from "../searches.ts";
import { openForecastNotebook } from "./forecast-notebook.ts";
import { ForecastHeadline, ForecastView } from "./ForecastView.tsx";
import { NewRowsButton } from "./NewRowsButton.tsx";

export function ForecastPage({ run }: { run: RunRecord }) {
  const { tables } = useScreenRuntime();
  const search = useStore(searches).find(({ id }) => id === run.id);
  const { params, report, isUpdate } = run.forecast!;
  const isRunning = run.status === "running";
  const isUsable = !isRunning && run.has.model;
  const model = { runId: run.id };
  const again = {
    label: "Change the settings",
    icon: RotateCcw,
    disabled: !run.source || isUpdate,
    onSelect: () => navigate("automl", `again/${run.id}`),
  };
  const show = {
    label: "Show under Experiments",
    icon: FlaskConical,
    onSelect: () => navigate("experiments", run.id),
  };
  const actions = (
    <>
      {search && isRunning && (
        <Button icon={Square} onClick={search.cancel}>
          Stop
        </Button>
      )}
      {isUsable && (
        <>
          <NewRowsButton model={model} name={forecastName(params)} experiment={run.experiment} />
          <OpenAsNotebook open={(language) => openForecastNotebook(run, tables, language)} />
          <RegisterButton run={run} tables={tables} />
        </>
      )}
      <Menu label="More" items={[again, show]} />
    </>
  );
  const about = (
    <>
      <Status status={run.status} />{" "}
      {report && (
        <span>
          {report.span} ahead · {formatDuration(1000 * run.seconds)}
        </span>
      )}
    </>
  );
  const { detail = "Forecasting", fraction } = search?.progress ?? {};
  return (
    <DetailPage back={["automl", "AutoML"]} title={run.name} about={about} actions={actions}>
      <RunNotices run={run} />
      {isRunning && (
        <div className="card search-progress">
          <p>
            <strong role="status">{detail}…</strong>
            <span className="muted">
              {Math.floor(run.seconds)} of at most {params.timeLimitSeconds} s
            </span>
          </p>
          <progress
            value={Math.min(1, fraction ?? run.seconds / params.timeLimitSeconds)}
            aria-label="The search"
          />
        </div>
      )}
      {!isRunning && !isUsable && (
        <Warning text={report ? "Its forecast could not be stored." : "It ended before it had a forecast."}>
          {!again.disabled && <Button onClick={again.onSelect}>{again.label}</Button>}
        </Warning>
      )}
      {!isRunning && report && <ForecastHeadline report={report} />}
      {isUsable && <ForecastView tables={tables} model={model} from={`the run "${run.name}"`} />}
    </DetailPage>
  );
}
