import { useState } from "react";
import type { AutoMLReport } from "../../automl/report.ts";
import { type Metric, METRICS } from "../../automl/settings.ts";
import { countOf } from "../../core/errors.ts";
import { metricTitle } from "../experiments/figures.ts";
import { Section } from "../experiments/parts.tsx";
import { RecordTable } from "../experiments/RecordTable.tsx";
import { Leaderboard } from "../experiments/Trials.tsx";
import { Select } from "../ui/fields.tsx";
import { ENDINGS, ROLES } from "./report-words.ts";

export function LeaderboardTab({ report }: { report: AutoMLReport }) {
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

export function ColumnsTab({ report }: { report: AutoMLReport }) {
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
