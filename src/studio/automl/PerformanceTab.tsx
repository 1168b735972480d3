import { type CSSProperties, useState } from "react";
import { countOf } from "../../core/errors.ts";
import type { Cell, Confusion } from "../../tracking/report/held-out.ts";
import { SaveTable } from "../data/steps/SaveTable.tsx";
import { Facts, Section } from "../experiments/parts.tsx";
import { ResultGrid } from "../models/ResultGrid.tsx";
import { RunChart } from "../experiments/RunChart.tsx";
import { ExportMenu } from "../tables/ExportMenu.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import { useAnswer } from "../tables/use-job.ts";
import { Select } from "../ui/fields.tsx";
import { confusionAt, isOnSlider, matrixOf, ratesOf } from "./confusion.ts";
import { intervalText } from "./report-words.ts";
import type { TabProps, ThresholdProps } from "./tab-props.ts";

const MOST_CLASSES = 30;

type Place = Pick<Cell, "actual" | "predicted">;

export function PerformanceTab({ threshold, onThreshold, ...tab }: TabProps & ThresholdProps) {
  const { run, report, runtime, hasRows } = tab;
  const { classes } = report;
  const [positive, setPositive] = useState(classes.length === 2 ? 1 : 0);
  const [place, setPlace] = useState<Place>();
  const job = useAnswer(runtime.tables, "performance", run.id, positive);
  const { charts = [], confusions = [] } = job.value ?? {};
  const exact = useAnswer(!isOnSlider(threshold) && runtime.tables, "confusionAbove", run.id, threshold);
  const nearest = confusions.length > 0 ? confusionAt(confusions, threshold) : undefined;
  const confusion = isOnSlider(threshold) ? nearest : exact.value;
  return (
    <>
      {confusion && (
        <Section title="Confusion matrix">
          <div className="confusion-and-rates">
            <Matrix
              classes={classes}
              confusion={confusion}
              chosen={place}
              onChoose={hasRows ? setPlace : undefined}
            />
            {classes.length === 2 && (
              <Threshold
                positive={classes[1]}
                confusion={confusion}
                threshold={threshold}
                onThreshold={onThreshold}
              />
            )}
          </div>
          {hasRows && !place && <p className="muted small">Click a cell to see its rows.</p>}
          {place && <HeldOutRows {...tab} cell={{ ...place, threshold }} />}
        </Section>
      )}
      {classes.length > 2 && job.value && (
        <div className="inline-field">
          <Select
            label="Curves for the class"
            value={String(positive)}
            options={classes.map((name, at) => [String(at), name] as const)}
            onChange={(at) => setPositive(Number(at))}
          />
        </div>
      )}
      {report.interval && <p className="callout">{intervalText(report.interval)}</p>}
      <JobStatus job={job} label="Drawing the charts" />
      {job.fresh && charts.length === 0 && (
        <p className="callout">The curves need held-out rows both of this class and of others.</p>
      )}
      <div className="chart-pairs">
        {charts.map((chart, at) => (
          <RunChart key={at} chart={chart} runs={[run]} />
        ))}
      </div>
      {classes.length === 0 && hasRows && job.value && (
        <Section title="The largest errors">
          <HeldOutRows {...tab} />
        </Section>
      )}
    </>
  );
}

interface MatrixProps {
  classes: string[];
  confusion: Confusion;
  chosen?: Place;
  onChoose?(place: Place): void;
}

function Matrix({ classes, confusion, chosen, onChoose }: MatrixProps) {
  const matrix = matrixOf(confusion, classes.length);
  const sizes = matrix.map((row) => row.reduce((sum, rows) => sum + rows, 0));
  const shown = [...classes.keys()]
    .toSorted((a, b) => sizes[b] - sizes[a])
    .slice(0, MOST_CLASSES)
    .toSorted((a, b) => a - b);
  return (
    <div className="confusion">
      <table>
        {shown.length < classes.length && (
          <caption>
            The {shown.length} largest of {classes.length} classes
          </caption>
        )}
        <thead>
          <tr>
            <td />
            <th colSpan={shown.length}>Predicted</th>
          </tr>
          <tr>
            <th scope="col">True</th>
            {shown.map((at) => (
              <th key={at} scope="col" className="truncated" title={classes[at]}>
                {classes[at]}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {shown.map((actual) => (
            <tr key={actual}>
              <th scope="row" className="truncated" title={classes[actual]}>
                {classes[actual]}
              </th>
              {shown.map((predicted) => {
                const rows = matrix[actual][predicted];
                const style = { "--share": `${4 + (46 * rows) / (sizes[actual] || 1)}%` } as CSSProperties;
                return (
                  <td key={predicted}>
                    <button
                      type="button"
                      style={style}
                      className={actual === predicted ? "right" : undefined}
                      disabled={rows === 0 || !onChoose}
                      aria-pressed={chosen?.actual === actual && chosen.predicted === predicted}
                      aria-label={`True ${classes[actual]}, predicted ${classes[predicted]}: ${countOf(rows, "row")}`}
                      onClick={() => onChoose?.({ actual, predicted })}
                    >
                      {rows.toLocaleString("en-US")}
                    </button>
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Threshold({
  positive,
  confusion,
  threshold,
  onThreshold,
}: ThresholdProps & { positive: string; confusion: Confusion }) {
  const rates = ratesOf(matrixOf(confusion, 2));
  return (
    <div className="threshold">
      <p>
        Predict "{positive}" when its probability is above{" "}
        <strong>{isOnSlider(threshold) ? threshold.toFixed(2) : threshold}</strong>
      </p>
      <input
        type="range"
        aria-label="Threshold"
        min={0}
        max={1}
        step={0.01}
        value={threshold}
        onChange={({ target }) => onThreshold(Number(target.value))}
      />
      <Facts
        facts={Object.entries(rates).map(([name, rate]) => [
          name,
          Number.isNaN(rate) ? "–" : `${(100 * rate).toFixed(1)}%`,
        ])}
      />
      <p className="muted small">
        The run keeps this threshold, and a model that you register takes it along. The Decide tab finds the
        one that earns most.
      </p>
    </div>
  );
}

function HeldOutRows({ run, report: { classes }, runtime: { tables }, cell }: TabProps & { cell?: Cell }) {
  const job = useAnswer(tables, "heldOutRows", run.id, cell);
  const table = job.error === undefined ? job.value : undefined;
  const tableId = job.fresh ? table?.tableId : undefined;
  return (
    <>
      {table && (
        <div className="stack" data-stale={!job.fresh}>
          <div className="rows-heading">
            <p className="small">
              {cell
                ? `Rows that are "${classes[cell.actual]}" and were predicted as "${classes[cell.predicted]}", the surest first`
                : "The held-out rows, the worst prediction first"}
            </p>
            <div className="actions">
              <SaveTable tables={tables} tableId={tableId} sources={[]} stem="held-out-rows" ending="" />
              <ExportMenu tables={tables} table={tableId} name="held-out-rows" />
            </div>
          </div>
          <ResultGrid tables={tables} table={table} />
        </div>
      )}
      <JobStatus job={job} label="Finding the rows" />
    </>
  );
}
