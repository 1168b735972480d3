import { useState } from "react";
import type { Segment } from "../../tracking/decisions/segments.ts";
import { Section } from "../experiments/parts.tsx";
import { type RecordColumn, RecordTable } from "../experiments/RecordTable.tsx";
import { RunChart } from "../experiments/RunChart.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import { useAnswer } from "../tables/use-job.ts";
import { Select } from "../ui/fields.tsx";
import { segmentColumns, segmentsText } from "./decision-words.ts";
import type { TabProps } from "./tab-props.ts";

export function SegmentsTab({
  run,
  report,
  runtime: { tables },
  threshold,
}: TabProps & { threshold: number }) {
  const job = useAnswer(tables, "segments", run.id, threshold);
  const [chosen, setChosen] = useState<string>();
  const { segments = [], charts = [] } = job.value ?? {};
  const weak = segments.filter(({ isWeak }) => isWeak);
  const first = weak[0]?.column ?? report.importances?.[0]?.column;
  const shown = charts.find(({ column }) => column === (chosen ?? first)) ?? charts[0];
  const columns: RecordColumn<Segment>[] = [
    { title: "Column", value: ({ column }) => column },
    { title: "Segment", wide: true, value: ({ segment }) => segment },
    ...segmentColumns(report.classes).map(([title, member, cell]) => ({
      title,
      numeric: true,
      value: (segment: Segment) => Number(segment[member]),
      cell,
    })),
  ];
  return (
    <>
      <Section title="Where the model is weakest">
        <JobStatus job={job} label="Measuring the errors" />
        {job.value && <p className="small">{segmentsText(job.value)}</p>}
        {weak.length > 0 && (
          <RecordTable
            label="Weak segments"
            rows={weak}
            columns={columns}
            keyOf={(own) => weak.indexOf(own)}
          />
        )}
      </Section>
      {shown && (
        <Section
          title="Errors by segment"
          field={
            <Select
              label="Column"
              value={shown.column}
              options={charts.map(({ column }) => column)}
              onChange={setChosen}
            />
          }
        >
          <RunChart chart={shown.chart} runs={[run]} />
        </Section>
      )}
    </>
  );
}
