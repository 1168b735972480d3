import { Columns3 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { countOf } from "../../core/errors.ts";
import { metricKey, metricOf } from "../../tracking/runs/main-metric.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { hrefOf } from "../shell/routes.ts";
import { Check } from "../ui/fields.tsx";
import { formatDuration, formatParam } from "../ui/format.ts";
import { Empty } from "../ui/states.tsx";
import { leakText, splitText, formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import { HistoryCharts } from "./HistoryCharts.tsx";
import { DetailPage, STATUSES } from "./parts.tsx";
import { ScoreMarks } from "./ScoreMarks.tsx";
import { Warning } from "./WithRecords.tsx";

type Line = [name: string, values: string[]];

export function Comparison({ runs }: { runs: RunRecord[] }) {
  const [onlyDifferences, setOnlyDifferences] = useState(true);
  if (runs.length < 2)
    return (
      <Empty icon={Columns3} title="Nothing to compare" text="Tick two or more runs under Experiments." />
    );

  const labels = runs.map(({ name }, at) => `${at + 1}. ${name}`);
  const line = (name: string, read: (run: RunRecord) => unknown): Line => [
    name,
    runs.map((run) => formatParam(read(run))),
  ];
  const namesIn = (group: "metrics" | "params" | "tags") => [
    ...new Set(runs.flatMap((run) => Object.keys(run[group]))),
  ];
  const groups: Record<string, Line[]> = {
    Metrics: [...new Set(namesIn("metrics").map(metricKey))].map((name) =>
      line(metricTitle(name), (run) => formatFigure(metricOf(run, name))),
    ),
    Parameters: namesIn("params").map((name) => line(name, (run) => run.params[name])),
    Tags: namesIn("tags").map((name) => line(name, (run) => run.tags[name])),
    Run: [
      line("Experiment", (run) => run.experiment),
      line("Status", (run) => STATUSES[run.status][0]),
      line("Time", (run) => formatDuration(1000 * run.seconds)),
      line("Seed", (run) => run.seed),
      line("Rows", (run) => run.data?.rows.toLocaleString("en-US")),
      line("Fingerprint", (run) => run.data?.fingerprint),
    ],
  };
  const differs = ([, values]: Line) => new Set(values).size > 1;
  const body = Object.entries(groups).map(([group, all]): ReactNode => {
    const lines = onlyDifferences && group !== "Metrics" ? all.filter(differs) : all;
    return (
      lines.length > 0 && (
        <tbody key={group}>
          <tr className="group">
            <th colSpan={runs.length + 1}>{group}</th>
          </tr>
          {lines.map(([name, values]) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              {values.map((value, at) => (
                <td key={at}>{value}</td>
              ))}
            </tr>
          ))}
        </tbody>
      )
    );
  });
  return (
    <DetailPage
      back={["experiments", "Experiments"]}
      title={`Comparing ${countOf(runs.length, "run")}`}
      actions={
        <Check label="Hide what is the same" checked={onlyDifferences} onChange={setOnlyDifferences} />
      }
    >
      {new Set(runs.flatMap(({ data }) => data?.fingerprint ?? [])).size > 1 && (
        <Warning text="These runs used different rows or columns, so their scores may not compare." />
      )}
      {new Set(runs.flatMap(({ split }) => (split ? splitText(split) : []))).size > 1 && (
        <Warning text="These runs split their rows in different ways, so their scores do not compare." />
      )}
      {runs.map(
        ({ id, leaks }, at) => leaks && <Warning key={id} text={`${labels[at]}: ${leakText(leaks)}`} />,
      )}
      <div className="card record-table comparison" tabIndex={0} role="group" aria-label="Comparison">
        <table>
          <thead>
            <tr>
              <td />
              {runs.map(({ id, split, leaks }, at) => (
                <th key={id}>
                  <a href={hrefOf("experiments", id)}>{labels[at]}</a>
                  <ScoreMarks split={split} leaks={leaks} />
                </th>
              ))}
            </tr>
          </thead>
          {body}
        </table>
      </div>
      <HistoryCharts runs={runs} labels={labels} />
    </DetailPage>
  );
}
