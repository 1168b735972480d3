import { useState } from "react";
import type { AutoMLReport } from "../../automl/report.ts";
import { Section } from "../experiments/parts.tsx";
import { RunChart } from "../experiments/RunChart.tsx";
import { Chart } from "../outputs/Chart.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import { useAnswer } from "../tables/use-job.ts";
import { Input, Select } from "../ui/fields.tsx";
import type { TabProps } from "./tab-props.ts";

/** The columns that have a partial dependence, the most important first. */
export function explainedColumns({ columns, importances = [] }: AutoMLReport): string[] {
  const usable = columns.filter(({ role }) => role !== "unused" && role !== "text").map(({ name }) => name);
  return [
    ...new Set([
      ...importances.map(({ column }) => column).filter((name) => usable.includes(name)),
      ...usable,
    ]),
  ];
}

export function ExplainTab(props: TabProps) {
  const { run, report, runtime, hasRows } = props;
  const chart = useAnswer(Boolean(report.importances?.length) && runtime.tables, "importances", run.id);
  return (
    <>
      <Section title="Which columns matter">
        <p className="muted small">
          {report.importances
            ? "How far the predictions move when a column is shuffled. That a column matters to the model does not make it a cause."
            : "This search did not work out importances."}
        </p>
        <JobStatus job={chart} label="Drawing the chart" />
        {chart.value && <RunChart chart={chart.value} runs={[run]} />}
      </Section>
      {hasRows ? (
        <>
          {explainedColumns(report).length > 0 && <Dependence {...props} />}
          <RowReasons {...props} />
        </>
      ) : (
        <p className="callout">
          This run's rows were too many to keep. In its notebook, use charts.partialDependence and
          charts.reasons.
        </p>
      )}
    </>
  );
}

function Dependence({ run, report, runtime: { tables } }: TabProps) {
  const columns = explainedColumns(report);
  const [column, setColumn] = useState(columns[0]);
  const job = useAnswer(tables, "dependence", run.id, column);
  return (
    <Section
      title="How a column moves the prediction"
      field={<Select label="Column" value={column} options={columns} onChange={setColumn} />}
    >
      {job.value && job.error === undefined && (
        <div data-stale={!job.fresh}>
          <RunChart chart={job.value} runs={[run]} />
        </div>
      )}
      <JobStatus job={job} label="Trying each value" />
    </Section>
  );
}

function RowReasons({ run, runtime: { tables } }: TabProps) {
  const [text, setText] = useState("1");
  const job = useAnswer(text !== "" && tables, "reasons", run.id, Number(text));
  return (
    <Section
      title="Why one row gets its prediction"
      field={<Input label="Row" type="number" min={1} max={run.data?.rows} value={text} onChange={setText} />}
    >
      {job.value && job.error === undefined && (
        <div data-stale={!job.fresh}>
          <Chart chart={job.value} />
        </div>
      )}
      <JobStatus job={job} label="Finding the reasons" />
    </Section>
  );
}
