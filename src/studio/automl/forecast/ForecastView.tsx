// A forecast's result, on the page of its run or of its registered version.
import "./forecast.css";
import "../automl.css";
import { useState } from "react";
import { short } from "../../../charts/chart.ts";
import type { ChartOutput } from "../../../core/output.ts";
import { type ForecastErrors, type ForecastReport, sharePercent } from "../../../forecast/report.ts";
import { valueWords } from "../../../forecast/settings.ts";
import { SaveTable } from "../../data/steps/SaveTable.tsx";
import { Section } from "../../experiments/parts.tsx";
import { numberColumn, RecordTable } from "../../experiments/RecordTable.tsx";
import { Warning } from "../../experiments/WithRecords.tsx";
import type { ModelRef } from "../../models/model-service.ts";
import { ResultGrid } from "../../models/ResultGrid.tsx";
import { Chart } from "../../outputs/Chart.tsx";
import { Pin } from "../../reports/pin.tsx";
import { ExportMenu } from "../../tables/ExportMenu.tsx";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useAnswer } from "../../tables/use-job.ts";
import { Check, type Option, Select } from "../../ui/fields.tsx";

interface ForecastViewProps {
  tables: Tables;
  model: ModelRef;
  /** Where a pinned tile says that it comes from. */
  from: string;
}

export function ForecastHeadline({ report }: { report: ForecastReport }) {
  const { errors, naiveErrors, headline, series, seasons } = report;
  if (!errors || !naiveErrors) return <Warning text={headline} />;
  const facts = [
    ["Series", series.toLocaleString("en-US")],
    ["Last period", report.lastPeriod],
    ["Seasons", seasons.map(({ name }) => name).join(", ") || "None found"],
  ];
  return (
    <>
      {errors.share > 0 && errors.share >= naiveErrors.share && errors.scaled >= naiveErrors.scaled && (
        <Warning text="On the past, this forecast did no better than the naive guess. Go by its bands more than by its line." />
      )}
      <section className="card headline forecast-headline" aria-label="Error on the past">
        <div>
          <h2>Error on the past</h2>
          <p>
            <strong>{sharePercent(errors.share)}</strong>
          </p>
          <small>
            On average {short(errors.absolute)} off per {report.frequency}. Lower is better.
          </small>
        </div>
        <div>
          <h2>The naive guess</h2>
          <p>
            <strong className="muted">{sharePercent(naiveErrors.share)}</strong>
          </p>
          <small>On average {short(naiveErrors.absolute)} off.</small>
        </div>
        <dl>
          {facts.map(([name, text]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{text}</dd>
            </div>
          ))}
        </dl>
        <footer>{headline}</footer>
      </section>
    </>
  );
}

export function ForecastView({ tables, model, from }: ForecastViewProps) {
  const facts = useAnswer(tables, "forecastFacts", model);
  const [chosen, setChosen] = useState<number>();
  const [isWhole, setWhole] = useState(false);
  const { names = [], largest = 0, report, params } = facts.value ?? {};
  const series = chosen ?? largest;
  const charts = useAnswer(facts.fresh && tables, "forecastCharts", model, series, isWhole);
  const rows = useAnswer(facts.fresh && tables, "forecastRows", model);
  if (!report || !params) return <JobStatus job={facts} label="Opening the forecast" />;

  const pinned = (chart?: ChartOutput) =>
    chart && <Chart chart={chart} actions={<Pin output={chart} from={from} />} />;
  const options = names
    .map((name, at) => [String(at), name] as const)
    .toSorted((a, b) => BY_NAME.compare(a[1], b[1])) satisfies Option[];
  const stem = `${params.aggregate === "count" ? "count" : params.labelCol}_forecast`;
  return (
    <>
      <section className="card record-section forecast-chart" aria-label="Forecast" aria-busy={charts.busy}>
        <div className="forecast-tools inline-field">
          {names.length > 1 && (
            <Select
              label="Series"
              value={String(series)}
              options={options}
              onChange={(at) => setChosen(Number(at))}
            />
          )}
          <Check label="Show the whole past" checked={isWhole} onChange={setWhole} />
        </div>
        {pinned(charts.value?.forecast)}
        <JobStatus job={charts} label="Drawing the forecast" />
      </section>
      <div className="section-pairs">
        <section className="card record-section" aria-label="Trend and seasons">
          {pinned(charts.value?.components)}
        </section>
        <Methods report={report} />
      </div>
      {report.notes.length > 0 && (
        <Section title="What was done">
          <ul className="small forecast-notes">
            {report.notes.map((text) => (
              <li key={text}>{text}</li>
            ))}
          </ul>
        </Section>
      )}
      <Section
        title="The forecast as a table"
        tools={<Pin output={rows.value} from={from} title={`Forecast of ${valueWords(params)}`} isSummary />}
      >
        <JobStatus job={rows} label="Writing the table" />
        {rows.value && <ResultGrid tables={tables} table={rows.value} />}
        <div className="actions">
          <ExportMenu tables={tables} table={rows.value?.tableId} name={stem} label="Download forecast" />
          <SaveTable tables={tables} tableId={rows.value?.tableId} sources={[]} stem={stem} ending="" />
        </div>
      </Section>
    </>
  );
}

const BY_NAME = new Intl.Collator("en", { numeric: true });

interface MethodRow {
  name: string;
  weight?: number;
  errors?: ForecastErrors;
}

function Methods({ report: { methods, errors } }: { report: ForecastReport }) {
  const blend: MethodRow = { name: "The blend", errors };
  const rows = [blend, ...methods.toSorted((a, b) => (a.errors?.share ?? 0) - (b.errors?.share ?? 0))];
  return (
    <Section title="Methods">
      <p className="muted small">
        In a backtest, each method forecasts a part of the past from what came before it.
      </p>
      <RecordTable<MethodRow>
        label="Methods and their errors"
        rows={rows}
        keyOf={({ name }) => name}
        isMarked={(row) => row === blend}
        columns={[
          { title: "Method", wide: true, value: ({ name }) => name },
          numberColumn(
            "Error",
            (row) => row.errors?.share,
            (share) => (share === undefined ? "–" : `${(100 * share).toFixed(1)}%`),
          ),
          numberColumn(
            "In the blend",
            ({ weight }) => weight,
            (weight) => (weight === undefined ? "" : `${Math.round(100 * weight)}%`),
          ),
        ]}
      />
    </Section>
  );
}
