import { useState } from "react";
import type { AutoMLReport, ColumnUse } from "../../automl/report.ts";
import { type AutoMLParams, chosenRole, type Metric, METRICS, withRole } from "../../automl/settings.ts";
import { countOf } from "../../core/errors.ts";
import { metricTitle } from "../../tracking/runs/score-words.ts";
import { Section } from "../experiments/parts.tsx";
import { type RecordColumn, RecordTable } from "../experiments/RecordTable.tsx";
import { Leaderboard } from "../experiments/Trials.tsx";
import { Select } from "../ui/fields.tsx";
import { ENDINGS, ROLES } from "./report-words.ts";
import { RoleSelect } from "./RoleSelect.tsx";
import { SlowButton } from "./SlowButton.tsx";

export function LeaderboardTab({ report }: { report: AutoMLReport }) {
  const [metric, setMetric] = useState<Metric>(report.metric);
  const options = METRICS[report.task].map((name) => [name, metricTitle(name)] as const);
  return (
    <Section
      title={countOf(report.trials.length, "trial")}
      field={<Select<Metric> label="Rank by" value={metric} options={options} onChange={setMetric} />}
    >
      <p className="muted small">
        Judged on {report.validation}. These scores chose the model, so they may flatter it.{" "}
        {report.endedBy && ENDINGS[report.endedBy]}
      </p>
      {report.trials.length > 0 && <Leaderboard report={report} metric={metric} />}
    </Section>
  );
}

interface ColumnsTabProps {
  report: AutoMLReport;
  params: AutoMLParams;
  /** Absent when the search's rows are no longer available. */
  onSearch?(params: AutoMLParams): Promise<void>;
}

export function ColumnsTab({ report, params, onSearch }: ColumnsTabProps) {
  const [draft, setDraft] = useState(params);
  const isChanged = report.columns.some(({ name }) => chosenRole(draft, name) !== chosenRole(params, name));
  const choice: RecordColumn<ColumnUse> = {
    title: "Use as",
    cell: ({ name }) =>
      name !== params.groupCol &&
      name !== params.weightCol && (
        <RoleSelect
          column={name}
          role={chosenRole(draft, name)}
          onChange={(role) => setDraft(withRole(draft, name, role))}
        />
      ),
  };
  return (
    <Section
      title={countOf(report.columns.length, "column")}
      tools={
        onSearch && (
          <SlowButton disabled={!isChanged} work={() => onSearch(draft)}>
            Search again with these roles
          </SlowButton>
        )
      }
    >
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
            cell: ({ name, reason }) =>
              reason?.replace(/^./, (first) => first.toUpperCase()) ??
              (chosenRole(params, name) && "You chose so"),
          },
          ...(onSearch ? [choice] : []),
        ]}
      />
    </Section>
  );
}
