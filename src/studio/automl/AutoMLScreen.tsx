import "./automl.css";
import "../models/models.css";
import { METRIC_NAMES } from "../../automl/settings.ts";
import { sharePercent } from "../../forecast/report.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { formatFigure } from "../../tracking/runs/score-words.ts";
import { Section } from "../experiments/parts.tsx";
import { type RecordColumn, RecordTable } from "../experiments/RecordTable.tsx";
import { nameColumn, STATE_COLUMNS } from "../experiments/run-columns.tsx";
import { WithRecords, WithRun } from "../experiments/WithRecords.tsx";
import { hrefOf } from "../shell/routes.ts";
import { Page } from "../ui/Page.tsx";
import { ForecastPage } from "./forecast/ForecastPage.tsx";
import { Report } from "./Report.tsx";
import { Setup } from "./Setup.tsx";

const RECENT_RUNS = 5;

const SCORE: RecordColumn<RunRecord> = {
  title: "Held-out score",
  numeric: true,
  cell: ({ automl, forecast }) => {
    if (forecast?.report?.errors) return `Off by ${sharePercent(forecast.report.errors.share)}`;
    const report = automl?.report;
    return report?.headline ? `${METRIC_NAMES[report.metric]} ${formatFigure(report.headline.score)}` : "–";
  },
};

/** `path` is empty, a run's id, "table/" or "forecast/" and a table's path, or "again/" and the run whose settings to start from. */
export default function AutoMLScreen({ path }: { path: string }) {
  const [, way, rest = ""] = /^(table|forecast|again)\/(.*)$/s.exec(path) ?? [];
  if (path && !way)
    return (
      <WithRun id={path}>
        {(run) =>
          run.forecast ? <ForecastPage key={run.id} run={run} /> : <Report key={run.id} run={run} />
        }
      </WithRun>
    );
  return (
    <WithRecords>
      {({ runs }) => {
        const recent = runs
          .filter(({ kind }) => kind === "automl" || kind === "forecast")
          .slice(0, RECENT_RUNS);
        return (
          <Page
            title="AutoML"
            lead="Choose a table and a column to predict or forecast. Kindling tries many models, and tells you how good the best one is."
          >
            <div className="stack">
              <Setup
                key={path}
                table={(way !== "again" && rest) || undefined}
                isForecast={way === "forecast"}
                earlier={runs.find(({ id }) => way === "again" && id === rest)}
              />
              {recent.length > 0 && (
                <Section
                  title="Recent searches"
                  tools={
                    <a className="small" href={hrefOf("experiments")}>
                      See all runs
                    </a>
                  }
                >
                  <RecordTable
                    label="Recent searches"
                    rows={recent}
                    columns={[nameColumn("automl"), ...STATE_COLUMNS, SCORE]}
                    keyOf={({ id }) => id}
                  />
                </Section>
              )}
            </div>
          </Page>
        );
      }}
    </WithRecords>
  );
}
