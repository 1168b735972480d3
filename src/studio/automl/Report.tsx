import { FileDown, FlaskConical, NotebookText, RotateCcw, Square } from "lucide-react";
import { Tabs } from "radix-ui";
import { type ComponentProps, type ReactNode, useState } from "react";
import type { AutoMLReport, Guardrail } from "../../automl/report.ts";
import { type AutoMLParams, type Metric, METRIC_NAMES, METRICS } from "../../automl/settings.ts";
import { countOf } from "../../core/errors.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { bestSoFar } from "../../tracking/runs/trials.ts";
import { formatFigure, metricTitle } from "../experiments/figures.ts";
import { DetailPage, Section, Status } from "../experiments/parts.tsx";
import { RecordTable } from "../experiments/RecordTable.tsx";
import { RunNotices } from "../experiments/RunNotices.tsx";
import { Leaderboard } from "../experiments/Trials.tsx";
import { Warning } from "../experiments/WithRecords.tsx";
import { givesModel, RegisterButton } from "../models/RegisterButton.tsx";
import { useScreenRuntime } from "../models/use-screen-runtime.ts";
import { navigate } from "../shell/routes.ts";
import { Button } from "../ui/Button.tsx";
import { Select } from "../ui/fields.tsx";
import { formatDuration } from "../ui/format.ts";
import { Menu } from "../ui/Menu.tsx";
import { Spinner } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { ExplainTab } from "./ExplainTab.tsx";
import { exportReport } from "./export-report.ts";
import { openAsNotebook } from "./open-as-notebook.ts";
import { PerformanceTab } from "./PerformanceTab.tsx";
import { PredictTab } from "./PredictTab.tsx";
import {
  baselineFigure,
  baselineText,
  ENDINGS,
  heldOutText,
  METRIC_MEANINGS,
  problemText,
  ROLES,
} from "./report-words.ts";
import { searches, startSearch } from "./searches.ts";

const PHASES = {
  searching: "Trying models",
  training: "Training the best on all the rows",
  explaining: "Working out importances",
  done: "Saving the model",
};

export function Report({ run: stored }: { run: RunRecord }) {
  const runtime = useScreenRuntime();
  const { tables } = runtime;
  const search = useStore(searches).find(({ id }) => id === stored.id);
  // This tab knows that its own search is alive, however long a busy machine keeps it silent.
  const run: RunRecord =
    search && stored.status === "interrupted" ? { ...stored, status: "running" } : stored;
  const [tab, setTab] = useState("Leaderboard");
  const [threshold, setThreshold] = useState(0.5);
  const report = run.automl?.report;
  const isRunning = run.status === "running";
  const isUsable = !isRunning && report !== undefined && givesModel(run);
  const hasRows = run.has.rows || run.source !== undefined;

  const menu = [
    {
      label: "Change the settings",
      icon: RotateCcw,
      disabled: !run.source,
      onSelect: () => navigate("automl", `again/${run.id}`),
    },
    { label: "Show under Experiments", icon: FlaskConical, onSelect: () => navigate("experiments", run.id) },
  ];
  const actions = (
    <>
      {search && isRunning && (
        <Button icon={Square} onClick={search.isStopping ? search.cancel : search.stop}>
          {search.isStopping ? "Stop without a model" : "Stop"}
        </Button>
      )}
      {run.status === "failed" && run.source && <Button onClick={menu[0].onSelect}>{menu[0].label}</Button>}
      {report && !isRunning && (
        <SlowButton
          icon={FileDown}
          title="One HTML file to send on. It holds none of the table's rows."
          work={() => exportReport(run, tables, threshold)}
        >
          Download report
        </SlowButton>
      )}
      {isUsable && (
        <SlowButton icon={NotebookText} work={() => openAsNotebook(run, tables)}>
          Open as notebook
        </SlowButton>
      )}
      {!isRunning && <RegisterButton run={run} tables={tables} />}
      <Menu label="More" items={menu} />
    </>
  );
  const about = (
    <>
      <Status status={run.status} />{" "}
      {report && (
        <span>
          {problemText(report)} · {formatDuration(1000 * run.seconds)}
        </span>
      )}
    </>
  );
  const shared = report && { run, report, runtime, hasRows };
  const panels: Record<string, ReactNode> = {
    Leaderboard: report && <LeaderboardTab report={report} />,
    Performance: shared && !isRunning && run.has["held-out"] && (
      <PerformanceTab {...shared} threshold={threshold} onThreshold={setThreshold} />
    ),
    Explain: shared && isUsable && <ExplainTab {...shared} />,
    Predict: shared && isUsable && (
      <PredictTab {...shared} threshold={threshold === 0.5 ? undefined : threshold} />
    ),
    Columns: report && <ColumnsTab report={report} />,
  };
  return (
    <DetailPage back={["automl", "AutoML"]} title={run.name} about={about} actions={actions}>
      <RunNotices run={run} />
      {report?.guardrails.map((guardrail) => (
        <Warning key={guardrail.message} text={guardrail.message}>
          {guardrail.fix && hasRows && (
            <SlowButton
              title="Starts a new search"
              work={() => (search?.cancel(), searchAgain(run, guardrail.fix!))}
            >
              {guardrail.fix.label}
            </SlowButton>
          )}
        </Warning>
      ))}
      {isRunning ? <Progress run={run} /> : report?.headline && <Headline report={report} />}
      {report && (
        <Tabs.Root className="stack report-tabs" value={tab} onValueChange={setTab}>
          <Tabs.List aria-label="Report">
            {Object.entries(panels).map(([name, panel]) => (
              <Tabs.Trigger key={name} value={name} disabled={!panel}>
                {name}
              </Tabs.Trigger>
            ))}
          </Tabs.List>
          <Tabs.Content key={tab} value={tab} className="stack" tabIndex={-1}>
            {panels[tab]}
          </Tabs.Content>
        </Tabs.Root>
      )}
    </DetailPage>
  );
}

function searchAgain(
  { id, name, experiment, automl, validation }: RunRecord,
  fix: NonNullable<Guardrail["fix"]>,
): Promise<void> {
  const params: AutoMLParams = { ...automl!.params, ...fix.params };
  return startSearch({ rows: { runId: id }, validation, params, experiment, name: `${name} (${fix.label})` });
}

function SlowButton({
  work,
  icon,
  children,
  ...rest
}: ComponentProps<typeof Button> & { work(): Promise<unknown> }) {
  const [busy, setBusy] = useState(false);
  const click = () => {
    if (busy) return;
    setBusy(true);
    work()
      .catch(reportFailure)
      .finally(() => setBusy(false));
  };
  return (
    <Button {...rest} icon={busy ? undefined : icon} onClick={click}>
      {busy && <Spinner />}
      {children}
    </Button>
  );
}

function Progress({ run: { automl, seconds } }: { run: RunRecord }) {
  const { report, params } = automl ?? {};
  const best = report && bestSoFar(report).at(-1);
  const share =
    params &&
    Math.max(
      seconds / params.timeLimitSeconds,
      (report?.trials.length ?? 0) / (params.maxTrials ?? Infinity),
    );
  return (
    <div className="card search-progress">
      <p>
        <strong role="status">{report ? PHASES[report.phase] : "Reading the table"}…</strong>
        <span className="muted">
          {report && countOf(report.trials.length, "trial")}
          {best !== undefined && ` · best ${METRIC_NAMES[report!.metric]} so far ${formatFigure(best)}`}
          {params && ` · ${Math.floor(seconds)} of at most ${params.timeLimitSeconds} s`}
        </span>
      </p>
      <progress value={Math.min(1, share ?? 0)} aria-label="The search" />
    </div>
  );
}

function Headline({ report }: { report: AutoMLReport }) {
  const { score, low, high, scores } = report.headline!;
  const others = METRICS[report.task].filter((metric) => metric !== report.metric && metric in scores);
  return (
    <section className="card headline" aria-label="Held-out score">
      <div>
        <h2>Held-out {METRIC_NAMES[report.metric]}</h2>
        <p>
          <strong>{formatFigure(score)}</strong>{" "}
          <span className="muted">
            95% interval {formatFigure(low)} to {formatFigure(high)}
          </span>
        </p>
        <small>{METRIC_MEANINGS[report.metric]}</small>
      </div>
      <div>
        <h2>Baseline</h2>
        <p>
          <strong className="muted">{baselineFigure(report)}</strong>
        </p>
        <small>{baselineText(report)}</small>
      </div>
      <dl>
        {others.map((metric) => (
          <div key={metric} title={METRIC_MEANINGS[metric]}>
            <dt>{metricTitle(metric)}</dt>
            <dd>{formatFigure(scores[metric])}</dd>
          </div>
        ))}
      </dl>
      <footer>{heldOutText(report)}</footer>
    </section>
  );
}

function LeaderboardTab({ report }: { report: AutoMLReport }) {
  const [metric, setMetric] = useState<Metric>(report.metric);
  const options = METRICS[report.task].map((name) => [name, metricTitle(name)] as const);
  return (
    <Section
      title={countOf(report.trials.length, "trial")}
      tools={
        <div className="inline-field">
          <Select<Metric> label="Rank by" value={metric} options={options} onChange={setMetric} />
        </div>
      }
    >
      <p className="muted small">
        Judged on {report.validation}. These scores chose the model, so they may flatter it.{" "}
        {report.endedBy && ENDINGS[report.endedBy]}
      </p>
      {report.trials.length > 0 && <Leaderboard report={report} metric={metric} />}
    </Section>
  );
}

function ColumnsTab({ report }: { report: AutoMLReport }) {
  return (
    <div className="card">
      <RecordTable
        label="Columns"
        rows={report.columns}
        keyOf={({ name }) => name}
        columns={[
          { title: "Column", value: ({ name }) => name },
          { title: "Used as", value: ({ role }) => ROLES[role] },
          {
            title: "Why",
            wide: true,
            cell: ({ reason }) => reason?.replace(/^./, (first) => first.toUpperCase()),
          },
        ]}
      />
    </div>
  );
}
