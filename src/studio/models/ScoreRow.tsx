import "./models.css";
import { ChevronDown } from "lucide-react";
import { type FormEvent, useId, useState } from "react";
import type { FormInput } from "../../tracking/inputs/row-form.ts";
import { formatFigure, formatLevel } from "../../tracking/runs/score-words.ts";
import type { ScreenRuntime } from "../data/screen-runtime.ts";
import { Section } from "../experiments/parts.tsx";
import { Warning } from "../experiments/WithRecords.tsx";
import { Chart } from "../outputs/Chart.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import { useJob } from "../tables/use-job.ts";
import { Button } from "../ui/Button.tsx";
import { Input } from "../ui/fields.tsx";
import type { ModelRef, TypedRow } from "./model-service.ts";

interface ScoreRowProps {
  inputs: readonly FormInput[];
  runtime: ScreenRuntime;
  model: ModelRef;
  threshold?: number;
}

const PLACEHOLDERS: Record<string, string> = {
  date: "2025-01-31",
  timestamp: "2025-01-31 14:30",
  boolean: "true or false",
};
const MOST_CLASSES = 5;

export function ScoreRow({ runtime: { tables }, model, inputs, threshold }: ScoreRowProps) {
  const [row, setRow] = useState<TypedRow>(() => inputs.map(({ name, typical }) => [name, typical]));
  const [asked, setAsked] = useState<TypedRow>();
  const job = useJob(asked && ((running) => tables.ask(running, "scoreRow", model, asked, threshold)), [
    asked,
    threshold,
  ]);
  const answer = job.fresh ? job.value : undefined;
  const submit = (event: FormEvent) => {
    event.preventDefault();
    setAsked(row);
  };
  return (
    <Section title="Score one row">
      {inputs.some(({ typical }) => typical !== "") && (
        <p className="muted small">It starts from a typical row. An empty field is a missing value.</p>
      )}
      <form className="stack" onSubmit={submit}>
        <div className="typed-row">
          {inputs.map((input, at) => (
            <RowField
              key={input.name}
              {...input}
              value={row[at][1]}
              onChange={(text) => setRow(row.with(at, [input.name, text]))}
            />
          ))}
        </div>
        <div className="actions">
          <Button type="submit">Predict</Button>
        </div>
      </form>
      <JobStatus job={job} label="Predicting" />
      {answer && (
        <div className="stack" data-stale={asked !== row}>
          <output className="one-prediction">
            <span className="muted">Prediction</span>
            <strong>
              {typeof answer.prediction === "number" ? formatFigure(answer.prediction) : answer.prediction}
            </strong>
            {answer.interval && (
              <span className="muted">
                {formatLevel(answer.interval.level)} interval {formatFigure(answer.interval.lower)} to{" "}
                {formatFigure(answer.interval.upper)}
              </span>
            )}
            {answer.probabilities.slice(0, MOST_CLASSES).map(([label, probability]) => (
              <span key={label} className="badge">
                {label}: {(100 * probability).toFixed(1)}%
              </span>
            ))}
          </output>
          {answer.notices.map((text) => (
            <Warning key={text} text={text} />
          ))}
          {answer.reasons && <Chart chart={answer.reasons} />}
        </div>
      )}
    </Section>
  );
}

function RowField({
  name,
  type,
  range,
  choices,
  value,
  onChange,
}: FormInput & { value: string; onChange(text: string): void }) {
  const list = useId();
  const input = (
    <Input
      label={name}
      title={range}
      list={choices.length > 0 ? list : undefined}
      placeholder={PLACEHOLDERS[type] ?? "Missing"}
      value={value}
      onChange={onChange}
    />
  );
  if (choices.length === 0) return input;
  const options = choices.map((choice) => (
    <option key={choice} value={choice}>
      {choice}
    </option>
  ));
  return (
    <div className="with-choices">
      {input}
      <datalist id={list}>{options}</datalist>
      <select
        aria-label="Known values"
        value={choices.includes(value) ? value : ""}
        onChange={(event) => onChange(event.target.value)}
      >
        <option value="" hidden />
        {options}
      </select>
      <ChevronDown aria-hidden />
    </div>
  );
}
