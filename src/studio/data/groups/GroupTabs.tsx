import "./groups.css";
import { GitCompareArrows, Shapes } from "lucide-react";
import type { TableColumn } from "../../../core/output.ts";
import { Chart } from "../../outputs/Chart.tsx";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { JobState } from "../../tables/use-job.ts";
import { Checks, Select } from "../../ui/fields.tsx";
import { Empty } from "../../ui/states.tsx";
import { TextTable } from "../../ui/TextTable.tsx";
import type { View } from "../view.ts";
import { comparable, comparisonFor, namesOf, searchFor, type Finding } from "./question.ts";

const COUNTS = Array.from({ length: 11 }, (_, at) => String(at + 2));

interface GroupTabProps {
  columns: TableColumn[];
  view: View;
  finding: JobState<Finding>;
  onChange(change: Partial<View>): void;
}

export function FindGroupsTab({ columns, view, finding, onChange }: GroupTabProps) {
  const [numbers, search] = [namesOf(columns, "number"), searchFor(view.groups, columns)];
  if (numbers.length === 0)
    return (
      <Empty icon={Shapes} title="Nothing to group by" text="It takes at least one column of numbers." />
    );
  return (
    <div className="groups-tab" aria-busy={finding.busy}>
      <div className="fields">
        <Checks
          label="Rows are alike when these columns are"
          options={numbers}
          chosen={search.columns}
          onChange={(chosen) => onChange({ groups: { ...search, columns: chosen } })}
        />
        <Select
          label="Number of groups"
          value={search.count?.toString()}
          options={COUNTS}
          empty="Automatic"
          onChange={(count) => onChange({ groups: { ...search, count: Number(count) || undefined } })}
        />
      </div>
      {search.columns.length === 0 ? (
        <Empty
          icon={Shapes}
          title="Which kinds of row are there?"
          text="Tick the columns that should decide."
        />
      ) : (
        <Answer finding={finding} label="Finding groups" />
      )}
    </div>
  );
}

export function CompareGroupsTab({ columns, view, finding, onChange }: GroupTabProps) {
  const [names, { by, value }] = [comparable(columns), comparisonFor(view.comparison, columns)];
  return (
    <div className="groups-tab" aria-busy={finding.busy}>
      <div className="fields">
        <Select
          label="Groups"
          value={by}
          options={names}
          onChange={(name) => onChange({ comparison: { by: name, value } })}
        />
        <Select
          label="Compare"
          value={value}
          options={names.filter((name) => name !== by)}
          onChange={(name) => onChange({ comparison: { by, value: name } })}
        />
      </div>
      {by === undefined || value === undefined ? (
        <Empty
          icon={GitCompareArrows}
          title="Do the groups really differ?"
          text="Choose the column that says which group a row is in, and a number or a category to compare."
        />
      ) : (
        <Answer finding={finding} label="Comparing the groups" />
      )}
    </div>
  );
}

function Answer({ finding, label }: { finding: JobState<Finding>; label: string }) {
  const found = finding.fresh ? finding.value : undefined;
  return (
    <>
      <JobStatus job={finding} label={label} />
      <section className="finding" aria-label="Finding">
        <p className="sentence" aria-live="polite">
          {found?.sentence}
        </p>
        {found && <p className="muted">{found.remarks.join(" ")}</p>}
        {found?.table && <TextTable {...found.table} />}
        {found?.charts.map((chart, at) => (
          <Chart key={at} chart={chart} />
        ))}
      </section>
    </>
  );
}
