import { CalendarClock, FileDown, FlaskConical, RotateCcw, Square } from "lucide-react";
import { Tabs } from "radix-ui";
import { type ReactNode, useState } from "react";
import type { Guardrail } from "../../automl/report.ts";
import type { AutoMLParams } from "../../automl/settings.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { DetailPage, Status } from "../experiments/parts.tsx";
import { RunNotices } from "../experiments/RunNotices.tsx";
import { ScoreMarks } from "../experiments/ScoreMarks.tsx";
import { Warning } from "../experiments/WithRecords.tsx";
import { givesModel, RegisterButton } from "../models/RegisterButton.tsx";
import { useScreenRuntime } from "../data/screen-runtime.ts";
import { navigate } from "../shell/routes.ts";
import { Button } from "../ui/Button.tsx";
import { formatDuration } from "../ui/format.ts";
import { OpenAsNotebook } from "../ui/OpenAsNotebook.tsx";
import { Menu } from "../ui/Menu.tsx";
import { useStore } from "../ui/store.ts";
import { DecideTab } from "./DecideTab.tsx";
import { ExplainTab } from "./ExplainTab.tsx";
import { LabelUnits, ThresholdNote } from "./ScoreNotes.tsx";
import { exportReport } from "./export-report.ts";
import { Headline, Progress } from "./Headline.tsx";
import { ColumnsTab, LeaderboardTab } from "./ListTabs.tsx";
import { openAsNotebook } from "./open-as-notebook.ts";
import { PerformanceTab } from "./PerformanceTab.tsx";
import { PredictTab } from "./PredictTab.tsx";
import { problemText } from "./report-words.ts";
import { searches, startSearch } from "./searches.ts";
import { SegmentsTab } from "./SegmentsTab.tsx";
import { SlowButton } from "./SlowButton.tsx";
import { useThreshold } from "./use-threshold.ts";

type Change = NonNullable<Guardrail["fix"]>;

const AT_RANDOM: Change = { label: "Split at random", params: { split: "random" } };

/** Each report's tab, which is still open on coming back from the scored rows. */
const openTabs = new Map<string, string>();

export function Report({ run }: { run: RunRecord }) {
  const runtime = useScreenRuntime();
  const { tables } = runtime;
  const search = useStore(searches).find(({ id }) => id === run.id);
  const [tab, setTab] = useState(openTabs.get(run.id) ?? "Leaderboard");
  const [threshold, setThreshold] = useThreshold(run);
  const report = run.automl?.report;
  const isRunning = run.status === "running";
  const isUsable = !isRunning && report !== undefined && givesModel(run);
  const isJudged = !isRunning && run.has["held-out"];
  const hasRows = run.has.rows || run.source !== undefined;

  const again = (change: Change) => (search?.cancel(), searchAgain(run, change));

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
        <OpenAsNotebook open={(language) => openAsNotebook(run, tables, language, tab === "Segments")} />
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
      )}{" "}
      <ScoreMarks split={run.split} leaks={run.leaks} />
    </>
  );
  const shared = report && { run, report, runtime, hasRows };
  const panels: Record<string, ReactNode> = {
    Leaderboard: report && <LeaderboardTab report={report} />,
    Performance: shared && isJudged && (
      <PerformanceTab {...shared} threshold={threshold} onThreshold={setThreshold} />
    ),
    Segments: shared && isJudged && hasRows && <SegmentsTab {...shared} threshold={threshold} />,
    Explain: shared && isUsable && <ExplainTab {...shared} />,
    ...(report?.task === "classification" && {
      Decide: shared && isUsable && isJudged && (
        <DecideTab {...shared} threshold={threshold} onThreshold={setThreshold} />
      ),
    }),
    Predict: shared && isUsable && (
      <PredictTab {...shared} threshold={report.classes.length === 2 ? threshold : undefined} />
    ),
    Columns: report && (
      <ColumnsTab
        report={report}
        params={run.automl!.params}
        onSearch={hasRows ? (params) => again({ label: "Other roles", params }) : undefined}
      />
    ),
  };
  return (
    <DetailPage back={["automl", "AutoML"]} title={run.name} about={about} actions={actions}>
      <RunNotices run={run} />
      {report?.guardrails.map((guardrail) => (
        <Warning key={guardrail.message} text={guardrail.message}>
          {guardrail.fix && hasRows && (
            <SlowButton title="Starts a new search" work={() => again(guardrail.fix!)}>
              {guardrail.fix.label}
            </SlowButton>
          )}
        </Warning>
      ))}
      {report?.delivery?.reason && <Warning text={report.delivery.reason} />}
      {report?.split?.isDetected && (
        <div className="card split-note">
          <CalendarClock aria-hidden />
          <p>
            {report.split.reason} Split at random only if the rows to predict will be from the same period.
          </p>
          {hasRows && (
            <SlowButton title="Starts a new search" work={() => again(AT_RANDOM)}>
              {AT_RANDOM.label}
            </SlowButton>
          )}
        </div>
      )}
      {report?.phase === "done" && !report.headline && (
        <Warning text="There is no held-out score: a class has too few rows to hold any out. Add rows of it." />
      )}
      {isRunning ? <Progress run={run} /> : report?.headline && <Headline report={report} />}
      {tab !== "Performance" && tab !== "Decide" && report?.headline && (
        <ThresholdNote threshold={threshold} />
      )}
      <LabelUnits run={run} runtime={runtime} />
      {report && (
        <Tabs.Root
          className="stack report-tabs"
          value={tab}
          onValueChange={(name) => (openTabs.set(run.id, name), setTab(name))}
        >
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

function searchAgain({ id, name, experiment, automl, validation }: RunRecord, fix: Change): Promise<void> {
  const params: AutoMLParams = { ...automl!.params, ...fix.params };
  return startSearch({ rows: { runId: id }, validation, params, experiment, name: `${name} (${fix.label})` });
}
